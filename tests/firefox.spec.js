// The main path in Firefox. Playwright drives only its own build of that, so Puppeteer does it here.

import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { launch } from "puppeteer-core";
import { expect, fixture, link, test, units } from "./planner.js";
import { onPath } from "./playwright.config.js";
import { SITE } from "./server.js";

const FIREFOX = process.env.FIREFOX ?? onPath("firefox", "firefox-esr");

/** Gives `use` a page of a fresh Firefox, and fails if that throws. */
async function inFirefox(use) {
  const browser = await launch({ browser: "firefox", executablePath: FIREFOX });
  try {
    const page = await browser.newPage();
    const faults = [];
    page.on("pageerror", (error) => faults.push(String(error)));
    await page.setViewport({ width: 1440, height: 900 });
    await use(page);
    expect(faults).toEqual([]);
  } finally {
    await browser.close();
  }
}

/** @param {import("puppeteer-core").Page} page */
async function followMainPath(page, url) {
  const texts = (selector) => () =>
    page.$$eval(selector, (all) => all.map((one) => one.textContent));
  const sites = texts(".placement .chip");
  const press = (name) => page.locator(`::-p-xpath(//button[normalize-space()="${name}"])`).click();

  await page.goto(url + link({ feeder: "ieee33", ...units(4) }));
  await expect.poll(texts(".badge")).toEqual(["Proven optimal"]);
  await expect.poll(sites).toEqual(["3", "7", "12", "26"]);
  await page.click('[data-bus="18"]');
  await expect.poll(sites).toEqual(["3", "7", "12", "18", "26"]);
  await press("Undo");
  await expect.poll(sites).toEqual(["3", "7", "12", "26"]);

  await page.click("header .feeder");
  const picker = await page.waitForSelector("dialog input[type=file]");
  await picker?.uploadFile(fixture("hamlet.m"));
  await expect.poll(texts("header .feeder")).toEqual([expect.stringContaining("hamlet.m")]);
  await page.locator(`::-p-xpath(//label[normalize-space()="The paper's"])`).click();
  await expect.poll(sites).toEqual(["2", "3", "5", "8"]);
  await page.reload();
  await expect.poll(sites).toEqual(["2", "3", "5", "8"]);

  // Observability runs in the last of the four programs.
  await page.click("header .feeder");
  await page
    .locator("dialog textarea")
    .fill(link({ feeder: "ieee14", question: { goal: { observable: {} } } }));
  await press("Open the link");
  await expect.poll(texts("header .feeder")).toEqual([expect.stringContaining("14")]);
  await expect.poll(texts(".badge")).toEqual(["Proven optimal"]);
  await expect.poll(sites).toHaveLength(4);
}

test.skip(!FIREFOX, "Firefox is not installed");
test.slow();

test("the main path works in Firefox", async ({ site }) => {
  await inFirefox((page) => followMainPath(page, site));
});

test("the single file works in Firefox, from the disk", async () => {
  await inFirefox((page) => followMainPath(page, pathToFileURL(join(SITE, "pmuplan.html")).href));
});
