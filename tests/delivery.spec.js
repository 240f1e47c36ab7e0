import { appendFileSync, cpSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { PAPER, Planner, expect, fixture, link, test, units } from "./planner.js";
import { SITE, serve } from "./server.js";

const buildOf = (folder) =>
  /data-build="(\w+)"/.exec(readFileSync(join(folder, "index.html"), "utf8"))?.[1] ?? "";
const buildIn = (page) => page.locator("html").getAttribute("data-build");

function copyOfSite(info) {
  const folder = info.outputPath("site");
  cpSync(SITE, folder, { recursive: true });
  return folder;
}

/** Replaces the build in `folder` by one named "next". */
function publishNext(folder) {
  const old = buildOf(folder);
  renameSync(join(folder, old), join(folder, "next"));
  for (const file of ["index.html", "sw.js"].map((name) => join(folder, name)))
    writeFileSync(file, readFileSync(file, "utf8").replaceAll(old, "next"));
}

async function openHamlet(planner) {
  await planner.pick(fixture("hamlet.m"));
  await planner.askAsInPaper();
  await planner.expectObjective(28_336_224);
}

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

test("an open tab never runs the next build's workers, and offers to reload", async ({
  page,
}, info) => {
  const folder = copyOfSite(info);
  const server = await serve(folder);
  const planner = new Planner(page, server.url);
  await planner.open();
  publishNext(folder);
  await planner.clickBuses("18");
  await planner.pick(fixture("hamlet.m"));
  await expect(planner.notice.filter({ hasText: "A new version is ready" })).toBeVisible();
  expect(server.sent.filter(({ name }) => /^(solver|reader)/.test(name))).toEqual([]);
  await Promise.all([page.waitForEvent("load"), planner.press("Reload")]);
  expect(await buildIn(page)).toBe("next");
  await expect(planner.sites).toHaveText(["3", "7", "12", "18", "26"]);
  await openHamlet(planner);
  server.close();
});

test.describe("with the service worker", () => {
  test.use({ serviceWorkers: "allow" });

  async function visit(page, folder, options) {
    const server = await serve(folder, options);
    const planner = new Planner(page, server.url);
    await planner.open();
    await page.waitForFunction(() => navigator.serviceWorker.controller !== null);
    return { server, planner };
  }

  for (const redirect of [false, true]) {
    const host = redirect ? "a host that redirects to index.html" : "a plain host";
    test(`after one visit to ${host} it works with no server, files included`, async ({ page }) => {
      const { server, planner } = await visit(page, SITE, { redirect });
      server.close();
      await page.goto("about:blank");
      await planner.open();
      await openHamlet(planner);
    });
  }

  test("a new version waits until it is whole and wanted, and keeps the work", async ({
    page,
  }, info) => {
    const folder = copyOfSite(info);
    const { server, planner } = await visit(page, folder);
    await planner.clickBuses("18");

    publishNext(folder);
    const reader = join(folder, "next/reader.js");
    appendFileSync(reader, "// of yet another build\n");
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

    cpSync(join(SITE, buildOf(SITE), "reader.js"), reader);
    await look();
    await expect(planner.notice).toContainText("A new version is ready");
    await page.reload();
    expect(await buildIn(page)).toBe(buildOf(SITE));
    await Promise.all([page.waitForEvent("load"), planner.press("Reload")]);
    expect(await buildIn(page)).toBe("next");
    await expect(planner.sites).toHaveText(["3", "7", "12", "18", "26"]);
    expect(await page.evaluate(() => caches.keys())).toHaveLength(1);
    server.close();
  });

  test("a hard reload takes the new version whole, beside a tab of the old", async ({
    page,
    context,
  }, info) => {
    const folder = copyOfSite(info);
    const { server, planner: old } = await visit(page, folder);
    const planner = new Planner(await context.newPage(), server.url);
    await planner.open({ ...PAPER, ...units(3) });
    publishNext(folder);

    const asked = [];
    planner.page.on("request", (request) => asked.push(request.url()));
    const browser = await context.newCDPSession(planner.page);
    await Promise.all([
      planner.page.waitForEvent("load"),
      browser.send("Page.reload", { ignoreCache: true }),
    ]);
    expect(await buildIn(planner.page)).toBe("next");
    await planner.settled();
    await openHamlet(planner);
    const programs = asked.filter((url) => /\.(js|wasm)$/.test(url) && !url.endsWith("/sw.js"));
    expect(new Set(programs.map((url) => url.split("/").at(-2)))).toEqual(new Set(["next"]));

    await expect(old.notice).toContainText("A new version is ready");
    await expect(planner.notice).toHaveCount(0);
    await openHamlet(old);
    server.close();
  });
});

test.describe("the single file", () => {
  test("works alone on a disk, workers, experiments and a reload included", async ({
    page,
  }, info) => {
    const file = info.outputPath("my course.html");
    cpSync(join(SITE, "pmuplan.html"), file);
    const planner = new Planner(page, pathToFileURL(file).href);
    const faults = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("requestfailed", (request) => faults.push(request.url()));
    await planner.open();
    await expect(planner.sites).toHaveText(["3", "7", "12", "26"]);
    await openHamlet(planner);
    await page.reload();
    await planner.expectObjective(28_336_224);
    await planner.choose("Observe");
    await expect(planner.badge).toHaveText("Proven optimal");
    await planner.expectAccessible();
    expect(faults).toEqual([]);
  });

  test("takes a pasted link, and gives one that names no folder", async ({
    browser,
    page,
    planner,
  }) => {
    await planner.open();
    await planner.press("Share");
    const anchor = page.getByRole("link", { name: "pmuplan as one file" });
    const { buffer } = await planner.download(anchor);
    expect(buffer.equals(readFileSync(join(SITE, "pmuplan.html")))).toBe(true);

    const alone = new Planner(
      await browser.newPage(),
      pathToFileURL(join(SITE, "pmuplan.html")).href,
    );
    const paste = async (into, text) => {
      await into.feeder.click();
      await into.page.getByLabel("Pasted table or link").fill(text);
      await into.press("Open the link");
    };
    await alone.open();
    const address = planner.url + link({ ...PAPER, ...units(5) });
    await paste(alone, address.slice(0, -9));
    await expect(alone.notice).toContainText("damaged or was cut short");
    await paste(alone, ` <${address.slice(0, 90)}\n${address.slice(90)}>\n`);
    await expect(alone.sites).toHaveText(["3", "6", "8", "13", "30"]);

    await alone.press("Share");
    const shared = await alone.page.getByLabel("The link").inputValue();
    expect(shared).toMatch(/^pmuplan\.html#v1\./);
    await page.keyboard.press("Escape");
    await paste(planner, shared);
    await expect(planner.sites).toHaveText(["3", "6", "8", "13", "30"]);
    await alone.page.close();
  });
});

test.describe("under a Content-Security-Policy", () => {
  const docs = readFileSync(new URL("../docs/hosting.md", import.meta.url), "utf8");
  const policies = Array.from(docs.matchAll(/Content-Security-Policy: (.+)/g), (match) => match[1]);
  const under = (policy) => serve(SITE, { headers: { "Content-Security-Policy": policy } });
  test.use({ serviceWorkers: "allow" });

  for (const [index, name] of ["", "pmuplan.html"].entries()) {
    test(`the one in the docs is enough for ${name || "the site"}`, async ({ page }) => {
      const server = await under(policies[index]);
      const planner = new Planner(page, server.url + name);
      const errors = [];
      page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
      await planner.open();
      await openHamlet(planner);
      await planner.press("Share");
      const png = await planner.download(page.getByRole("button", { name: "Diagram as PNG" }));
      expect(png.buffer.toString("latin1", 1, 4)).toBe("PNG");
      if (!name) await page.waitForFunction(() => navigator.serviceWorker.controller !== null);
      expect(errors).toEqual([]);
      server.close();
    });
  }

  test("the splash names what a stricter one lacks", async ({ page }) => {
    for (const [allowed, stricter, named] of [
      [" 'wasm-unsafe-eval'", "", "script-src 'wasm-unsafe-eval'"],
      ["worker-src 'self' blob:", "worker-src 'self'", "worker-src blob:"],
      ["style-src 'unsafe-inline'", "style-src 'self'", "style-src 'unsafe-inline'"],
      ["connect-src 'self'", "connect-src 'none'", "connect-src 'self'"],
    ]) {
      const server = await under(policies[0].replace(allowed, stricter));
      await page.goto(server.url);
      await expect(page.getByRole("alert")).toContainText(named);
      server.close();
    }
  });
});

test("the splash names what the browser or the host lacks", async ({ browser, site }, info) => {
  const splash = async (url, text, prepare = () => {}) => {
    const page = await browser.newPage();
    await page.addInitScript(prepare);
    await page.goto(url);
    await expect(page.getByRole("alert")).toContainText(text);
    await page.close();
  };
  await splash(site, "no WebAssembly", () => Reflect.deleteProperty(window, "WebAssembly"));
  await splash(site, "lacks WebAssembly SIMD", () => (WebAssembly.validate = () => false));
  await splash(site, "light-dark()", () => (CSS.supports = () => false));
  await splash(pathToFileURL(join(SITE, "index.html")).href, "open pmuplan.html");

  const folder = copyOfSite(info);
  rmSync(join(folder, buildOf(folder), "page_bg.wasm"));
  const server = await serve(folder);
  await splash(server.url, "does not have page_bg.wasm");
  server.close();

  const page = await browser.newPage({ javaScriptEnabled: false });
  await page.goto(site);
  await expect(page.locator("#splash noscript p")).toBeVisible();
  await page.close();
});

for (const [name, sandbox] of [
  ["", ""],
  ["pmuplan.html", "sandbox=allow-scripts"],
]) {
  test(`in a frame, ${name || "the site"} leaves the wheel and the history to the course's page`, async ({
    page,
  }) => {
    const source = `./${name}${link({ feeder: "ieee33", ...units(4) })}`;
    const frame = `<iframe src="${source}" ${sandbox} width="1300" height="800"></iframe>`;
    const pages = { "course.html": `<!doctype html>${frame}<div style="height: 300vh"></div>` };
    const server = await serve(SITE, { pages });
    await page.goto(`${server.url}course.html`);
    // A frame finds its elements as a page does.
    const planner = new Planner(/** @type {any} */ (page.frames()[1]), server.url);
    await planner.settled();
    const entries = await page.evaluate(() => history.length);
    await planner.clickBuses("18", "3");
    await planner.press("Undo");
    await expect(planner.sites).toHaveText(["3", "7", "12", "18", "26"]);
    expect(await page.evaluate(() => history.length)).toBe(entries);

    const place = () => planner.bus("12").getAttribute("cx");
    const before = await place();
    await planner.bus("10").hover();
    await page.mouse.wheel(0, 60);
    await expect.poll(() => page.evaluate(() => scrollY)).toBe(60);
    await expect(planner.canvas).toContainText("and scroll to zoom");
    expect(await place()).toBe(before);
    await page.keyboard.down("Control");
    await page.mouse.wheel(0, -20);
    await expect.poll(place).not.toBe(before);
    expect(await page.evaluate(() => scrollY)).toBe(60);
    server.close();
  });
}
