// Limits and operating states. Expected objectives come from dense matrices, outside this project's engine.

import { expect, number, test, units, upload } from "./planner.js";

const ONE_EXCHANGE = { name: "a", open: ["6/7"], close: ["21/8"] };
const table = (rows) =>
  upload("farm.csv", ["From,To,R (ohm),X (ohm),P (kW),Q (kvar),kV", ...rows].join("\n"));
const chain = (last) =>
  Array.from({ length: last - 1 }, (_, at) => `${at + 1},${at + 2},0.5,0.4,100,50,11`);

/** Clicks where the line between two buses runs; `bow` is its offset, as a share of its length. */
async function clickLine(planner, ends, bow = 0) {
  const boxes = await Promise.all(ends.map((name) => planner.bus(name).boundingBox()));
  const [from, to] = boxes.map((box) => [box.x + box.width / 2, box.y + box.height / 2]);
  await planner.page.mouse.click(
    (from[0] + to[0]) / 2 + bow * (to[1] - from[1]),
    (from[1] + to[1]) / 2 + bow * (from[0] - to[0]),
  );
}

test("a tie is closed and a line opened by clicking, and the plan changes", async ({
  planner,
  page,
  stranger,
}) => {
  await planner.open({ feeder: "ieee33", conditions: { states: [ONE_EXCHANGE] }, ...units(3) });
  const before = await planner.sites.allInnerTexts();
  await planner.choose("Edit");
  await clickLine(planner, ["25", "29"], 0.09);
  await expect(page.locator(".editor .title")).toHaveText("Tie 25 – 29");
  await planner.press("Close in a new state");
  await planner.settled();
  await clickLine(planner, ["28", "29"]);
  await planner.press("Open in “state 3”");
  await planner.expectObjective(26_379.18);
  await expect(planner.badge).toHaveText("Proven optimal");
  await expect(planner.sites).toHaveText(["3", "8", "29"]);
  expect(before).not.toEqual(["3", "8", "29"]);
  await expect(page.locator(".states label")).toHaveCount(3);
  await expect(page.locator(".states .worst")).toContainText(await planner.error.innerText());
  await expect(page.locator(".key")).toContainText(/Opened.*Closed tie/);
  await planner.expectAccessible();

  await planner.press("Share");
  const other = await stranger(await page.getByLabel("The link", { exact: true }).inputValue());
  await planner.press("Close");
  await other.expectObjective(26_379.18);
  await expect(other.field("Opened lines")).toHaveValue("28/29");

  await planner.press("Undo");
  await planner.press("Undo");
  await expect(planner.sites).toHaveText(before);
  await expect(page.locator(".states label")).toHaveCount(2);
});

test("the normal state is switched and a load edited, and no bus moves", async ({
  planner,
  page,
}) => {
  await planner.open({ feeder: "ieee33", ...units(3) });
  const [error, place] = [await planner.error.innerText(), await planner.bus("18").boundingBox()];
  await planner.choose("Edit");
  await clickLine(planner, ["16", "17"]);
  await planner.press("Open in the normal state");
  await expect(planner.error).not.toHaveText(error);
  await planner.bus("18").hover();
  await expect(planner.fact("Voltage")).toHaveText("Not supplied");
  expect(await planner.bus("18").boundingBox()).toEqual(place);

  await planner.clickBuses("18");
  await planner.press("Tie 18 – 33");
  await planner.press("Close in the normal state");
  await planner.settled();
  await planner.clickBuses("18");
  await expect(planner.field("Active power")).toHaveValue("90");
  await planner.fill("Active power", "250");
  await planner.bus("18").hover();
  await expect(page.locator(".spot .card")).toContainText("250\u00a0kW");
  await planner.fill("Active power", "900000");
  await expect(planner.notice).toContainText("the power flow has no solution");

  await page.reload();
  await planner.settled();
  await expect(page.locator(".assumptions")).toContainText("The feeder has 3 edits.");
  await planner.press("Restore the file's feeder");
  await expect(planner.error).toHaveText(error);
});

test("one action adds a state for each open tie", async ({ planner, page }) => {
  await planner.open({ feeder: "ieee33", ...units(3) });
  const before = number(await planner.error.innerText());
  await planner.press("Add one for each open tie");
  await expect(page.locator(".states label")).toHaveCount(6);
  await planner.settled();
  await expect(planner.badge).toHaveText("Proven optimal");
  expect(number(await planner.error.innerText())).toBeGreaterThan(before);

  await page.getByRole("radio", { name: /^tie 18\/33/ }).check();
  await expect(planner.field("Closed ties")).toHaveValue("18/33");
  await planner.fill("Opened lines", "6/9");
  await expect(page.getByText("no branch joins bus 6 and bus 9")).toBeVisible();
  await planner.press("Remove this state");
  await expect(page.locator(".states label")).toHaveCount(5);
});

test("limits get the cheapest placement that meets them, or what fails is named", async ({
  planner,
  page,
}) => {
  await planner.open();
  await planner.choose("Limits");
  await expect(planner.sentence).toContainText(/It takes \d units? to meet the limits; fewer/);
  await planner.fill("Current within", "2");
  await expect(page.getByText("no watched branch that carries a current has one")).toBeVisible();
  await planner.fill("Rating", "5");
  await planner.fill("Current within", "10");
  await expect(planner.badge).toHaveText("Proven optimal");
  expect(number(await planner.error.innerText())).toBeLessThanOrEqual(100);
  await expect(page.locator(".canvas .outside")).toHaveCount(0);

  const needed = await planner.sites.count();
  await planner.choose("Units");
  await planner.fill("Number of units", String(needed - 1));
  await expect.poll(async () => number(await planner.error.innerText())).toBeGreaterThan(100);
  await expect(page.locator(".canvas .outside").first()).toBeAttached();

  await planner.choose("Limits");
  await planner.fill("Current within", "0.1");
  await expect(planner.badge).toHaveText("Limits out of reach");
  expect((await planner.rows("Outside a limit"))[0][0]).toMatch(/^the current from \d+ to \d+$/);
  await planner.expectAccessible();
  await planner.press("Remove the limits");
  await expect(page.locator(".score .title")).toHaveText("Worst-case error");
});

test("a changed file keeps the settings that still fit, and lists the others", async ({
  planner,
  page,
}) => {
  await planner.open();
  await planner.pick(table(chain(8)));
  await planner.press("Got it");
  await planner.fill("Forbidden sites", "3, 8");
  await planner.fill("Number of units", "2");
  await planner.pick(table(chain(7)));
  await expect(page.locator(".carried")).toContainText("no longer has: forbidden site 8.");
  await expect(planner.field("Forbidden sites")).toHaveValue("3");
  await expect(planner.sites).toHaveCount(2);
});
