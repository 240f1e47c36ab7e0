// A planner's question. Expected objectives come from dense matrices, outside this project's engine.

import { spawnSync } from "node:child_process";
import { estate } from "./feeders.js";
import { expect, number, test, units, upload } from "./planner.js";

const TWO_UNITS = 269_223.73;
const BEST_AVERAGE = 502_968.3;
const tile = (page, name) => page.getByRole("dialog").getByRole("button", { name });
const editor = (page) => page.locator(".editor");

async function openEstate(planner, count = 6) {
  await planner.open();
  await planner.pick(upload("estate.dss", estate(count)));
  await planner.press("Got it");
}

/** Places t3/t4 and t6/t5 by hand. */
async function placeTwo(planner) {
  await openEstate(planner);
  await planner.settled();
  await planner.press("Clear");
  for (const [bus, circuit] of [
    ["t3", "toward t4"],
    ["t6", "toward t5 (upstream)"],
  ]) {
    await planner.clickBuses(bus);
    await planner.select("Circuit", circuit);
    await planner.press("Done");
  }
  await planner.expectObjective(TWO_UNITS);
}

/** The objective, which another tab shows. */
async function expectFromModel(planner, objective, tolerance = 2e-4) {
  await planner.tab("Plan");
  await planner.expectObjective(objective, tolerance);
  await planner.tab("Model");
}

test("a feeder with secondaries gets units on its primary, and a changed device reopens from the link", async ({
  planner,
  page,
  stranger,
}) => {
  await openEstate(planner);
  await expect(page.locator(".assumptions")).toContainText(
    "one-circuit micro-PMUs on the three-phase primary",
  );
  await planner.fill("Number of units", "2");
  await expect(planner.badge).toHaveText("Proven optimal");
  await planner.expectObjective(293_700.1, 0.01);
  const found = await planner.rows("New units");
  expect(found.map((row) => row.slice(0, 3))).toEqual(
    Array(2).fill([expect.stringMatching(/^t\d$/), "pmu-0.5", expect.stringMatching(/^toward t/)]),
  );

  const [[bus, , circuit]] = found;
  const before = number(await planner.error.innerText());
  await planner.press(`Change the unit at ${bus}`);
  await planner.select("Device", "pmu-0.2");
  await expect.poll(async () => number(await planner.error.innerText())).toBeLessThan(before);
  expect((await planner.rows("New units"))[0].slice(0, 3)).toEqual([bus, "pmu-0.2", circuit]);
  await expect(planner.sentence).toContainText("The search may not buy pmu-0.2.");

  await planner.press("Share");
  const other = await stranger(await page.getByLabel("The link", { exact: true }).inputValue());
  await planner.press("Close");
  expect(await other.rows("New units")).toEqual(await planner.rows("New units"));
  for (const part of [".score .figure", ".sentence", ".assumptions", ".legend"])
    await expect(other.page.locator(part)).toHaveText(
      (await page.locator(part).textContent()) ?? "",
    );
});

test("the last release refuses a planner's link, and takes one with nothing new", async ({
  planner,
  page,
}) => {
  const release = process.env.PMUPLAN_RELEASE ?? "";
  test.skip(!release, "PMUPLAN_RELEASE does not name the last release's command line");
  const place = async () => {
    await planner.press("Share");
    const address = await page.getByLabel("The link", { exact: true }).inputValue();
    await planner.press("Close");
    return spawnSync(release, ["place", address], { encoding: "utf8" });
  };
  await placeTwo(planner);
  await planner.clickBuses("t3");
  await planner.select("Device", "pmu-0.2");
  const refused = await place();
  expect(refused.status).not.toBe(0);
  expect(refused.stderr).toMatch(/the link: unknown field `(criterion|devices)`/);

  await planner.choose("The paper's");
  await expect(page.locator(".score .title")).toHaveText("Worst-case error");
  // A link keeps its feeder whole, and that release knows no ratings.
  expect((await place()).stderr).toMatch(/the link: unknown field `rating`/);

  await planner.pick(
    upload("farm.csv", "From,To,R (ohm),X (ohm),P (kW),Q (kvar),kV\n1,2,0.5,0.4,100,50,11"),
  );
  await planner.askAsInPaper();
  expect(await place()).toMatchObject({ status: 0, stdout: expect.stringContaining("Units at") });
});

test("the headline names the worst bus, and the colours span what is watched", async ({
  planner,
  page,
}) => {
  await placeTwo(planner);
  await expect(page.locator(".score .title")).toHaveText("Error at the worst bus");
  await planner.tab("Feeder");
  const rows = await planner.rows("Error at each bus");
  expect(rows.filter(([bus]) => /^[sh]/.test(bus))).toEqual([]);
  const [[bus, phase, largest], [, , least]] = [rows[0], rows[rows.length - 1]];
  await expect(planner.error).toHaveText(largest);
  await planner.press(`at bus ${bus}, phase ${phase}`);
  await expect(planner.canvas.locator(".card")).toContainText("Worst bus");
  const ticks = await page.locator(".legend text").allTextContents();
  expect([ticks[0], ticks[2]].map(number)).toEqual([least, largest].map(number));
  await expect(planner.bus("h1")).toHaveAttribute("fill", "#a3adbb");
});

test("a click places a unit on its best circuit, and offers the others", async ({
  planner,
  page,
}) => {
  await placeTwo(planner);
  await planner.clickBuses("t1");
  await planner.expectObjective(467_353.8);
  await planner.select("Circuit", "toward l1");
  await planner.expectObjective(313_899.9);
  await planner.press("Remove");
  await planner.expectObjective(TWO_UNITS);

  await planner.clickBuses("t3");
  await planner.select("Device", "pmu2-0.5");
  await planner.select("Second circuit", "toward t2 (upstream)");
  await planner.expectObjective(292_448.3);
  await planner.clickBuses("t3");
  await expect(planner.sites).toHaveText(["t6"]);
  await expect(editor(page)).toHaveCount(0);

  await planner.clickBuses("l2");
  await expect(planner.notice).toContainText("Bus l2 has too few phases");
  await planner.clickBuses("s2");
  await expect(planner.notice).toContainText("Bus s2 is not at a voltage level");
});

test("existing meters of any kind are clicked or typed", async ({ planner }) => {
  await placeTwo(planner);
  await planner.choose("Existing meter");
  await planner.clickBuses("t5");
  await expect(planner.field("Existing meters")).toHaveValue("t5/t4@power-1");
  await planner.expectObjective(288_048.5);
  await planner.select("Device", "voltmeter-0.5");
  await expect(planner.field("Existing meters")).toHaveValue("t5@voltmeter-0.5");
  await planner.fill("Existing meters", "");
  await planner.tab("Model");
  await planner.select("Meter at the head", "None");
  await expectFromModel(planner, 142_474.1);
});

test("each setting changes the answer, and travels in the link", async ({
  planner,
  page,
  stranger,
}) => {
  await placeTwo(planner);
  await planner.press("Change");
  for (const [change, objective] of /** @type {const} */ ([
    [() => planner.select("Criterion", "The average"), 432_510.7],
    [() => planner.select("Quantity", "Voltage angle"), 260_567.5],
    [() => planner.fill("Watched buses", "t3, l6"), 403_737.5],
    [() => planner.fill("Watched levels", "..1"), 1785.907],
    [() => planner.fill("Load correlation", "0.6"), 320_270.6],
  ])) {
    await change();
    await expectFromModel(planner, objective);
    await planner.press("Undo");
    await expectFromModel(planner, TWO_UNITS);
  }

  await planner.select("Quantity", "Voltage angle");
  // 1 / √260,567 radians.
  await expect(planner.error).toHaveText("0.112°");
  await planner.fill("Levels of sites", "11 kV");
  await planner.select("Phases of sites", "Any");
  await planner.fill("Allowed sites", "l1 l2 s3");
  await planner.press("Show the optimum");
  await planner.tab("Plan");
  await expect(planner.sites).toHaveText(["l1", "l2"]);
  await planner.press("Share");
  const other = await stranger(await page.getByLabel("The link", { exact: true }).inputValue());
  await expect(other.sites).toHaveText(["l1", "l2"]);
  await expect(other.error).toHaveText(await planner.error.innerText());
});

test("the average has a proof, and its cone relaxation a bound", async ({ planner, page }) => {
  await openEstate(planner);
  await planner.fill("Number of units", "2");
  await planner.press("Change");
  await planner.select("Criterion", "The average");
  await expect(page.locator(".score .title")).toHaveText("Average error");
  await expect(planner.badge).toHaveText("Proven optimal");
  await expectFromModel(planner, BEST_AVERAGE, 0.01);
  await planner.select("Method", "Relaxation, no proof");
  await expect(planner.badge).toHaveText("Not proven");
  await planner.tab("Plan");
  const bound = number(await planner.fact("Bound").innerText());
  expect(bound).toBeGreaterThanOrEqual(BEST_AVERAGE);
  expect(bound).toBeLessThan(3 * BEST_AVERAGE);
});

test("a target for angles is in degrees", async ({ planner }) => {
  await openEstate(planner);
  await planner.press("Change");
  await planner.select("Quantity", "Voltage angle");
  await planner.tab("Plan");
  await planner.choose("Target");
  // The best two units leave 0.0982°.
  await planner.fill("Target error", "0.099");
  await expect(planner.sentence).toContainText("It takes 2 units to reach 0.0990°");
});

test("a refused setting lists the choices, and changes nothing", async ({ planner, page }) => {
  await placeTwo(planner);
  await planner.press("Change");
  const error = await planner.error.innerText();
  for (const [name, text, cause] of [
    ["Watched levels", "20..30", "leaves nothing to watch; the buses are at 0.4, 11"],
    ["Watched levels", "high", "write kV as 1..50"],
    ["Allowed sites", "l1", "3 leaves no site"],
    ["Existing meters", "t2/t9@power-1", "bus t2 has no circuit 't9'; choose from t1"],
    ["Existing meters", "t2/t3@gadget", "choose from pmu-0.2, pmu-0.5"],
  ]) {
    await planner.fill(name, text);
    await expect(page.getByRole("alert").filter({ hasText: cause })).toBeVisible();
    await expect(planner.field(name)).toHaveValue(text);
    await expect(planner.error).toHaveText(error);
  }
  await page.reload();
  await planner.settled();
  await expectFromModel(planner, TWO_UNITS);
});

test("devices are defined and priced, compete for a budget, and reach the work order", async ({
  planner,
  page,
  stranger,
}) => {
  const name = "<b>fine";
  await openEstate(planner);
  await planner.press("Change");
  await planner.press("Change pmu-0.5");
  await planner.fill("Price", "4000.10");
  await planner.press("Save");
  await planner.press("Define a device");
  await planner.fill("Name", "two words");
  await planner.press("Save");
  await expect(page.getByRole("dialog")).toContainText("a name must be one word");
  await planner.fill("Name", name);
  await planner.fill("Price", "9000.20");
  await planner.fill("Voltage error", "0.05");
  await planner.fill("Current error", "0.05");
  await planner.press("Save");
  await expect(page.locator(".device .title")).toHaveText(["pmu-0.5", name]);

  await planner.tab("Plan");
  await planner.choose("Budget");
  await planner.fill("Budget", "13000.30");
  await expect(planner.sentence).toContainText("2 units costing 13,000.3");
  const shown = await planner.rows("New units");
  expect(shown.map(([, device]) => device).sort()).toEqual([name, "pmu-0.5"]);

  await planner.press("Share");
  const other = await stranger(await page.getByLabel("The link", { exact: true }).inputValue());
  expect(await other.rows("New units")).toEqual(shown);
  const csv = (await planner.download(tile(page, "Work order as CSV"))).buffer.toString();
  const [heading, first] = csv.split("\r\n");
  expect(heading).toMatch(
    /bus,label,.*nominal_kv,.*device,.*circuits,phases,price,total,assumptions/,
  );
  expect(first).toMatch(/,13000.3,"Judged by the largest error/);
  await tile(page, "Report").click();
  const lines = await planner.rows("Work order");
  expect(lines).toEqual([
    ...shown.map(([bus, device, circuit]) => [
      bus,
      device,
      circuit,
      "ABC",
      "11 kV",
      device === name ? "9,000.2" : "4,000.1",
    ]),
    ["Total", "", "", "", "", "13,000.3"],
  ]);
  await expect(page.locator(".sheet .words")).toContainText("with a correlation of 0.2");
  expect((await page.pdf()).toString("latin1").match(/\/Type \/Page\b/g)).toHaveLength(1);
});

test("units keep their device when another is offered in its place", async ({ planner, page }) => {
  await planner.open({ feeder: "ieee33", placement: ["3", "7"], ...units(2) });
  const error = await planner.error.innerText();
  await planner.press("Change");
  await planner.select("Offer another", "pmu-1: micro-PMU on one circuit (0.6 %)");
  await planner.press("Withdraw paper");
  await expect(page.locator(".device .title")).toHaveText(["pmu-1"]);
  await expect(planner.sentence).toContainText("The search may not buy paper.");
  await expect(planner.error).toHaveText(error);
});

test("secondaries are folded on a large feeder, and on request on a small one", async ({
  planner,
  page,
}) => {
  await openEstate(planner);
  await planner.bus("h2").hover();
  const load = await planner.fact("Load").innerText();
  await planner.press("Fold secondaries");
  await expect(planner.bus("h2")).toHaveCount(0);
  await planner.bus("t2").hover();
  await expect(planner.fact("Secondary")).toHaveText(`2 buses, ${load}`);
  await page.reload();
  await expect(planner.button("Show secondaries")).toBeVisible();

  await planner.pick(upload("large.dss", estate(80)));
  await expect(planner.feeder).toContainText("322 buses");
  await expect(planner.canvas.locator("[data-bus]")).toHaveCount(162);
  await page.getByLabel("Find a bus").fill("h40");
  await page.keyboard.press("Enter");
  await expect(planner.bus("h40")).toBeVisible();
  await expect(planner.button("Fold secondaries")).toBeVisible();
});

test("explanations and the comparison keep devices and circuits", async ({ planner, page }) => {
  await placeTwo(planner);
  await planner.press("Keep to compare");
  await planner.press("Change the unit at t3");
  await planner.select("Device", "pmu-0.2");
  await planner.expectObjective(429_378.6);
  expect(await planner.rows("Two placements")).toContainEqual([
    "Sites of its own",
    "t3 (pmu-0.5, toward t4)",
    "t3 (pmu-0.2, toward t4)",
  ]);
  await planner.press("Stop comparing");

  await planner.tab("Explain");
  await expect(page.getByRole("table", { name: "Error without" })).toContainText(
    "pmu-0.2, toward t4",
  );
  await planner.button("Other sites").last().click();
  for (const [kind, table, action] of [
    ["Each unit", "Next-best sites", "Move here"],
    ["Next unit", "Best sites for one more", "Add"],
  ]) {
    await planner.choose(kind);
    const [[, promised]] = await planner.rows(table);
    await planner.button(action).first().click();
    await expect(planner.error).toHaveText(promised);
  }
  await planner.choose("Roll-out");
  await expect(planner.error).toHaveText((await planner.rows("Purchase order"))[2][1]);
  await planner.choose("Blind spot");
  await planner.rows("Loads that cause the pattern");
  await expect(page.getByRole("tabpanel")).toContainText("the error at the worst bus");
});

test("lessons and experiments ask the paper's question, and say so", async ({ planner, page }) => {
  await placeTwo(planner);
  await planner.tab("Learn");
  await expect(page.getByRole("tabpanel")).toContainText("asks the paper's question");
  await page.getByRole("button", { name: "Beat greedy" }).click();
  await expect(page.locator(".score .title")).toHaveText("Worst-case error");
  await planner.press("Leave the lesson");
  await planner.tab("Plan");
  await planner.expectObjective(TWO_UNITS);

  await planner.press("Experiments");
  await expect(page.getByRole("button", { name: "The feeder in the planner" })).toContainText(
    "under the paper's question",
  );
  await page.getByRole("button", { name: "Zero-injection methods" }).click();
  await expect(page.locator("article").getByRole("status")).toHaveText("Done");
});
