// Nothing here depends on how many cuts a search takes, or on their order.

import { expect, number, percents, test, units } from "./planner.js";

const RACE = "Classic against lazy cuts";

/** @param {import("./planner.js").Planner} planner */
async function watch(planner, count) {
  await planner.open({ feeder: "ieee33", ...units(count) });
  const optimum = {
    error: await planner.error.innerText(),
    sites: await planner.sites.allInnerTexts(),
  };
  await planner.press("Benders");
  await expect(planner.badge).toHaveText("Master");
  return optimum;
}

test("a chosen method shows as it runs, though the curve has a proof", async ({
  planner,
  page,
}) => {
  await planner.open({ feeder: "ieee33", ...units(12) });
  await expect(page.locator(".curve")).toContainText("Beyond");
  await planner.tab("Model");
  await page.getByLabel("Method").selectOption({ label: "Benders, classic" });
  await expect(planner.sentence).toContainText(/Best so far.*None can be below/);
  await expect(planner.badge).toHaveText("Searching");
  await expect(page.getByRole("progressbar")).toBeVisible();
  await planner.press("Stop");
  await expect(planner.badge).toHaveText("Stopped, not proven");
  await planner.press("See its rounds");
  await expect(page.getByRole("radio", { name: "Classic cuts" })).toBeChecked();
});

for (const kind of ["Classic cuts", "Lazy cuts"]) {
  test(`${kind}: each round shows its three parts, and the last is the optimum`, async ({
    planner,
    page,
    stranger,
  }) => {
    const optimum = await watch(planner, 3);
    await planner.choose(kind);
    await expect(page.locator(".race-result")).toHaveText(/had a proof.*had a proof/);
    const [round, legend] = [page.getByRole("slider", { name: "Round" }), page.locator(".legend")];
    const last = Number(await round.getAttribute("max"));

    await round.fill(String(last - 1));
    await expect(page.locator(".score .help")).toContainText(/Round \d+, [\d,]+ cuts?/);
    const sites =
      /: bus(?:es)? (.*)\./.exec(await planner.sentence.innerText())?.[1].split(", ") ?? [];
    for (const site of sites) {
      await planner.bus(site).hover();
      await expect(planner.canvas.locator(".card")).toContainText("New micro-PMU");
    }
    await planner.press("Step");
    await expect(legend).toContainText("Worst-case pattern");
    // The subproblem's figure is what the planner gives for the same sites.
    const other = await stranger(page.url());
    await expect(other.page.getByRole("radio", { name: kind })).toBeChecked();
    await other.open({ feeder: "ieee33", placement: sites });
    await expect(other.badge).toHaveText("Your placement");
    await expect(planner.sentence).toContainText(await other.error.innerText());

    await planner.press("Step");
    await expect(legend).toContainText("Weight in the cut");
    await legend.locator(".title").click();
    await expect(legend).toContainText("how well a unit there sees");
    await page.keyboard.press("Escape");
    let weight = 0;
    for (const site of sites) {
      await planner.bus(site).hover();
      await expect(planner.canvas.locator(".card")).toContainText(`Bus ${site}`);
      weight += number(await planner.fact("Weight in the cut").innerText());
    }
    expect(weight).toBeLessThan(100.2);

    await planner.press("Step");
    await expect(planner.badge).toHaveText("Proven optimal");
    await expect(planner.sentence).toContainText(optimum.sites.join(", "));
    await expect(planner.button("Step")).toBeDisabled();
    await planner.press("Step back");
    await expect(planner.badge).toHaveText("Cut");

    const series = await planner.series("The gap closes");
    const least = number(optimum.error);
    for (const [, error] of series["Best so far"]) expect(error).toBeGreaterThan(least * 0.998);
    for (const [, floor] of series["Bound"]) expect(floor).toBeLessThan(least * 1.002);
  });
}

test("Play goes on by itself to the proof, and Pause holds it", async ({ planner, page }) => {
  await watch(planner, 2);
  await planner.press("Play");
  await expect(page.locator(".score .help")).toContainText("Round 2,");
  await planner.press("Pause");
  const held = await planner.sentence.innerText();
  await page.waitForTimeout(2500);
  await expect(planner.sentence).toHaveText(held);
  await planner.press("Play");
  await expect(planner.badge).toHaveText("Proven optimal", { timeout: 60_000 });
  await expect(planner.button("Play")).toBeVisible();
});

test("a race can be stopped and run again, and leaves the planner as it was", async ({
  planner,
  page,
}) => {
  const optimum = await watch(planner, 12);
  await expect.poll(async () => (await planner.rows(RACE)).length).toBe(2);
  await planner.press("Stop");
  await expect(page.locator(".race-result")).toContainText("Classic cuts ended without a proof");
  for (const [, cuts, , best] of await planner.rows(RACE)) {
    expect(number(cuts)).toBeGreaterThan(0);
    expect(percents(best)[0]).toBeGreaterThanOrEqual(number(optimum.error));
  }
  expect(Object.keys(await planner.series("Against the clock"))).toHaveLength(4);
  await planner.press("Race again");
  await expect(page.locator(".race-result")).toContainText("Classic cuts are still searching");
  await planner.bus("18").click();
  await planner.press("Planner");
  await expect(planner.badge).toHaveText("Proven optimal");
  await expect(planner.sites).toHaveText(optimum.sites);
});

test("a goal that takes no single search says so", async ({ planner, page }) => {
  await planner.open({ feeder: "ieee33", question: { goal: { target: 0.003 } } });
  await planner.press("Benders");
  await expect(planner.sentence).toContainText("Choose a number of units");
  await page.getByRole("slider", { name: "Units" }).fill("2");
  await expect(planner.badge).toHaveText("Master");
});
