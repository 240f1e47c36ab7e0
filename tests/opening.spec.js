import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { PAPER, drop, expect, fixture, link, test, units, upload } from "./planner.js";

const HAMLET = readFileSync(fixture("hamlet.m"), "utf8");
const PUBLISHED = fileURLToPath(new URL("../../shared/feeders/", import.meta.url));

test("a dropped file opens, with a summary of what was understood", async ({ planner, page }) => {
  await planner.open();
  await drop(
    page,
    "hamlet.m",
    HAMLET.replace("0.85\t0.55\t0\t0\t0\t0\t0\t0\t1", "0.85 0.55 0 0 0 0 0 0 0"),
  );
  await expect(planner.fact("Size")).toHaveText("8 buses, 1 source");
  await expect(planner.fact("Lowest voltage")).toHaveText(/0\.9\d+ p.u. at 6/);
  await expect(page.locator(".note")).toContainText(/No source supplies.*: 9/);
  await planner.press("Got it");
  await expect(planner.fact("Size")).toHaveCount(0);
});

test("MATPOWER's own case33bw.m gives the optimum for 8 units", async ({ planner, page }) => {
  const path = `${PUBLISHED}matpower/case33bw.m`;
  test.skip(!existsSync(path), "the published feeders are not beside the checkout");
  await planner.open();
  await drop(page, "case33bw.m", readFileSync(path, "utf8"));
  await expect(planner.feeder).toContainText("case33bw.m");
  await planner.askAsInPaper();
  await planner.fill("Number of units", "8");
  await planner.expectObjective(648_172.9);
  await expect(planner.badge).toHaveText("Proven optimal");
});

test("a folder of OpenDSS files opens in three phases, and takes units", async ({ planner }) => {
  await planner.open();
  await planner.pick(fixture("village"), "Choose a folder");
  await expect(planner.fact("Network")).toHaveText("Three-phase, radial");
  await planner.askAsInPaper();
  await planner.fill("Number of units", "2");
  await expect(planner.sites).toHaveText(["mill", "square"]);
  await planner.expectObjective(13_091_549, 1e-3);

  await planner.bus("school").hover();
  expect((await planner.rows("Error of each phase")).map(([phase]) => phase)).toEqual([
    "A",
    "B",
    "C",
  ]);
  await planner.clickBuses("square");
  await planner.expectObjective(930_195, 1e-3);
  await planner.tab("Feeder");
  const farm = (await planner.rows("Error at each bus")).filter(([bus]) => bus === "farm");
  expect(farm).toEqual([
    ["farm", "B", expect.stringMatching(/\d\s%/), expect.stringMatching(/\d°/)],
  ]);
});

test("with several feeders among the files, it asks which", async ({ planner }) => {
  await planner.open();
  await planner.pick([upload("north.m", HAMLET), upload("south.m", HAMLET)]);
  await planner.press("south.m");
  await expect(planner.feeder).toContainText("south.m");
});

test("a pasted table opens once its voltage is given", async ({ planner, page }) => {
  await planner.open();
  await planner.feeder.click();
  await page
    .getByLabel("Pasted table")
    .fill(
      "From\tTo\tR (ohm)\tX (ohm)\tP (kW)\tQ (kvar)\na\tb\t0.4\t0.3\t90\t40\nb\tc\t0.5\t0.3\t60\t20",
    );
  await planner.press("Open the table");
  await expect(page.getByRole("dialog")).toContainText("kV");
  await planner.expectAccessible();
  await page.getByRole("dialog").getByRole("textbox").fill("11");
  await planner.press("Continue");
  await expect(planner.fact("Load")).toHaveText(/150\skW, 60.0\skvar/);
});

test("a table without headings asks everything at once", async ({ planner, page }) => {
  await planner.open();
  await planner.pick(upload("lines.txt", "1 1 2 0.4 0.3 90 40\n2 2 3 0.5 0.3 60 20"));
  await expect(page.getByLabel("holds the resistance")).toHaveValue("column 4");
  await planner.expectAccessible();
  await page.getByLabel("in kV").fill("11");
  await planner.press("Continue");
  await expect(planner.fact("Load")).toHaveText(/150\skW, 60.0\skvar/);
});

test("buses go by their labels, which may hold commas", async ({ planner, page }) => {
  const labels = "mpc.bus_name = {'Sub'; 'Mill, North'; 'Old Farm'};";
  const tables = `mpc.baseMVA = 10; mpc.gen = [1 0 0 9 -9 1 10 1];
    mpc.bus = [1 3 0 0 0 0 1 1 0 11; 2 1 1 0.5 0 0 1 1 0 11; 3 1 2 1 0 0 1 1 0 11];
    mpc.branch = [1 2 0.05 0.04 0 0 0 0 0 0 1; 2 3 0.05 0.04 0 0 0 0 0 0 1];`;
  await planner.open();
  await planner.pick(upload("three.m", tables + labels));
  await planner.fill("Number of units", "1");
  await planner.fill("Forbidden sites", "mill, north");
  await expect(page.getByLabel("Forbidden sites")).toHaveValue('"Mill, North"');
  await expect(planner.sites).toHaveText(["Old Farm"]);
});

test("the template opens as it is", async ({ planner, page }) => {
  await planner.open();
  await planner.feeder.click();
  const template = await planner.download(planner.button("Download a template"));
  await page.getByLabel("Choose files").setInputFiles({ ...template, mimeType: "text/csv" });
  await expect(planner.bus("Mill")).toBeVisible();
});

test("every built-in feeder opens and gets units", async ({ planner, page }) => {
  await planner.open();
  await planner.feeder.click();
  const titles = await page.getByRole("dialog").locator(".tile strong").allTextContents();
  expect(titles.join()).toMatch(/69-bus/);
  expect(titles.join()).toMatch(/13-node/);
  await page.keyboard.press("Escape");
  for (const title of titles) {
    await planner.feeder.click();
    await planner.press(title);
    await expect(page.getByRole("dialog")).toBeHidden();
    await expect(planner.sites.first()).toBeVisible();
    await expect(planner.notice).toHaveCount(0);
  }
});

test("a damaged file or link gives a message and changes nothing", async ({ planner, page }) => {
  await planner.open({ ...PAPER, ...units(3) });
  await planner.clickBuses("25");
  const address = page.url();
  const unchanged = async (message) => {
    await expect(planner.notice).toContainText(message);
    await expect(planner.sites).toHaveText(["3", "6", "10", "25"]);
    await expect(page).toHaveURL(address);
    await planner.press("Dismiss");
  };

  await planner.pick(upload("cut.m", HAMLET.slice(0, 400)));
  await unchanged(/cut.m, line \d+/);
  await planner.pick(upload("heavy.m", HAMLET.replace("/ 1e3", "/ 1")));
  await unchanged(/no solution at the total load of 1530/);
  await page.goto(address.slice(0, -12));
  await unchanged("damaged or was cut short");
  await page.goto(planner.url + link({ feeder: "ieee69", placement: ["700"] }));
  await unchanged("no bus named '700'");
});

test("a first visit by a damaged link still shows a feeder", async ({ planner, page }) => {
  await page.goto(`${planner.url}#v1.abcdef`);
  await expect(planner.notice).toContainText("damaged");
  await expect(planner.badge).toHaveText("Proven optimal");
  await expect(page).toHaveURL(/#v1\.abcdef$/);
});

test("a unit at a bus that nothing supplies is left out with a message", async ({ planner }) => {
  const feeder = {
    name: "outage",
    buses: ["grid", "mill", "barn"].map((name) => ({ name, kv: 11 })),
    sources: [{ terminal: { bus: 0 }, voltage_pu: [[1, 0]] }],
    branches: [
      { terminals: [{ bus: 0 }, { bus: 1 }], model: { pi: { impedance_pu: [[0.003, 0.004]] } } },
    ],
    legs: [{ bus: 1, demand_mva: [0.4, 0.15] }],
  };
  await planner.open({ feeder, placement: ["mill", "barn"] });
  await expect(planner.sites).toHaveText(["mill"]);
  await expect(planner.notice).toContainText("no source supplies: barn");
  await planner.press("Dismiss");
  await expect(planner.notice).toHaveCount(0);
});

test("an hour takes the loads along their shape, and survives a reload", async ({
  planner,
  page,
}) => {
  const script = `New Circuit.day basekv=11 bus1=grid
    New Line.lane bus1=grid bus2=mill length=3 units=km
    New Loadshape.day npts=2 interval=12 mult=[0.5 1.5]
    New Load.mill bus1=mill kv=11 kw=400 pf=1 daily=day
    Set voltagebases=[11] mode=daily
    CalcVoltageBases`;
  await planner.open();
  await planner.pick(upload("day.dss", script));
  await planner.press("Got it");
  await planner.tab("Model");
  await planner.fill("Hour", "24");
  await planner.tab("Feeder");
  await expect(planner.fact("Load")).toContainText(/^600/);
  await page.reload();
  await expect(planner.fact("Load")).toContainText(/^600/);
});
