// Times the built page in Chromium: node tests/speed.js FEEDER UNITS [relative|absolute]
// It prints how long the search takes, and how long a click takes to recolour the feeder.

import { chromium } from "@playwright/test";
import { Planner } from "./planner.js";
import config from "./playwright.config.js";
import { serve } from "./server.js";

const RUNS = 9;
const [file, count, noise = "relative"] = process.argv.slice(2);

function report(name, times) {
  const sorted = times.map((time) => time.toFixed(1)).sort((a, b) => a - b);
  console.log(`${name}: median ${sorted[RUNS >> 1]} ms, from ${sorted[0]} to ${sorted[RUNS - 1]}`);
}

const server = await serve();
const browser = await chromium.launch(config.use?.launchOptions);
const page = await browser.newPage({ viewport: config.use?.viewport, serviceWorkers: "block" });
const planner = new Planner(page, server.url);
const idle = async () => {
  await page.locator("main[data-busy=false]").waitFor({ timeout: 0 });
  await planner.button("Stop the curve").waitFor({ state: "detached", timeout: 0 });
};
await page.goto(server.url);
await planner.pick(file);
await planner.askAsInPaper();
await planner.tab("Model");
await page.getByLabel("Noise is a share of").selectOption({ index: Number(noise === "absolute") });
await planner.tab("Plan");
const slider = page.getByRole("slider", { name: "Units" });

const searches = [];
for (let run = 0; run < RUNS; run++) {
  await slider.fill("0");
  await idle();
  await slider.fill(count);
  await idle();
  const [, time, unit] = /Proved in ([\d.]+)\s(m?s)/.exec(await planner.sentence.innerText()) ?? [];
  searches.push(Number(time) * (unit === "s" ? 1000 : 1));
}
report("Search", searches);

// The cursor goes to a unit, which each click then removes or puts back.
await planner.sites.first().click();
await planner.press("Show the whole feeder");
const { x, y, width } = (await page.locator(".spot .ring").boundingBox()) ?? {
  x: 0,
  y: 0,
  width: 0,
};
const clicks = [];
for (let run = 0; run < RUNS; run++) {
  const timer = await planner.canvas.evaluateHandle((canvas) => ({
    elapsed: new Promise((resolve) => {
      let clicked = NaN;
      canvas.addEventListener("pointerup", (event) => (clicked = event.timeStamp), { once: true });
      // A task that is queued in a frame runs after that frame has been painted.
      const painted = () =>
        requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - clicked)));
      const picture = /** @type {Element} */ (canvas.firstElementChild);
      const before = picture.innerHTML;
      const observer = new MutationObserver(() => {
        if (picture.innerHTML === before) return;
        observer.disconnect();
        painted();
      });
      observer.observe(picture, { childList: true });
    }),
  }));
  await page.mouse.click(x + width / 2, y + width / 2);
  clicks.push(await timer.evaluate(({ elapsed }) => elapsed));
  await idle();
}
report("Click to new colours", clicks);

await browser.close();
server.close();
