// The paper's experiments. The expected objectives come from an independent implementation.

import { PAPER, expect, number, test } from "./planner.js";

const SCREEN = { view: { screen: "experiments" } };
const status = (planner) => planner.page.locator(".experiments").getByRole("status");
const findings = (planner) => planner.page.getByRole("list", { name: "Findings" });
const figure = (planner, name) => planner.page.getByRole("figure", { name });
const column = (rows, index) => rows.map((row) => row[index]);

async function choose(planner, name) {
  await planner.page.getByRole("button", { name }).click();
}

async function run(planner, name, limit = "1 min", scenario) {
  await planner.open({ ...(scenario ?? PAPER), ...SCREEN });
  await planner.choose(limit);
  await choose(planner, name);
  await expect(status(planner)).toHaveText("Done", { timeout: 100_000 });
}

/** The points of each series, from the chart's own download. */
async function points(planner, name) {
  const file = await planner.download(figure(planner, name).getByRole("button", { name: "CSV" }));
  const series = {};
  for (const [, label, x, y] of file.buffer.toString().matchAll(/^"(.+?)",(.+),(.+)\r$/gm))
    (series[label] ??= []).push([number(x), Number(y)]);
  return series;
}

test("zero-injection methods stand beside the paper's Table I", async ({ planner }) => {
  await planner.open(PAPER);
  await planner.press("Experiments");
  await planner.expectAccessible();
  await choose(planner, "Zero-injection methods");
  await expect(status(planner)).toHaveText("Done");
  const expected = ["128,675", "160,345", "165,579", "166,005", "168,122", "207,852"];
  const ours = await planner.rows("Our results");
  expect([column(ours, 2), column(ours, 4)]).toEqual([expected, expected]);
  const theirs = await planner.rows("The paper's Table I");
  expect(theirs[0]).toEqual(["none", "3, 7, 12, 26", "62,880", "3, 7, 12, 26", "62,880"]);
  await expect(findings(planner)).toContainText("That advantage does not appear here");

  const chart = figure(planner, "Objective by zero-injection method");
  await chart.getByRole("application").hover();
  await expect(chart.locator(".card")).toContainText("Substitute, paper");
  const svg = await planner.download(chart.getByRole("button", { name: "SVG" }));
  expect(svg.buffer.toString()).toContain("Objective (1/p.u.²)");
  await planner.expectAccessible();
});

test("each SCADA meter lowers the error at every number of units", async ({ planner }) => {
  await run(planner, "Sensitivity to SCADA meters");
  const rows = await planner.rows("The best 4 units");
  expect(rows[0]).toEqual(["0", "none", "3, 7, 12, 26", "128,675"]);
  expect(rows[1][1]).toBe("3");
  const curves = Object.values(await points(planner, "Worst-case error by SCADA meters added"));
  expect(curves.map((curve) => curve.length)).toEqual([8, 8, 8, 8, 8]);
  expect(curves[0][3][1]).toBeCloseTo(100 / Math.sqrt(128_675.422), 4);
  for (let meters = 1; meters < curves.length; meters++)
    for (const [index, [, error]] of curves[meters].entries())
      expect(error).toBeLessThan(curves[meters - 1][index][1] * 1.0001);
});

test("the optimum, greedy and the relaxation stand beside Table III", async ({ planner }) => {
  await run(planner, "Optimum, greedy and relaxation");
  const rows = await planner.rows("Objectives");
  expect(rows[7].slice(0, 3)).toEqual(["8", "836,991", "690,445"]);
  expect(number(rows[7][4]) / 3_150_365).toBeCloseTo(1, 2);
  const beside = await planner.rows("The paper's Tables III and IV beside ours");
  expect(beside[2].slice(0, 5)).toEqual(["3", "3, 6, 10", "3, 6, 10", "54,300", "123,095"]);
  await expect(findings(planner)).toContainText("Our sites are the paper's in 3 of 8 cases");
  await planner.page.setViewportSize({ width: 375, height: 700 });
  await planner.expectAccessible();
  const overflow = () => planner.page.locator("html").evaluate((html) => html.scrollWidth);
  await expect.poll(overflow).toBeLessThanOrEqual(375);
});

test("the closest fit has five of the paper's sets, and says it was picked", async ({
  planner,
}) => {
  await planner.open({ ...PAPER, ...SCREEN });
  await choose(planner, "Closest fit to the paper's 33-bus results");
  await choose(planner, "Optimum, greedy and relaxation");
  await expect(status(planner)).toHaveText("Done", { timeout: 100_000 });
  await expect(findings(planner)).toContainText("Our sites are the paper's in 5 of 8 cases");
  await expect(findings(planner)).toContainText("picked among several hundred");
});

test("simulated errors follow the predicted ones at every bus", async ({ planner }) => {
  await run(planner, "Errors at each bus");
  const rows = await planner.rows("Predicted and simulated");
  expect(rows[0].slice(0, 3)).toEqual(["Optimum", "3, 6, 8, 13, 30", "4000"]);
  for (const name of ["Error of the magnitude", "Error of the angle"]) {
    const series = await points(planner, name);
    expect(series["Optimum, simulated"]).toHaveLength(32);
    for (const [index, [, error]] of series["Optimum, simulated"].entries())
      expect(Math.abs(error / series["Optimum, predicted"][index][1] - 1)).toBeLessThan(0.1);
  }
});

test("the exact methods are timed, and their bounds close on the optimum", async ({ planner }) => {
  await run(planner, "Times of the exact methods", "2 s");
  const ours = await planner.rows("Our seconds to a proof");
  expect(column(ours, 6).slice(3)).toEqual(["153,380", "424,867", "461,404", "562,654", "836,991"]);
  expect((await planner.rows("The paper's seconds"))[7][1]).toBe("2,775");
  const series = await points(planner, "Best objective and bound for 4 units");
  for (const method of ["Benders", "Classic Benders", "Cutting plane", "Branch and bound"]) {
    for (const [, bound] of series[`${method}, bound`]) expect(bound).toBeGreaterThan(153_380);
    for (const [, best] of series[`${method}, best`]) expect(best).toBeLessThan(153_381);
  }
  expect(series["Benders, bound"].at(-1)[1]).toBeLessThan(153_400);
  await expect(findings(planner)).toContainText("their objectives agree");
});

test("Stop keeps the findings so far, and the next experiment runs", async ({ planner }) => {
  await planner.open({ ...PAPER, ...SCREEN });
  await choose(planner, "Synthetic, 446 buses");
  await choose(planner, "Optimum, greedy and relaxation");
  await planner.rows("Objectives");
  await planner.press("Stop");
  await expect(status(planner)).toHaveText(/^Stopped after \d+ of 102 steps$/);
  expect(number((await planner.rows("Objectives"))[0][1])).toBeGreaterThan(0);
  await planner.press("Run again");
  await expect(status(planner)).toHaveText("Running…");
  await choose(planner, "The paper's 33-bus study");
  await expect(status(planner)).toHaveText("Done");
  await expect(planner.feeder).toContainText("33 buses");
});

test("a link reruns an experiment on the user's own feeder", async ({ planner, stranger }) => {
  await run(planner, "Zero-injection methods", "2 s", { feeder: "synthetic-20-7" });
  await expect(planner.page.getByRole("table")).toHaveCount(1);
  await expect(findings(planner)).not.toContainText("paper");
  const other = await stranger(planner.page.url());
  await expect(status(other)).toHaveText("Done");
  expect(await other.rows("Our results")).toEqual(await planner.rows("Our results"));
});
