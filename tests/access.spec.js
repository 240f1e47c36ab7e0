import { estate } from "./feeders.js";
import { PAPER, PHONE, expect, test, units, upload } from "./planner.js";

/** Goes through every view of the planner, and calls `check` on each. */
async function tour(planner, check) {
  const { page } = planner;
  await page.goto(planner.url);
  await planner.settled();
  await check();
  await planner.press("Read the manual");
  await page.getByRole("heading", { name: "The page" }).waitFor();
  await check();
  await planner.press("Close");

  await planner.open({ ...PAPER, ...units(3, { forbid: ["2"] }) });
  await planner.press("Benders");
  await planner.rows("Classic against lazy");
  for (const part of ["Master", "Subproblem", "Cut"]) {
    await planner.choose(part);
    await check();
  }
  await planner.press("Planner");
  await planner.settled();
  await page.locator(".score .title").click();
  await check();
  await page.keyboard.press("Escape");
  await planner.bus("9").hover();
  await check();
  await planner.press("Keep to compare");
  await planner.clickBuses("25", "1");
  await check();
  await planner.press("Dismiss");
  await planner.press("Stop comparing");

  await planner.tab("Explain");
  await planner.button("Other sites").first().click();
  await planner.rows("Next-best sites");
  await check();
  for (const [kind, table] of [
    ["Next unit", "Best sites"],
    ["Blind spot", "Loads that"],
    ["Roll-out", "Purchase"],
  ]) {
    await planner.choose(kind);
    await planner.rows(table);
    await check();
  }
  for (const tab of ["Model", "Feeder", "Learn"]) {
    await planner.tab(tab);
    await check();
  }
  await page.getByRole("button", { name: "How a bound" }).click();
  await planner.press("Next");
  await planner.settled();
  await check();
  await planner.press("Leave the lesson");
  await planner.press("Mark hand-ins");
  await page.getByLabel("Hand-in links").fill(page.url());
  await planner.rows("Hand-ins");
  await check();
  await planner.press("Planner");

  await planner.feeder.click();
  await check();
  await planner.press("Close");
  await planner.press("Share");
  await check();
  await page.getByRole("button", { name: "Report" }).click();
  await check();
  await planner.press("Close");
  await planner.press("Take the challenge");
  await planner.clickBuses("9");
  await planner.fill("Your name", "Ada");
  await check();
  await planner.press("Experiments");
  await check();
  await planner.press("Back to the challenge");

  await planner.pick(upload("estate.dss", estate(6)));
  await planner.press("Got it");
  await planner.settled();
  await page.getByRole("button", { name: "Change the unit at" }).first().click();
  await check();
  await planner.press("Change");
  await check();
  await planner.press("Define a device");
  await check();
  await planner.press("Close");
  await planner.press("Share");
  await page.getByRole("button", { name: "Report" }).click();
  await planner.rows("Work order");
  await check();
}

for (const colorScheme of /** @type {const} */ (["light", "dark"])) {
  test(`no view has an axe violation in ${colorScheme}`, async ({ planner, page }) => {
    test.slow();
    await page.emulateMedia({ colorScheme });
    await tour(planner, () => planner.expectAccessible());
  });
}

test("the theme follows the system until it is chosen, and is remembered", async ({
  planner,
  page,
}) => {
  await planner.open();
  await page.emulateMedia({ colorScheme: "dark" });
  await expect(page.locator("html")).toHaveCSS("background-color", "rgb(16, 21, 29)");
  await planner.press("Light theme");
  await page.reload();
  await expect(planner.button("Dark theme")).toBeVisible();
  await expect(page.locator("html")).toHaveCSS("background-color", "rgb(255, 255, 255)");
});

test("units can be placed by keyboard alone, and each step is announced", async ({
  planner,
  page,
}) => {
  await planner.open();
  const tabTo = async (target) => {
    for (let presses = 0; presses < 30; presses++) {
      if (await target.evaluate((element) => element === document.activeElement)) break;
      await page.keyboard.press("Tab");
    }
    await expect(target).toBeFocused();
  };
  await tabTo(planner.canvas);
  for (const key of ["ArrowRight", "ArrowRight", "ArrowRight", "ArrowRight"])
    await page.keyboard.press(key);
  await expect(planner.canvas.locator("[aria-live=polite]")).toContainText(
    /Bus 4.*Magnitude error/,
  );
  await page.keyboard.press("Enter");
  await expect(page.locator(".score").getByRole("status")).toContainText(
    /Worst-case error 0.273\s%. Your placement/,
  );

  await tabTo(page.getByRole("tab", { name: "Plan" }));
  await page.keyboard.press("ArrowRight");
  await expect(page.getByRole("tab", { name: "Explain", selected: true })).toBeFocused();
  await tabTo(planner.button("Share"));
  await page.keyboard.press("Enter");
  await expect(page.getByRole("dialog")).toBeVisible();
  await page.keyboard.press("Escape");
  await expect(planner.button("Share")).toBeFocused();
});

test.describe("on a phone", () => {
  test.use(PHONE);

  test("every view fits the width, and is accessible", async ({ planner, page }) => {
    test.slow();
    await tour(planner, async () => {
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(
        PHONE.viewport.width,
      );
      await planner.expectAccessible();
    });
  });

  test("a tap places a unit or inspects a bus, and a pinch zooms", async ({
    planner,
    page,
    context,
  }) => {
    await planner.open();
    await expect(planner.canvas).toBeInViewport({ ratio: 1 });
    await planner.bus("18").tap();
    await expect(planner.sites).toContainText(["18"]);
    await planner.choose("Inspect");
    await planner.bus("22").tap();
    await expect(planner.canvas.locator(".card")).toContainText("Bus 22");

    const { x, y } = (await planner.bus("9").boundingBox()) ?? { x: 0, y: 0 };
    const touch = await context.newCDPSession(page);
    const fingers = (spread) => [-1, 1].map((side, id) => ({ x: x + side * spread, y, id }));
    await touch.send("Input.dispatchTouchEvent", { type: "touchStart", touchPoints: fingers(20) });
    await touch.send("Input.dispatchTouchEvent", { type: "touchMove", touchPoints: fingers(80) });
    await touch.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
    await expect(planner.bus("18")).toHaveCount(0);
    await expect(planner.sites).toHaveCount(5);
  });
});
