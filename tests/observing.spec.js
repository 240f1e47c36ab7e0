// Observability. The counts are those published for the IEEE systems.

import { expect, number, test } from "./planner.js";

const observing = (feeder, rules = {}, more = {}) => ({
  feeder,
  question: { goal: { observable: rules } },
  ...more,
});

test("three units see the 14-bus system with zero injection, and without one some buses are unseen", async ({
  planner,
  page,
  stranger,
}) => {
  await planner.open();
  await planner.feeder.click();
  await planner.press("IEEE 14-bus transmission system");
  await expect(planner.sentence).toContainText("It takes 4 units to see every bus; fewer cannot.");
  await page.getByRole("switch", { name: "Use zero injections" }).check();
  await expect(planner.sites).toHaveText(["2", "6", "9"]);
  await expect(planner.badge).toHaveText("Proven optimal");
  await expect(planner.error).toHaveText("14 of 14");
  await planner.bus("8").hover();
  await expect(planner.fact("Seen by")).toHaveText("an equation");
  await planner.expectAccessible();

  await planner.clickBuses("6");
  await expect(page.locator(".unseen-buses .chip")).toHaveText(["6", "11", "12", "13"]);
  await expect(planner.error).toHaveText("10 of 14");
  await expect(planner.sentence).toContainText("The best possible takes 3 units.");
  await expect(page.locator(".key")).toContainText("Unseen");

  await planner.press("Share");
  const other = await stranger(await page.getByLabel("The link", { exact: true }).inputValue());
  await expect(other.error).toHaveText("10 of 14");
});

test("an observable placement stands beside one for accuracy", async ({ planner }) => {
  await planner.open();
  await planner.choose("Observe");
  const [observable, accurate] = await planner.rows("Observability beside accuracy");
  expect(observable[1]).toBe("11");
  expect(number(accurate[1])).toBeLessThan(11);
  expect(number(accurate[2])).toBeLessThanOrEqual(number(observable[2]));
  await planner.press("Place for accuracy");
  await expect(planner.sites).toHaveCount(number(accurate[1]));
  await expect(planner.error).toHaveText(accurate[2]);
});

test("losses, circuits and forbidden sites count, and a hopeless question names its bus", async ({
  planner,
  page,
}) => {
  await planner.open(observing("ieee14"));
  const survive = page.getByRole("switch", { name: "Survive the loss of a unit" });
  await survive.check();
  await expect(planner.sites).toHaveCount(9);
  await survive.uncheck();
  await planner.fill("Circuits per unit", "1");
  await expect(planner.sites).toHaveCount(7);
  await planner.press("Clear");
  await planner.clickBuses("1");
  await planner.select("Circuit", "toward 5");
  await expect(planner.error).toHaveText("2 of 14");

  await planner.fill("Circuits per unit", "");
  await planner.fill("Forbidden sites", "7, 8");
  await expect(planner.badge).toHaveText("Not observable");
  await expect(planner.sentence).toContainText("for want of bus 8");
});

test("a challenge asks for observability, and hides how few units it takes", async ({
  planner,
}) => {
  await planner.open(observing("ieee14", {}, { placement: [], view: { challenge: true } }));
  await planner.clickBuses("1", "2", "6", "7", "9");
  await expect(planner.sentence).toHaveText("Yours sees every bus with 5 units.");
  await planner.press("Check my answer");
  await expect(planner.sentence).toContainText("The best possible takes 4 units.");
});
