// The list of recent scenarios, and what the bare address opens.

import { readFileSync } from "node:fs";
import { PAPER, Planner, expect, fixture, link, test, units } from "./planner.js";

const OPTIMUM = ["3", "7", "12", "26"];
const OWN = ["3", "7", "12", "18", "26"];
const items = (planner) => planner.page.locator(".recent .tile");
const stored = (page) => page.evaluate(() => ({ ...localStorage }));

/** A new tab of the same browser. */
async function nextTab({ page, url }, scenario) {
  const planner = new Planner(await page.context().newPage(), url);
  await planner.open(scenario);
  return planner;
}

/** Fills the storage before the page has ever run. */
async function store({ page, url }, entries) {
  const blank = { contentType: "text/html", body: '<link rel="icon" href="data:,">' };
  await page.route(`${url}blank`, (route) => route.fulfill(blank));
  await page.goto(`${url}blank`);
  await page.evaluate((entries) => Object.assign(localStorage, entries), entries);
}

test("a link replaces no work, and its answer is not shown to the next person", async ({
  planner,
}) => {
  await planner.open();
  await planner.clickBuses("18");
  const challenge = { feeder: "ieee69", ...units(2), placement: [], view: { challenge: true } };
  const student = await nextTab(planner, challenge);
  await student.clickBuses("12", "27");
  await student.page.reload();
  await student.settled();

  const next = await nextTab(planner);
  await expect(next.sites).toHaveText(OWN);
  await next.feeder.click();
  await expect(items(next)).toHaveText([
    /33-bus.*by hand with 5 units · today, [\d:]+$/,
    /69-bus.*Challenge with 2 units.*from a link/,
  ]);
  await next.expectAccessible();
  await items(next).nth(1).click();
  await expect(next.sites).toHaveText(["12", "27"]);
});

test("starting afresh keeps the work in the list, and forgetting leaves no trace", async ({
  planner,
  page,
}) => {
  await planner.open();
  await planner.clickBuses("18");
  await planner.pick(fixture("hamlet.m"));
  await planner.askAsInPaper();
  await planner.settled();

  const next = await nextTab(planner);
  await expect(next.page.getByText("This is the work of the last visit")).toBeVisible();
  await expect(next.feeder).toContainText("hamlet.m");
  await next.expectAccessible();
  await next.press("Start afresh");
  await expect(next.sites).toHaveText(OPTIMUM);

  const third = await nextTab(planner);
  await expect(third.sites).toHaveText(OPTIMUM);
  await third.feeder.click();
  await expect(items(third)).toHaveText([/hamlet.m/, /33-bus/]);
  await third.press("Forget hamlet.m");
  await expect(items(third)).toHaveText([/33-bus/]);
  await third.press("Forget all");
  await expect(items(third)).toHaveCount(0);
  expect(JSON.stringify(await stored(page))).not.toMatch(/v1\.|hamlet/);
});

test("each piece of work is one item, through Undo, Back and a second tab", async ({
  planner,
  page,
}) => {
  await planner.open();
  await planner.clickBuses("18", "33");
  await page.goBack();
  await expect(planner.sites).toHaveText(OWN);
  const other = await nextTab(planner);
  await other.clickBuses("3", "7");

  await planner.pick(fixture("hamlet.m"));
  await expect(planner.feeder).toContainText("hamlet.m");
  await planner.press("Undo");
  await expect(planner.sites).toHaveText(OWN);
  await planner.feeder.click();
  await expect(items(planner)).toHaveText([/5 units/, /hamlet.m/, /3 units/]);
});

test("what the last release stored opens, and is listed", async ({ planner, page }) => {
  const { fragment, shows } = JSON.parse(readFileSync(fixture("links/v1-own-feeder.json"), "utf8"));
  await store(planner, { "pmuplan.scenario": fragment.slice(1), "pmuplan.dark": "true" });
  await planner.open({ ...PAPER, ...units(3) });
  await expect(planner.button("Light theme")).toBeVisible();
  await planner.feeder.click();
  await expect(items(planner)).toHaveCount(2);
  expect(JSON.parse((await stored(page))["pmuplan.recent"]).version).toBe(1);

  const next = await nextTab(planner);
  for (const text of shows) await expect(next.page.locator("main")).toContainText(text);
});

test("an answer that the last release stored is listed, but not opened", async ({ planner }) => {
  const answer = { feeder: "ieee69", placement: ["12"], view: { challenge: true } };
  await store(planner, { "pmuplan.scenario": link(answer).slice(1) });
  await planner.open();
  await expect(planner.sites).toHaveText(OPTIMUM);
  await planner.feeder.click();
  await items(planner).click();
  await expect(planner.sites).toHaveText(["12"]);
});

test("a newer release's list is left alone", async ({ planner, page }) => {
  const newer = { "pmuplan.recent": JSON.stringify({ version: 2, items: "of another shape" }) };
  await store(planner, newer);
  await planner.open();
  await planner.clickBuses("18");
  expect(await stored(page)).toMatchObject(newer);
});

test("the oldest make room, and work too large for the storage costs none its place", async ({
  planner,
  page,
}) => {
  await planner.open({ feeder: "ieee33", placement: ["2"] });
  for (let count = 2; count <= 13; count++) {
    const placement = Array.from({ length: count }, (_, index) => String(index + 2));
    await planner.open({ feeder: "ieee33", placement });
    await expect(planner.sites).toHaveCount(count);
  }
  await planner.feeder.click();
  await planner.press("Show all 12");
  await expect(items(planner).last()).toContainText("with 2 units");
  await page.keyboard.press("Escape");

  const before = await stored(page);
  await page.evaluate(() => {
    const { setItem } = Storage.prototype;
    Storage.prototype.setItem = function (key, value) {
      if (value.startsWith("v1.") && value.length > 400)
        throw new DOMException("full", "QuotaExceededError");
      setItem.call(this, key, value);
    };
  });
  await planner.pick(fixture("village"), "Choose a folder");
  await expect(planner.feeder).toContainText("Master.dss");
  await planner.settled();
  expect(await stored(page)).toEqual(before);
});
