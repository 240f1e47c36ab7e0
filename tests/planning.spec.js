// Expected figures come from enumeration with dense matrices, done outside this project's engine.

import { expect, number, test, units } from "./planner.js";

test.describe("questions", () => {
  test.beforeEach(({ planner }) => planner.open({ feeder: "ieee33", ...units(3) }));

  test("installed units", async ({ planner }) => {
    await planner.choose("Installed");
    await planner.clickBuses("18", "25");
    await expect(planner.field("Installed micro-PMUs")).toHaveValue("18, 25");
    await planner.expectObjective(101_849.7);
  });

  test("forbidden sites", async ({ planner }) => {
    await planner.fill("Forbidden sites", "2, 3, 6, 8");
    await planner.expectObjective(17_480.2);
    await planner.clickBuses("6");
    await expect(planner.notice).toContainText("cannot be used");
  });

  test("costs and a budget", async ({ planner }) => {
    await planner.fill("Site costs", "3=3, 6=2, 8=2");
    await planner.choose("Budget");
    await planner.fill("Budget", "4");
    await planner.expectObjective(97_674.4);
    await planner.clickBuses("3");
    await expect(planner.sentence).toHaveText("Yours costs 7, over the budget of 4.");
  });

  test("a budget is met to the cent, at a default price", async ({ planner }) => {
    await planner.fill("Cost of other sites", "12000.07");
    await planner.fill("Site costs", "33=1000000000000");
    await planner.choose("Budget");
    await planner.fill("Budget", "36000.21");
    await expect(planner.sentence).toContainText("3 units costing 36,000.21");
    await planner.fill("Budget", "36000.2");
    await expect(planner.sentence).toContainText("2 units costing 24,000.14");
  });

  test("a target, within reach and beyond it", async ({ planner }) => {
    await planner.choose("Target");
    await planner.fill("Target error", "0.2");
    await planner.expectObjective(311_696.5);
    await expect(planner.sentence).toContainText(
      /It takes 6 units to reach 0.200\s%; fewer cannot/,
    );
    await planner.fill("Target error", "0.0001");
    await expect(planner.badge).toHaveText("Target out of reach");
    await expect(planner.sentence).toContainText(
      /No placement reaches.*The best that can be reached is 0\.0/,
    );
  });

  test("surviving the loss of a unit", async ({ planner, page }) => {
    await page.getByRole("switch", { name: "Survive the loss of a unit" }).check();
    await planner.expectObjective(10_127.2);
    await expect(page.locator(".score .title")).toContainText("one unit lost");
  });

  test("uncertainty of single loads and of the source", async ({ planner }) => {
    await planner.press("Clear");
    await planner.tab("Model");
    const everyLoad = Array.from({ length: 32 }, (_, index) => `${index + 2}=25`);
    await planner.fill("Uncertainty of single loads", everyLoad.join(", "));
    await planner.tab("Plan");
    await planner.expectObjective(681.603 * 4);
    await planner.tab("Model");
    await planner.fill("Source voltage uncertainty", "2");
    // The source alone moves each of 32 voltages by 2 %.
    await expect
      .poll(async () => number(await planner.error.innerText()))
      .toBeGreaterThan(2 * Math.sqrt(32));
  });

  test("all of them together travel in the link", async ({ planner, page, stranger }) => {
    await planner.fill("Installed micro-PMUs", "18");
    await planner.fill("Forbidden sites", "6");
    await planner.fill("Site costs", "3=2");
    await planner.choose("Budget");
    await planner.fill("Budget", "4");
    await page.getByRole("switch", { name: "Survive the loss of a unit" }).check();
    await planner.settled();
    await expect(planner.badge).toHaveText("Proven optimal");
    const sites = await planner.sites.allTextContents();
    expect(sites.filter((site) => ["6", "18"].includes(site))).toEqual([]);
    expect(sites.length + Number(sites.includes("3"))).toBe(4);

    const other = await stranger(page.url());
    await expect(other.sites).toHaveText(sites);
    await expect(other.error).toHaveText(await planner.error.innerText());
  });
});

test.describe("explanations", () => {
  const figures = (rows) => rows.map(([bus, error]) => [bus, number(error)]);
  test.beforeEach(async ({ planner }) => {
    await planner.open();
    await planner.tab("Explain");
  });

  test("the error without each unit, and the next-best sites for one", async ({
    planner,
    page,
  }) => {
    expect(figures(await planner.rows("Error without each unit"))).toEqual([
      ["3", 0.991],
      ["12", 0.797],
      ["26", 0.66],
      ["7", 0.499],
    ]);
    await planner.button("Other sites").last().click();
    expect(figures(await planner.rows("Next-best sites")).slice(0, 3)).toEqual([
      ["6", 0.309],
      ["5", 0.324],
      ["4", 0.352],
    ]);
    await expect(planner.canvas.getByText("1st")).toBeVisible();
    await page.getByRole("button", { name: "Move here" }).first().click();
    await expect(planner.error).toHaveText(/0.309/);
  });

  test("what one more unit would add", async ({ planner, page }) => {
    await planner.choose("Next unit");
    expect(figures(await planner.rows("Best sites for one more unit")).slice(0, 3)).toEqual([
      ["6", 0.268],
      ["5", 0.269],
      ["4", 0.273],
    ]);
    await expect(page.locator(".legend")).toContainText("Error that a unit here removes");
    await planner.bus("6").hover();
    await expect(planner.fact("A unit removes")).toHaveText(/7.81/);
  });

  test("the worst-case pattern and its causes", async ({ planner, page }) => {
    await planner.choose("Blind spot");
    const causes = await planner.rows("Loads that cause the pattern");
    const shares = causes.map(([, share]) => number(share));
    expect(shares).toEqual([...shares].sort((a, b) => b - a));
    expect(shares.reduce((sum, share) => sum + share)).toBeLessThanOrEqual(100.1);
    // Errors hide from the meters only by cancelling.
    expect(new Set(causes.map(([, , demand]) => demand[0]))).toEqual(new Set(["+", "−"]));
    await expect(page.locator(".legend")).toContainText("Worst-case pattern");
    await expect(planner.canvas.getByText("6th")).toBeVisible();
  });

  test("a roll-out, beside each stage's own optimum", async ({ planner }) => {
    await planner.choose("Roll-out");
    const stages = await planner.rows("Purchase order");
    expect(stages.map(([bus]) => bus).sort()).toEqual(["12", "26", "3", "7"]);
    expect(number(stages[0][2])).toBe(1.16);
    expect(number(stages[2][2])).toBe(0.317);
    expect(number(stages[2][1])).toBeGreaterThan(0.317);
    expect(stages[3].slice(1)).toEqual(["0.291\u00a0%", "0.291\u00a0%", "same"]);
  });

  test("a roll-out with prices, beside the optimum for the same money", async ({
    planner,
    page,
  }) => {
    const question = { goal: { budget: 4 }, costs: { 3: 3, 6: 2, 8: 2 } };
    const view = { tab: "explain", explanation: "rollout" };
    await planner.open({ feeder: "ieee33", question, placement: ["3", "12"], view });
    await expect(page.getByRole("tabpanel")).toContainText("whatever its price");
    const [, , optimum, , spent] = (await planner.rows("Purchase order"))[1];
    expect([number(optimum), spent]).toEqual([Number((100 / Math.sqrt(97_674.4)).toFixed(3)), "4"]);
  });
});

test("two placements stand side by side", async ({ planner, page }) => {
  await planner.open();
  await planner.press("Keep to compare");
  await planner.clickBuses("26", "18");
  await expect(page.locator(".pane .caption")).toHaveText([/A, kept: 0.291/, /B, current: 0.658/]);
  expect(await planner.rows("Two placements")).toContainEqual(["Sites of its own", "26", "18"]);
  const colours = await page
    .locator('[data-bus="33"]')
    .evaluateAll((dots) => dots.map((dot) => dot.getAttribute("fill")));
  expect(new Set(colours).size).toBe(2);
  await planner.press("Swap");
  await expect(planner.error).toHaveText(/0.291/);
  await planner.press("Stop comparing");
  await expect(page.locator(".canvas")).toHaveCount(1);
});
