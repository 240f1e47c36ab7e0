import { execFileSync } from "node:child_process";
import { appendFileSync, cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Planner, expect, fixture, test } from "./planner.js";
import { SITE, serve } from "./server.js";

const inRepository = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

test("a first visit downloads at most 1 MB, compressed, before it shows a placement", async ({
  page,
}) => {
  const server = await serve(SITE, { compress: true });
  const planner = new Planner(page, server.url);
  await planner.open();
  await expect(planner.sites).toHaveCount(4);
  server.close();
  const bytes = server.sent.reduce((sum, file) => sum + file.bytes, 0);
  console.log(`The first visit downloads ${bytes} bytes.`);
  expect(bytes).toBeLessThanOrEqual(1_000_000);
});

test("the solver built for speed is loaded once a feeder needs it", async ({ page }) => {
  const server = await serve();
  const planner = new Planner(page, server.url);
  const solvers = () => server.sent.filter(({ name }) => name === "solver_bg.wasm");
  await planner.open();
  await planner.clickBuses("18");
  expect(solvers()).toHaveLength(0);
  await planner.feeder.click();
  await planner.press("IEEE 123-node feeder, three-phase");
  await expect(planner.feeder).toContainText("123-node");
  await expect(planner.badge).toHaveText("Proven optimal");
  expect(solvers()).toHaveLength(1);
  server.close();
});

test.describe("with the service worker", () => {
  test.use({ serviceWorkers: "allow" });

  async function visit(page, folder) {
    const server = await serve(folder);
    const planner = new Planner(page, server.url);
    await planner.open();
    await page.waitForFunction(() => navigator.serviceWorker.controller !== null);
    return { server, planner };
  }

  test("after one visit it works with no server, files included", async ({ page }) => {
    const { server, planner } = await visit(page, SITE);
    server.close();
    await page.goto("about:blank");
    await planner.open();
    await planner.pick(fixture("hamlet.m"));
    await planner.askAsInPaper();
    await planner.expectObjective(28_336_224);
  });

  test("a new version waits until it is whole and wanted, and keeps the work", async ({
    page,
  }, info) => {
    const folder = info.outputPath("site");
    cpSync(SITE, folder, { recursive: true });
    const { server, planner } = await visit(page, folder);
    await planner.clickBuses("18");
    const build = () => page.locator("html").getAttribute("data-build");
    const old = (await build()) ?? "";

    // Publishes a changed build as Trunk would, but with one file still to arrive.
    const [index, worker] = ["index.html", "worker.js"].map((name) => join(folder, name));
    writeFileSync(index, readFileSync(index, "utf8").replace(old, "UNSTAMPED_BUILD"));
    cpSync(inRepository("public/sw.js"), join(folder, "sw.js"));
    appendFileSync(worker, "// newer\n");
    execFileSync("sh", [inRepository("scripts/stamp")], {
      env: { ...process.env, TRUNK_STAGING_DIR: folder },
    });
    cpSync(join(SITE, "worker.js"), worker);
    const look = () =>
      page.evaluate(async () => {
        const registration = await navigator.serviceWorker.ready;
        await registration.update();
        const next = registration.installing;
        if (next) await new Promise((changed) => next.addEventListener("statechange", changed));
        return next?.state;
      });
    expect(await look()).toBe("redundant");
    await expect(planner.notice).toHaveCount(0);

    appendFileSync(worker, "// newer\n");
    await look();
    await expect(planner.notice).toContainText("A new version is ready");
    await page.reload();
    expect(await build()).toBe(old);
    await Promise.all([page.waitForEvent("load"), planner.press("Reload")]);
    expect(await build()).not.toBe(old);
    await expect(planner.sites).toHaveText(["3", "7", "12", "18", "26"]);
    expect(await page.evaluate(() => caches.keys())).toHaveLength(1);
    server.close();
  });
});
