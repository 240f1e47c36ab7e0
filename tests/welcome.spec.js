import { PHONE, expect, fixture, percents, test, units } from "./planner.js";

for (const [screen, settings] of Object.entries({ "a wide screen": {}, "a phone": PHONE })) {
  test.describe(`a first visit on ${screen}`, () => {
    test.use(settings);
    test.beforeEach(async ({ planner, page }) => {
      await page.goto(planner.url);
      await planner.settled();
    });

    test("shows the name, the purpose, three ways in and a proof", async ({ planner, page }) => {
      const ways = ["Try it", "Open my feeder", "Learn"].map((name) => planner.way(name));
      const [name, purpose] = [page.locator("h1"), page.getByText("phasor measurement unit")];
      for (const part of [name, purpose, ...ways, planner.badge, planner.bus("22")])
        await expect(part).toBeInViewport({ ratio: 0.999 });
      await expect(name).toHaveCSS("clip-path", "none");
      await expect(planner.badge).toHaveText("Proven optimal");
      expect(await page.locator(":is(button, input):visible").count()).toBeLessThanOrEqual(8);
      await planner.expectAccessible();
    });

    test("leads to the planner", async ({ planner, page }) => {
      await planner.way("Try it").click();
      await expect(planner.welcome).toHaveCount(0);
      await page.getByRole("slider", { name: "Units" }).fill("3");
      await expect(planner.sites).toHaveCount(3);
    });

    test("leads to the lessons", async ({ planner, page }) => {
      await planner.way("Learn").click();
      await expect(page.getByRole("button", { name: "Why load guesses" })).toBeInViewport();
    });

    test("leads to the user's own feeder", async ({ planner, page }) => {
      await planner.way("Open my feeder").click();
      await page.getByLabel("Choose files").setInputFiles(fixture("hamlet.m"));
      await expect(planner.feeder).toContainText("hamlet.m");
      await expect(planner.welcome).toHaveCount(0);
    });
  });
}

test("the headline says why it exceeds the worst bus, and leads to the manual", async ({
  planner,
  page,
}) => {
  await planner.open({ feeder: "ieee33", ...units(0) });
  await expect(planner.welcome).toHaveCount(0);
  await page.locator(".score .title").click();
  const meaning = page.locator(".term[open] .meaning");
  await expect(meaning).toContainText(/single bus is off by only 1.06.*3.83.*root sum of squares/);
  await planner.expectAccessible();
  await planner.badge.click({ position: { x: 20, y: 4 } });
  await expect(meaning).toContainText("a bound that no placement can get below");
  await page.keyboard.press("Escape");
  await expect(meaning).toHaveCount(0);

  const address = page.url();
  await page.locator(".score .title").click();
  await planner.press("More in the manual");
  const manual = page.getByRole("dialog", { name: "Manual" });
  await expect(manual.getByRole("heading", { name: "The error" })).toBeInViewport();
  await page.keyboard.press("Escape");
  await expect(manual).toHaveCount(0);
  expect(page.url()).toBe(address);
});

test("each page of the manual is accessible, and its links lead to a heading", async ({
  planner,
  page,
}) => {
  test.slow();
  await planner.open();
  await planner.press("Manual");
  const manual = page.getByRole("dialog", { name: "Manual" });
  const pages = manual.getByRole("navigation").getByRole("button");
  await pages.first().waitFor();
  const headings = new Set();
  const targets = [];
  const each = (selector, name) =>
    manual
      .locator(selector)
      .evaluateAll((all, name) => all.map((it) => it.getAttribute(name) ?? ""), name);
  for (const [index, name] of (await each("nav button", "value")).entries()) {
    await pages.nth(index).click();
    await expect(pages.nth(index)).toHaveAttribute("aria-current", "page");
    for (const id of ["", ...(await each("[id]", "id"))])
      headings.add(`${name}#${id.replace("manual-", "")}`);
    targets.push(...(await each(".inline", "value")));
    await planner.expectAccessible();
  }
  expect(targets.length).toBeGreaterThan(10);
  expect(targets.filter((target) => !headings.has(target))).toEqual([]);
});

test("a gap is stated in the error that is on screen", async ({ planner }) => {
  await planner.open({ feeder: "ieee33", search: { method: "relaxation" }, ...units(5) });
  const [error] = percents(await planner.error.innerText());
  const [floor, gap] = percents(await planner.sentence.innerText());
  expect(floor).toBeLessThan(error);
  expect(Math.abs(gap - 100 * (1 - floor / error))).toBeLessThan(1);
});
