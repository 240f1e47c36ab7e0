// The page as a user drives it, and the fixture that every test runs in.

import { readFile } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { deflateSync } from "node:zlib";
import { AxeBuilder } from "@axe-core/playwright";
import { test as base, expect } from "@playwright/test";
import { serve } from "./server.js";

export { expect };

/** The built-in study `paper-33`: the paper's meters and empty buses, under absolute noise. */
export const PAPER = {
  feeder: "ieee33",
  conditions: { noise: "absolute", zib: ["15", "31"], scada: ["17", "20", "33"] },
};

export const PHONE = { viewport: { width: 375, height: 740 }, hasTouch: true, isMobile: true };

export const units = (count, more = {}) => ({ question: { goal: { units: count }, ...more } });
export const link = (scenario) =>
  `#v1.${deflateSync(JSON.stringify(scenario)).toString("base64url")}`;
export const fixture = (name) => fileURLToPath(new URL(`fixtures/${name}`, import.meta.url));
export const upload = (name, text) => ({ name, mimeType: "text/plain", buffer: Buffer.from(text) });
/** The first number in a text. The page writes very large and very small ones with an exponent. */
export const number = (text) => Number(/[\d.]+(e-?\d+)?/.exec(text.replaceAll(",", ""))?.[0]);

/** Every figure in percent that a text has. */
export const percents = (text) =>
  Array.from(text.matchAll(/[\d.,]+(e-?\d+)?(?=\s%)/g), ([figure]) => number(figure));

export async function drop(page, name, text) {
  const dataTransfer = await page.evaluateHandle(
    ([name, text]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], name));
      return transfer;
    },
    [name, text],
  );
  await page.dispatchEvent("main", "dragover", { dataTransfer });
  await expect(page.getByText("Drop a feeder to open it")).toBeVisible();
  await page.dispatchEvent("main", "drop", { dataTransfer });
}

export class Planner {
  /** @param {import("@playwright/test").Page} page */
  constructor(page, url) {
    this.page = page;
    this.url = url;
    this.badge = page.locator(".badge");
    this.sentence = page.locator(".sentence");
    this.error = page.locator(".score .value");
    this.sites = page.locator(".placement .chip");
    this.notice = page.locator(".notice");
    this.feeder = page.locator("header .feeder");
    this.welcome = page.getByRole("region", { name: "Welcome" });
    this.canvas = page.getByRole("application", { name: "Feeder diagram" });
  }

  /** Opens the page, on a scenario if one is given, and waits for its answer. */
  async open(scenario) {
    await this.page.goto(this.url + (scenario ? link(scenario) : ""));
    await this.start();
  }

  /** Waits for the answer, and goes past the welcome of a first visit. */
  async start() {
    await this.settled();
    if (await this.welcome.isVisible()) await this.way("Try it").click();
  }

  way(name) {
    return this.welcome.getByRole("button", { name });
  }

  async settled() {
    await expect(this.page.locator("main")).toHaveAttribute("data-busy", "false");
  }

  button(name) {
    return this.page.getByRole("button", { name, exact: true });
  }

  async press(name) {
    await this.button(name).click();
  }

  async tab(name) {
    await this.page.getByRole("tab", { name }).click();
  }

  async choose(name) {
    await this.page.getByRole("radio", { name, exact: true }).check();
  }

  field(name) {
    return this.page.getByRole("textbox", { name: new RegExp(`^${name}`) });
  }

  async fill(name, text) {
    await this.field(name).fill(text);
    await this.field(name).press("Enter");
    await this.settled();
  }

  bus(name) {
    return this.canvas.locator(`[data-bus=${JSON.stringify(name)}]`);
  }

  async clickBuses(...names) {
    for (const name of names) {
      await this.bus(name).click();
      await this.settled();
    }
  }

  /** The value beside a term in a list of facts. */
  fact(term) {
    return this.page.locator(`.facts div:has(> dt:text-is("${term}")) > dd`);
  }

  async expectObjective(expected, tolerance = 2e-4) {
    const ratio = async () =>
      Math.abs(number(await this.fact("Objective").innerText()) / expected - 1);
    await expect.poll(ratio).toBeLessThan(tolerance);
  }

  /** The text of each cell of a table's body. */
  async rows(name) {
    const rows = this.page.getByRole("table", { name }).locator("tbody tr");
    await rows.first().waitFor();
    return rows.evaluateAll((all) =>
      all.map((row) =>
        Array.from(row.children, (cell) => (cell.querySelector(".chip") ?? cell).textContent ?? ""),
      ),
    );
  }

  async pick(files, picker = "Choose files") {
    await this.feeder.click();
    await this.page.getByLabel(picker).setInputFiles(files);
  }

  /** Waits for a file to open, and asks the paper's question in place of the planner's. */
  async askAsInPaper() {
    await this.button("Got it").waitFor();
    await this.choose("The paper's");
    await expect(this.page.locator(".score .title")).toHaveText("Worst-case error");
  }

  async select(name, label) {
    await this.page.getByRole("combobox", { name, exact: true }).selectOption({ label });
    await this.settled();
  }

  /** Clicks something that saves a file, and gives the file. */
  async download(button) {
    const [download] = await Promise.all([this.page.waitForEvent("download"), button.click()]);
    return { name: download.suggestedFilename(), buffer: await readFile(await download.path()) };
  }

  /** The points of each series of a chart, from its CSV. */
  async series(title) {
    const chart = this.page.getByRole("figure", { name: title });
    const { buffer } = await this.download(chart.getByRole("button", { name: "CSV" }));
    /** @type {Record<string, number[][]>} */
    const series = {};
    for (const row of buffer.toString().trim().split("\r\n").slice(1)) {
      const [name, x, y] = row.split(",");
      (series[name.replaceAll('"', "")] ??= []).push([Number(x), Number(y)]);
    }
    return series;
  }

  async expectAccessible() {
    const { violations } = await new AxeBuilder({ page: this.page }).analyze();
    expect(
      violations.flatMap(({ id, nodes }) =>
        nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`),
      ),
    ).toEqual([]);
  }
}

/**
 * `planner` is the page under test, and `stranger` opens an address in a fresh context. A test
 * fails if either throws, logs an error or asks another origin for anything.
 * @type {import("@playwright/test").Fixtures<
 *   { site: string, planner: Planner, stranger: (url: string) => Promise<Planner> }, {},
 *   import("@playwright/test").PlaywrightTestArgs, import("@playwright/test").PlaywrightWorkerArgs
 * >}
 */
const fixtures = {
  // eslint-disable-next-line no-empty-pattern -- Playwright reads the pattern.
  site: async ({}, use) => {
    const server = await serve();
    await use(server.url);
    server.close();
  },
  planner: async ({ page, site }, use) => {
    const faults = watch(page);
    await use(new Planner(page, site));
    expect(faults).toEqual([]);
  },
  stranger: async ({ browser, site }, use) => {
    const context = await browser.newContext();
    const page = await context.newPage();
    const faults = watch(page);
    await use(async (url) => {
      const planner = new Planner(page, site);
      await page.goto(url);
      await planner.settled();
      return planner;
    });
    await context.close();
    expect(faults).toEqual([]);
  },
};

export const test = base.extend(fixtures);

/** @param {import("@playwright/test").Page} page */
function watch(page) {
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.context().on("request", (request) => {
    const { origin } = new URL(request.url());
    if (!request.isNavigationRequest() && origin !== new URL(page.url()).origin)
      faults.push(`request to ${request.url()}`);
  });
  return faults;
}
