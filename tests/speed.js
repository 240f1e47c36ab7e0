// Times the built page in Chromium. docs/page.md says what each part measures.
//   node tests/speed.js FEEDER UNITS [relative|absolute|planner] [--runs N] [--parts A,B]

import { statSync } from "node:fs";
import { parseArgs } from "node:util";
import { chromium } from "@playwright/test";
import { timeFrames } from "./frames.js";
import { Planner } from "./planner.js";
import config from "./playwright.config.js";
import { serve } from "./server.js";

const { positionals, values } = parseArgs({
  allowPositionals: true,
  options: {
    runs: { type: "string", default: "9" },
    parts: { type: "string", default: "search,click" },
  },
});
const [feeder, count, question = "relative"] = positionals;

/** `once` gives a time in ms under each name. */
async function report(once) {
  const runs = [];
  while (runs.length < Number(values.runs)) runs.push(await once());
  for (const name of Object.keys(runs[0])) {
    const times = runs.map((run) => run[name].toFixed(1)).sort((a, b) => a - b);
    console.log(
      `${name}: median ${times[times.length >> 1]} ms, from ${times[0]} to ${times.at(-1)}`,
    );
  }
}

/** A first visit that has shown its placement. The page keeps the last search's outcome. */
async function visit() {
  const page = await browser.newPage({ viewport: config.use?.viewport, serviceWorkers: "block" });
  page.setDefaultTimeout(0);
  await page.addInitScript(() => {
    window.Worker = class extends Worker {
      constructor(script) {
        super(script);
        this.addEventListener("message", ({ data }) => {
          if (data[0] === "Done" && data[1]?.status) Object.assign(window, { outcome: data[1] });
        });
      }
    };
  });
  const planner = new Planner(page, server.url);
  await planner.open();
  return planner;
}

const idle = ({ page }) => page.locator("main[data-busy=false]").waitFor();
const pick = (planner) =>
  planner.pick(feeder, statSync(feeder).isDirectory() ? "Choose a folder" : "Choose files");

async function setUnits(planner, units) {
  await planner.field("Number of units").fill(units);
  await planner.field("Number of units").press("Enter");
  await idle(planner);
}

/** The feeder with no unit, and with the curve stopped. */
async function prepare() {
  const planner = await visit();
  await pick(planner);
  await planner.press("Got it");
  await setUnits(planner, "0");
  if (question !== "planner") {
    await planner.choose("The paper's");
    await idle(planner);
    await planner.tab("Model");
    const noise = planner.page.getByLabel("Noise is a share of");
    await noise.selectOption({ index: Number(question === "absolute") });
    await planner.tab("Plan");
    await idle(planner);
  }
  if (await planner.button("Stop the curve").isVisible()) await planner.press("Stop the curve");
  return planner;
}

async function search(planner) {
  await setUnits(planner, "0");
  await setUnits(planner, count);
  const { status, seconds } = await planner.page.evaluate(() => Reflect.get(window, "outcome"));
  return { [`Search (${status})`]: 1000 * seconds };
}

/** The pointer is on a unit, which each click then removes or puts back. */
async function click(planner, { x, y, width }) {
  const timer = await planner.canvas.evaluateHandle((canvas) => ({
    elapsed: new Promise((resolve) => {
      let clicked = NaN;
      canvas.addEventListener("pointerup", (event) => (clicked = event.timeStamp), { once: true });
      // A task that is queued in a frame runs after that frame has been painted.
      const painted = () =>
        requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - clicked)));
      const picture = /** @type {Element} */ (canvas.querySelector(".drawn"));
      const before = picture.innerHTML;
      const observer = new MutationObserver(() => {
        if (picture.innerHTML === before) return;
        observer.disconnect();
        painted();
      });
      observer.observe(picture, { childList: true });
    }),
  }));
  await planner.page.mouse.click(x + width / 2, y + width / 2);
  const elapsed = await timer.evaluate(({ elapsed }) => elapsed);
  await idle(planner);
  return { "Click to new colours": elapsed };
}

/** From the choice of files, or the change of address, in a browser that has not seen them. */
async function open(source, action) {
  const planner = await visit();
  const timer = await planner.page.evaluateHandle(() => {
    let start = NaN;
    for (const type of ["change", "popstate"])
      addEventListener(type, () => (start = performance.now()), { capture: true, once: true });
    const text = (selector) => document.querySelector(selector)?.textContent;
    const [name, error] = [text("header .name"), text(".score .value")];
    const until = async (holds) => {
      while (!holds()) await new Promise(requestAnimationFrame);
      await new Promise((painted) => setTimeout(painted));
      return performance.now() - start;
    };
    const isOpen = () => ![name, "Opening…"].includes(text("header .name"));
    const isPlaced = () =>
      text(".placement .chip") && ![error, "–"].includes(text(".score .value"));
    return { times: Promise.all([until(isOpen), until(() => isOpen() && isPlaced())]) };
  });
  await action(planner);
  const [shown, placed] = await timer.evaluate(({ times }) => times);
  await planner.page.close();
  return { [`${source} to feeder`]: shown, [`${source} to first placement`]: placed };
}

const PARTS = {
  async search() {
    const planner = await prepare();
    await report(() => search(planner));
    await planner.page.close();
  },
  async click() {
    const planner = await prepare();
    await setUnits(planner, count);
    await planner.sites.first().click();
    await planner.press("Show the whole feeder");
    const unit = await planner.page.locator(".spot .ring").boundingBox();
    await report(() => click(planner, unit ?? { x: 0, y: 0, width: 0 }));
    await planner.page.close();
  },
  async opening() {
    await report(() => open("Files", pick));
    const planner = await prepare();
    await planner.field("Number of units").fill(count);
    await planner.field("Number of units").press("Enter");
    await planner.press("Share");
    const address = await planner.page.getByLabel("The link").inputValue();
    await planner.page.close();
    await report(() => open("Link", ({ page }) => page.goto(address)));
  },
  async frames() {
    const planner = await prepare();
    await timeFrames(planner);
    await planner.page.close();
  },
};

const server = await serve();
const browser = await chromium.launch(config.use?.launchOptions);
for (const part of values.parts.split(",")) await PARTS[part]();
await browser.close();
server.close();
