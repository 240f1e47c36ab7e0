// Expected objectives come from enumeration with dense matrices, done outside this project's engine.

import { branching, chain } from "./feeders.js";
import { PAPER, expect, fixture, number, test, units, upload } from "./planner.js";

test("a first visit shows a proven placement on the feeder", async ({ planner }) => {
  await planner.open();
  await expect(planner.badge).toHaveText("Proven optimal");
  await expect(planner.sites).toHaveText(["3", "7", "12", "26"]);
  await planner.expectObjective(118_445.9);
  await expect(planner.error).toHaveText(/0.291\s%/);
  await expect(planner.canvas.locator("[data-bus]")).toHaveCount(33);
  await expect(planner.page.locator(".legend")).toContainText(/0.1\s%.*0.1°/);
});

test("the paper's study is a preset, and the answer follows the slider", async ({
  planner,
  page,
}) => {
  await planner.open();
  await planner.feeder.click();
  await planner.press("The paper's 33-bus study");
  await planner.expectObjective(424_867);
  await page.getByRole("slider", { name: "Units" }).fill("8");
  await planner.expectObjective(836_991);
  await page.getByRole("slider", { name: "Units" }).press("ArrowLeft");
  await planner.expectObjective(562_654);
  await expect(planner.badge).toHaveText("Proven optimal");
});

test("the first example gives the paper's own five sites", async ({ planner }) => {
  await planner.open();
  await planner.feeder.click();
  await planner.press("Closest fit to the paper's 33-bus results");
  await expect(planner.sites).toHaveText(["2", "5", "8", "14", "29"]);
  await expect(planner.badge).toHaveText("Proven optimal");
});

test("the curve gives the optimum for each number of units, and picks one", async ({
  planner,
  page,
}) => {
  await planner.open({ ...PAPER, ...units(1) });
  await expect(page.locator(".curve")).toContainText(/Beyond \d+ units/);
  const csv = (await planner.download(planner.button("CSV"))).buffer.toString();
  const errors = csv
    .split("\r\n")
    .slice(2, 6)
    .map((row) => Number(row.split(",")[2]));
  [8444, 21_098, 123_095, 153_380].forEach((objective, index) =>
    expect(errors[index]).toBeCloseTo(100 / Math.sqrt(objective), 3),
  );
  expect((await planner.download(planner.button("SVG"))).buffer.toString()).toContain(
    "Worst-case error (%)",
  );

  const plot = page.locator(".curve .plot");
  for (const key of ["Home", "ArrowRight", "ArrowRight", "ArrowRight"]) await plot.press(key);
  await expect(plot.locator(".card")).toContainText(/Units: 3.*0.285/);
  await plot.press("Enter");
  await expect(planner.sites).toHaveText(["3", "6", "10"]);
});

test("a click moves a unit, recolours the feeder and is set beside the optimum", async ({
  planner,
}) => {
  await planner.open();
  const colour = await planner.bus("33").getAttribute("fill");
  await planner.clickBuses("26");
  await planner.expectObjective(22_958.3);
  await expect(planner.sentence).toContainText("Yours is 2.1 times the best possible with 3 units");
  await expect(planner.bus("33")).not.toHaveAttribute("fill", colour ?? "");
  await planner.clickBuses("18");
  await planner.expectObjective(23_118.9);
  await planner.clickBuses("1");
  await expect(planner.notice).toContainText("Bus 1 is a source");
  await planner.press("Show the optimum");
  await expect(planner.sites).toHaveText(["3", "7", "12", "26"]);
});

test("meters, empty buses and noise can be edited into the study paper-33", async ({
  planner,
  page,
}) => {
  await planner.open();
  await planner.choose("SCADA");
  await planner.clickBuses("17", "20", "33");
  await planner.choose("No load");
  await planner.clickBuses("15");
  await planner.tab("Model");
  await expect(planner.field("SCADA meters")).toHaveValue("17, 20, 33");
  await planner.fill("Buses with no load", "15, 99");
  await expect(page.getByText("The feeder has no bus named '99'.")).toBeVisible();
  await planner.fill("Buses with no load", "15 31");
  await page.getByLabel("Noise is a share of").selectOption({ label: "1 p.u." });
  await planner.tab("Plan");
  await planner.expectObjective(153_380);

  // Doubling every deviation doubles the error.
  await planner.tab("Model");
  await planner.fill("Load uncertainty", "100");
  await planner.fill("Micro-PMU noise", "2,0");
  await planner.fill("SCADA noise", "10");
  await planner.tab("Plan");
  await planner.expectObjective(153_380 / 4);
});

test("a MATPOWER file is optimised, and its link opens elsewhere", async ({
  planner,
  page,
  stranger,
}) => {
  await planner.open();
  await planner.pick(fixture("hamlet.m"));
  await planner.askAsInPaper();
  await expect(planner.feeder).toContainText("hamlet.m");
  await expect(planner.fact("Load")).toHaveText(/1.53\sMW, 700\skvar/);
  await planner.fill("Number of units", "3");
  await planner.expectObjective(11_812_370);
  await expect(planner.badge).toHaveText("Proven optimal");

  await expect(async () => {
    const other = await stranger(page.url());
    await expect(other.sites).toHaveText(["2", "5", "8"], { timeout: 2000 });
  }).toPass();
});

test("a long search shows its gap, and Stop keeps the best so far in the link", async ({
  planner,
  page,
  stranger,
}) => {
  await planner.open();
  await planner.pick(upload("long.m", branching(300)));
  await planner.askAsInPaper();
  await expect(planner.feeder).toContainText("300 buses");
  await planner.tab("Model");
  await page.getByLabel("Method").selectOption({ label: "Benders, single tree" });
  await planner.tab("Plan");
  await page.getByRole("slider", { name: "Units" }).fill("30");
  await expect(planner.sentence).toContainText(/Best so far with 30 units. None can be below/);
  await expect(planner.badge).toHaveText("Searching");
  await planner.press("Stop");
  await planner.settled();
  await expect(planner.badge).toHaveText("Stopped, not proven");
  await expect(planner.sites).toHaveCount(30);
  expect(number(await planner.fact("Bound").innerText())).toBeGreaterThan(
    number(await planner.fact("Objective").innerText()),
  );

  await planner.press("Share");
  const other = await stranger(await page.getByLabel("The link", { exact: true }).inputValue());
  await expect(other.badge).toHaveText("Stopped, not proven");
  await expect(other.sites).toHaveText(await planner.sites.allTextContents());
  await expect(other.sentence).toHaveText(await planner.sentence.innerText());
  await expect(other.error).toHaveText(await planner.error.innerText());
  await other.press("Search again");
  await expect(other.badge).toHaveText("Searching");
});

test("a newer request ends an older one, and a time limit ends without a proof", async ({
  planner,
  page,
}) => {
  await planner.open({
    feeder: "synthetic-446",
    search: { method: "benders", time_limit_s: 3 },
    ...units(30),
  });
  await expect(planner.badge).toHaveText("Out of time, not proven");
  await planner.tab("Model");
  await planner.field("Time limit").fill("3600");
  await planner.tab("Plan");
  await expect(planner.badge).toHaveText("Searching");
  await page.getByRole("slider", { name: "Units" }).fill("0");
  await planner.settled();
  await expect(planner.sentence).toContainText("with no new unit");
});

test("the diagram pans, zooms and finds a bus among 1,200", async ({ planner, page }) => {
  await planner.open();
  await planner.pick(upload("large.m", branching(1200)));
  await planner.askAsInPaper();
  await expect(planner.feeder).toContainText("1,200 buses");
  await planner.press("Clear");
  await page.getByLabel("Find a bus").fill("777");
  await page.keyboard.press("Enter");
  await expect(planner.canvas.locator(".card")).toContainText("Bus 777");
  await expect(planner.canvas.locator("text", { hasText: /^777$/ })).toBeVisible();

  await planner.press("Zoom in");
  const middle = async (name) => {
    // A bus has no box in the moment when the picture is drawn afresh.
    let box = null;
    while (!box) box = await planner.bus(name).boundingBox();
    return { x: box.x + box.width / 2, y: box.y + box.width / 2 };
  };
  const before = await middle("777");
  await page.mouse.move(before.x, before.y);
  await page.mouse.down();
  await page.mouse.move(before.x + 120, before.y + 40, { steps: 4 });
  await page.mouse.up();
  await expect.poll(async () => (await middle("777")).x).toBeCloseTo(before.x + 120, -0.5);
  await expect(planner.sites).toHaveCount(0);

  const apart = async () => {
    const [from, to] = [await middle("777"), await middle("778")];
    return Math.hypot(from.x - to.x, from.y - to.y);
  };
  const spacing = await apart();
  await page.mouse.wheel(0, -200);
  await expect.poll(apart).toBeGreaterThan(spacing * 1.3);
  await planner.bus("777").click();
  await expect(planner.sites).toHaveText(["777"]);
});

test("a chain of 10,000 buses is drawn, evaluated and searched", async ({ planner, page }) => {
  await planner.open();
  await planner.pick(upload("chain.m", chain(10_000)));
  await planner.askAsInPaper();
  await expect(planner.feeder).toContainText("10,000 buses");
  await expect(planner.sites).toHaveCount(4, { timeout: 90_000 });
  await expect(planner.fact("Bound")).toBeVisible();
  await planner.press("Clear");
  await expect(planner.sites).toHaveCount(0);
  const bare = number(await planner.error.innerText());
  await page.getByLabel("Find a bus").fill("5000");
  await page.keyboard.press("Enter");
  await planner.canvas.press("Enter");
  await expect(planner.sites).toHaveText(["5000"]);
  await expect.poll(async () => number(await planner.error.innerText())).toBeLessThan(bare);
});
