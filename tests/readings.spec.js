import { readFileSync } from "node:fs";
import { drop, expect, fixture, number, test, upload } from "./planner.js";

/** Line 8, phase A of the current at kiln toward barn, is reversed. */
const REVERSED = readFileSync(fixture("moor-reversed.csv"), "utf8");
const PLACED = { feeder: "ieee33", placement: ["3", "6", "13", "30"] };

async function openReadings(planner) {
  await planner.open(PLACED);
  await planner.tab("Explain");
  await planner.choose("Readings");
}

test("readings: a dropped file has its faulty meter named and marked", async ({
  planner,
  page,
}) => {
  await planner.open();
  await planner.pick(fixture("moor.dss"));
  await planner.press("Got it");
  await drop(page, "monday.csv", REVERSED);
  const suspect = page.locator(".suspect");
  await expect(suspect.locator(".title")).toHaveText("Reversed polarity");
  await expect(suspect.locator(".chip")).toHaveText("kiln");
  await expect(suspect).toContainText("the current at kiln.1 toward barn (line 8)");
  await expect(page.getByRole("list", { name: "Symbols" })).toContainText("Suspect meter");
  await planner.bus("kiln").hover();
  await expect(page.locator(".spot .card")).toContainText("Suspect meter");
  await planner.expectAccessible();

  await expect(page.getByText("rests on 9 rows")).toBeVisible();
  await planner.choose("Drop them");
  await expect(page.getByText("rests on 8 rows")).toBeVisible();
  await planner.choose("Correct them");
  await expect(page.getByText("rests on 9 rows")).toBeVisible();
  // The file's own reading of 7,091 V there is 0.985 p.u.
  const lowest = (await planner.rows("Estimated voltages")).filter(([bus]) => bus === "kiln")[0];
  expect(Math.abs(number(lowest[1]) - 0.985)).toBeLessThan(0.004);

  await drop(page, "tuesday.csv", REVERSED.replace("158.6693", "-21.3307"));
  await expect(page.locator(".fit")).toHaveText("The readings fit");
  await expect(page.getByRole("list", { name: "Symbols" })).not.toContainText("Suspect meter");
  await planner.tab("Plan");
  await expect(page.locator(".legend .title")).not.toHaveText("Estimated voltage");
});

test("readings: the blank sheet is filled in and read back", async ({ planner, page }) => {
  await openReadings(planner);
  const sheet = (await planner.download(planner.button("Blank sheet"))).buffer.toString();
  expect(sheet.match(/,voltage,/g)).toHaveLength(4);
  const filled = sheet.replace('"13",voltage,1,,,,kV,', '"13",voltage,1,,,11.6,kV,-0.3');
  await page.getByLabel("Open readings").setInputFiles(upload("filled.csv", filled));
  await expect(page.getByText("rests on 1 row.")).toBeVisible();
  await expect(page.getByText("Left out for want of a magnitude")).toBeVisible();
  const estimate = await planner.download(planner.button("Download as CSV"));
  expect(estimate.buffer.toString()).toMatch(/^"13",0\.91\d+,-0\.\d+,\d/m);
});

test("readings: a link keeps a simulated fault", async ({ planner, page, stranger }) => {
  await openReadings(planner);
  await planner.press("Simulate");
  await expect(page.locator(".fit")).toHaveText("The readings fit");
  await planner.select("Fault to put in", "Dead meter");
  await expect(page.locator(".suspect .title")).toHaveText("Dead meter");
  const named = await page.locator(".suspect").innerText();
  const set = await planner.download(planner.button("Download this set"));
  expect(set.buffer.toString()).toMatch(/voltage,1,,,0\.0+,pu/);
  const other = await stranger(page.url());
  await expect(other.page.locator(".suspect")).toHaveText(named, { useInnerText: true });

  await planner.select("Fault to put in", "Exchanged phases");
  await expect(page.locator(".problem")).toContainText("on two phases");
  await expect(page.locator(".suspect")).toHaveCount(0);
});

test("readings: a bad file is refused with its line", async ({ planner, page }) => {
  await openReadings(planner);
  await page.getByLabel("Open readings").setInputFiles(upload("notes.csv", "a,b,c\n1,2,3"));
  await expect(planner.notice).toContainText("notes.csv: no row has the headings");
  await drop(page, "r.csv", "meter,bus,quantity,magnitude\nscada,3,voltage,high");
  await expect(planner.notice).toContainText("r.csv, line 2: 'high'");
  await drop(page, "r.csv", "meter,bus,quantity,magnitude\nscada,<b>x</b>,voltage,1");
  await expect(page.locator(".problem")).toHaveText(/line 2: .*no bus named '<b>x<\/b>'/);
});
