// The claims of the lessons, on each built-in feeder.

import { PHONE, expect, percents, test } from "./planner.js";

const FEEDERS = [
  "Closest fit to the paper's 33-bus results",
  "The paper's 33-bus study",
  "The paper's 123-bus study",
  "33-bus feeder (Baran and Wu)",
  "69-bus feeder (Baran and Wu)",
  "IEEE 13-node feeder, three-phase",
  "IEEE 123-node feeder, three-phase",
  "IEEE 123-node feeder, balanced",
  "Synthetic feeder of 446 buses",
  ...[14, 30, 57, 118].map((buses) => `IEEE ${buses}-bus transmission system`),
];

/** @param {import("./planner.js").Planner} planner */
async function begin(planner, title) {
  await planner.tab("Learn");
  await planner.page.getByRole("button", { name: title }).click();
}

for (const feeder of FEEDERS) {
  test(`the lessons hold on: ${feeder}`, async ({ planner, page }) => {
    test.slow();
    await planner.open({ feeder: "synthetic-20" });
    await planner.feeder.click();
    await planner.press(feeder);
    await expect(page.getByRole("dialog")).toBeHidden();
    const finding = page.locator(".finding");
    const found = async (pattern) => {
      await expect(finding).toHaveText(pattern);
      return finding.innerText();
    };
    const next = async (pattern) => {
      await planner.press("Next");
      return found(pattern);
    };

    await begin(planner, "Why load guesses");
    const before = await found(/least certain/);
    const [single, all] = percents(before);
    expect(all).toBeGreaterThan(single);
    await planner.press("Next");
    await expect(finding).not.toHaveText(before);
    const after = await found(/least certain/);
    expect(after.split(" is ")[0]).toBe(before.split(" is ")[0]);
    expect(percents(after)[0] / single).toBeCloseTo(0.5, 1.5);
    await next(/To match 3 units/);
    await planner.press("Finish");

    await begin(planner, "What one unit sees");
    const [best, worst] = percents(await next(/A unit removes/));
    expect(best).toBeGreaterThan(worst);
    await next(/largest share in the pattern/);
    await expect(page.locator(".legend")).toContainText("pattern");
    await planner.press("Finish");

    await begin(planner, "Beat greedy");
    await found(/give/);
    const outlook = await next(/better placement exists|greedy happens to be optimal/);
    await next(outlook.includes("exists") ? /B beats greedy/ : /level with greedy/);
    await planner.press("Finish");

    await begin(planner, "How a bound");
    await next(/The bound stands at .* best error stands at/);
    const round = page.getByRole("slider", { name: "Round" });
    await expect(round).toHaveAttribute("max", /^([3-9]|\d\d+)$/);
    await round.fill("3");
    for (const [, verb, from, to] of (await finding.innerText()).matchAll(
      /(risen|fallen) from ([\d.]+)\s% to ([\d.]+)/g,
    ))
      expect(Number(to) > Number(from)).toBe(verb === "risen");
    const [floor, error] = percents(await next(/lies between/));
    expect(floor).toBeLessThanOrEqual(error);
    await next(/Classic cuts .* lazy cuts/);
    await planner.press("Finish");

    await begin(planner, "What SCADA");
    await next(/1 micro-PMU/);
    await next(/6 micro-PMUs/);
    await planner.press("Finish");

    await begin(planner, "Seeing every bus");
    await next(/ (\d+) of \1 buses are seen/);
    await next(/A leaves/);
  });
}

test("a reload during a lesson keeps the user's own settings", async ({ planner, page }) => {
  await planner.open({ feeder: "ieee69", question: { goal: { budget: 3 }, forbid: ["9"] } });
  await planner.choose("A planner's question");
  await expect(page.locator(".score .title")).toHaveText("Error at the worst bus");
  await planner.tab("Learn");
  await planner.settled();
  const [address, error] = [page.url(), await planner.error.innerText()];
  await begin(planner, "Why load guesses");
  await planner.press("Next");
  await expect(page.locator(".assumptions")).toContainText(/known to 25/);
  await expect.poll(() => page.url()).not.toBe(address);
  await page.reload();
  await planner.press("Leave the lesson");
  await expect(planner.error).toHaveText(error);
  await expect.poll(() => page.url()).toBe(address);
});

test.describe("on a phone", () => {
  test.use(PHONE);

  for (const title of ["Why load guesses", "Beat greedy", "How a bound"]) {
    test(`the result stays in view beside the lesson: ${title}`, async ({ planner, page }) => {
      await planner.open();
      await begin(planner, title);
      for (const last of [false, false, true]) {
        await planner.settled();
        await page.locator(".finding").scrollIntoViewIfNeeded();
        for (const part of [planner.error, planner.canvas, planner.button("Leave the lesson")])
          await expect(part).toBeInViewport({ ratio: 1 });
        await expect(page.locator(".finding")).toBeInViewport();
        expect((await planner.canvas.boundingBox())?.height).toBeGreaterThan(120);
        if (!last) await planner.press("Next");
      }
    });
  }
});
