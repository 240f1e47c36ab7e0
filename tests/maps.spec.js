// Maps and schematics, moving about them, and the files that carry coordinates.

import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { branching, estate } from "./feeders.js";
import { PAPER, expect, test, units, upload } from "./planner.js";

const CIRCUIT_7 = fileURLToPath(new URL("../../shared/feeders/opendss/epri_ckt7", import.meta.url));
const COUNT = 12;
const range = (count) => Array.from({ length: count }, (_, index) => index);
/** Only the trunk has coordinates: 13 of 50 buses. */
const trunk = (point) => range(COUNT + 1).map((n) => `t${n}, ${point(n).join(", ")}`);
const IN_FEET = (n) => [820_000 + 300 * n, 268_000 + 200 * (n % 3)];
const IN_DEGREES = (n) => [7.8 + n / 512, 48.5 + (n % 3) / 1024];

async function openEstate(planner, point) {
  await planner.open();
  await planner.pick([
    upload("Master.dss", estate(COUNT)),
    upload("places.dat", trunk(point).join("\n")),
  ]);
  await expect(planner.page.getByRole("dialog")).toContainText(
    "places.dat holds coordinates for 13 of the 50 buses",
  );
}

const centre = (planner, name) =>
  planner.bus(name).evaluate((dot) => ["cx", "cy"].map((axis) => Number(dot.getAttribute(axis))));
const tile = (page, name) => page.getByRole("dialog").getByRole("button", { name });

test("coordinates beside a master are offered, and those of the trunk make a map", async ({
  planner,
}) => {
  await openEstate(planner, IN_FEET);
  await planner.expectAccessible();
  await planner.press("places.dat");
  await expect(planner.button("Show a schematic")).toBeVisible();
  const [a, b, house] = await Promise.all(["t3", "t4", "h4"].map((bus) => centre(planner, bus)));
  expect((a[1] - b[1]) / (b[0] - a[0])).toBeCloseTo(200 / 300, 1);
  expect(Math.hypot(house[0] - b[0], house[1] - b[1])).toBeLessThan(b[0] - a[0]);
});

test("EPRI circuit 7 is drawn as a map", async ({ planner }) => {
  test.skip(!existsSync(CIRCUIT_7), "The published feeder is not there.");
  await planner.open();
  await planner.pick(CIRCUIT_7, "Choose a folder");
  await expect(planner.feeder).toContainText("1,255 buses");
  await expect(planner.button("Show a schematic")).toBeVisible();
});

test("without them there is a schematic, and no GeoJSON", async ({ planner, page }) => {
  await openEstate(planner, IN_FEET);
  await planner.press("none");
  await expect(planner.feeder).toContainText("50 buses");
  await expect(planner.button("Show a schematic")).toHaveCount(0);
  await planner.press("Share");
  await tile(page, "Map as GeoJSON").click();
  await expect(planner.notice).toContainText("it has no coordinates");
});

for (const { point, axes, about } of [
  { point: IN_FEET, axes: "x,y", about: "which are not longitude and latitude" },
  { point: IN_DEGREES, axes: "longitude,latitude", about: "in longitude and latitude" },
]) {
  test(`a link's GeoJSON and CSV have the file's own ${axes}`, async ({ planner, stranger }) => {
    await openEstate(planner, point);
    await planner.press("places.dat");
    await expect(planner.feeder).toContainText("50 buses");
    await planner.press("Share");
    const other = await stranger(await planner.page.getByLabel("The link").inputValue());
    await other.press("Share");
    await expect(tile(other.page, "Map as GeoJSON")).toContainText(about);
    await other.expectAccessible();

    const map = await other.download(tile(other.page, "Map as GeoJSON"));
    const { features } = JSON.parse(map.buffer.toString());
    const all = (kind) => features.filter(({ properties }) => properties.kind === kind);
    expect(all("line").map(({ geometry }) => geometry)).toEqual(
      range(COUNT).map((n) => ({ type: "LineString", coordinates: [point(n), point(n + 1)] })),
    );
    const csv = (await other.download(tile(other.page, "Work order as CSV"))).buffer.toString();
    expect(csv).toContain(`,assumptions,${axes}\r\n`);
    expect(all("new unit")).toHaveLength(4);
    for (const { geometry, properties } of all("new unit")) {
      const coordinates = point(Number(properties.bus.slice(1)));
      expect(geometry).toEqual({ type: "Point", coordinates });
      expect(csv).toMatch(new RegExp(`^"${properties.bus}",.*,${coordinates.join()}\r$`, "m"));
    }
  });
}

test("a transformer's many services do not make a schematic tall", async ({ planner }) => {
  const services = range(120).map((n) => `hub,house${n},0.5,0.1,5,1`);
  const headings = ["Nominal voltage (kV),11", "From,To,R (ohm),X (ohm),P (kW),Q (kvar)"];
  await planner.open();
  await planner.pick(upload("fan.csv", [...headings, "grid,hub,1,1,0,0", ...services].join("\n")));
  await expect(planner.feeder).toContainText("122 buses");
  await expect(planner.bus("house7")).toBeVisible();
  const rows = await planner.canvas
    .locator("[data-bus]")
    .evaluateAll((dots) => new Set(dots.map((dot) => dot.getAttribute("cy"))).size);
  expect(rows).toBeLessThan(20);
});

test("the badges of neighbouring units do not cover each other", async ({ planner, page }) => {
  await page.setViewportSize({ width: 390, height: 800 });
  const placement = ["3", "4", "5", "6", "7", "8"];
  await planner.open({
    feeder: "ieee69",
    placement,
    view: { tab: "explain", explanation: "rollout" },
  });
  const badges = planner.canvas.locator(".rank");
  await expect(badges).toHaveCount(6);
  const boxes = await badges.evaluateAll((all) =>
    all.map((one) => one.getBoundingClientRect().toJSON()),
  );
  for (const [index, a] of boxes.entries())
    for (const b of boxes.slice(0, index))
      expect(Math.abs(a.x - b.x) > a.width + 6 || Math.abs(a.y - b.y) > 16).toBe(true);
});

test("a chart's line shows as a rim where another lies on it", async ({ planner, page }) => {
  await planner.open({ ...PAPER, ...units(4), view: { screen: "experiments" } });
  await page.getByRole("button", { name: "Optimum, greedy and relaxation" }).click();
  await expect(page.locator(".experiments").getByRole("status")).toHaveText("Done");
  // Each symbol starts at its point, and several methods find the same single unit.
  const symbols = await page
    .getByRole("figure")
    .first()
    .getByRole("application")
    .locator('path[d$="Z"]')
    .evaluateAll((all) =>
      all.map(
        (path) => `${path.getAttribute("d")?.split("m")[0]} ${path.getAttribute("stroke-width")}`,
      ),
    );
  const first = symbols.filter((symbol) => symbol.startsWith(symbols[0].replace(/[\d.]+$/, "")));
  expect(first.length).toBeGreaterThan(1);
  expect(new Set(first).size).toBe(Math.min(first.length, 4));
});

test("a large feeder follows the hand without being drawn again, until it rests", async ({
  planner,
  page,
}) => {
  await planner.open();
  await planner.pick(upload("large.m", branching(5000)));
  await expect(planner.feeder).toContainText("5,000 buses");
  await planner.fill("Number of units", "0");
  const seen = await planner.canvas.evaluate(async (canvas) => {
    const name = () => canvas.querySelector("text[font-weight]")?.getBoundingClientRect().x ?? NaN;
    const frame = () => new Promise((next) => requestAnimationFrame(next));
    const { x, y, width, height } = canvas.getBoundingClientRect();
    const wheel = { deltaY: -5, clientX: x + width / 2, clientY: y + height / 2, bubbles: true };
    const [picture, start] = [canvas.querySelector("svg"), name()];
    for (let step = 0; step < 5; step++) canvas.dispatchEvent(new WheelEvent("wheel", wheel));
    await frame();
    const [isSame, moving] = [picture?.isConnected, name()];
    while (picture?.isConnected) await frame();
    return { isSame, start, moving, resting: name() };
  });
  expect(seen.isSame).toBe(true);
  expect(Math.abs(seen.moving - seen.start)).toBeGreaterThan(8);
  expect(Math.abs(seen.resting - seen.moving)).toBeLessThan(3);
  await expect(page.locator(".drawn")).toHaveCSS("transform", "none");
});
