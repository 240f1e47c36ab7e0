import { readFileSync, readdirSync } from "node:fs";
import { branching } from "./feeders.js";
import { PAPER, expect, fixture, link, test, units, upload } from "./planner.js";

const OPTIMUM = ["3", "7", "12", "26"];
const tile = (page, name) => page.getByRole("dialog").getByRole("button", { name });

test("undo and redo, by button and by key, across a change of feeder", async ({
  planner,
  page,
}) => {
  await planner.open();
  await expect(planner.button("Undo")).toBeDisabled();
  await planner.clickBuses("18");
  await planner.pick(fixture("hamlet.m"));
  await planner.askAsInPaper();
  await expect(planner.sites).toHaveText(["2", "3", "5", "8"]);
  await planner.press("Undo");
  await expect(page.getByRole("radio", { name: "A planner's question" })).toBeChecked();
  await planner.press("Undo");
  await expect(planner.sites).toHaveText(["3", "7", "12", "18", "26"]);
  await page.keyboard.press("Control+z");
  await expect(planner.sites).toHaveText(OPTIMUM);
  await page.keyboard.press("Control+Shift+z");
  await planner.press("Redo");
  await planner.press("Redo");
  await expect(planner.sites).toHaveText(["2", "3", "5", "8"]);
  await expect(planner.button("Redo")).toBeDisabled();
});

test("Back and Forward go through the steps", async ({ planner, page }) => {
  await planner.open();
  await planner.clickBuses("18", "3");
  await page.goBack();
  await expect(planner.sites).toHaveText(["3", "7", "12", "18", "26"]);
  await page.goBack();
  await expect(planner.badge).toHaveText("Proven optimal");
  await expect(planner.sites).toHaveText(OPTIMUM);
  await page.goForward();
  await page.goForward();
  await expect(planner.sites).toHaveText(["7", "12", "18", "26"]);
});

test("holding Ctrl+Z stays within the browser's limit, and the address follows", async ({
  planner,
  page,
}) => {
  await planner.open();
  const first = page.url();
  await planner.clickBuses("18");
  const second = page.url();
  const calls = await page.evaluate(async () => {
    const calls = [];
    for (const name of ["pushState", "replaceState"]) {
      const call = history[name].bind(history);
      history[name] = (...parts) => (calls.push(Date.now()), call(...parts));
    }
    for (let press = 0; press < 301; press++) {
      const key = { key: "z", ctrlKey: true, shiftKey: press % 2 === 1, repeat: true };
      dispatchEvent(new KeyboardEvent("keydown", key));
      await new Promise((next) => setTimeout(next, 10));
    }
    return calls;
  });
  // Safari's limit is the lowest: 100 calls in any ten seconds.
  const inWindow = (from) => calls.filter((at) => from <= at && at < from + 10_000).length;
  expect(Math.max(...calls.map(inWindow))).toBeLessThan(100);
  await expect(planner.sites).toHaveText(OPTIMUM);
  await expect(page).toHaveURL(first);

  // Whatever else uses the limit up, the address follows once the browser allows it.
  await page.evaluate(() => {
    for (let call = 0; call < 300; call++) history.replaceState(history.state, "");
  });
  await planner.press("Redo");
  await expect(page).toHaveURL(second);
});

test("a link that is pasted anywhere opens", async ({ planner, page }) => {
  await planner.open();
  await page.evaluate(
    (text) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/plain", text);
      document.body.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
    },
    planner.url + link({ ...PAPER, ...units(2) }),
  );
  await expect(planner.sites).toHaveText(["3", "8"]);
});

test("work survives a reload, and a visit to the bare address", async ({ planner, page }) => {
  await planner.open();
  await planner.pick(fixture("hamlet.m"));
  await planner.askAsInPaper();
  await expect(planner.sites).toHaveText(["2", "3", "5", "8"]);
  await planner.clickBuses("3");
  await planner.choose("Angle");
  for (const comeBack of [() => page.reload(), () => page.goto(planner.url)]) {
    await comeBack();
    await expect(planner.sites).toHaveText(["2", "5", "8"]);
    await expect(page.getByRole("radio", { name: "Angle" })).toBeChecked();
  }
});

test("a scenario file holds the whole scenario", async ({ planner, page, stranger }) => {
  await planner.open({ ...PAPER, ...units(3, { forbid: ["6"] }) });
  await planner.press("Share");
  const file = await planner.download(tile(page, "Scenario file"));
  expect(JSON.parse(file.buffer.toString())).toMatchObject({
    format: "pmuplan-scenario",
    version: 1,
  });
  const other = await stranger(planner.url);
  await other.pick({ ...file, mimeType: "application/json" });
  await expect(other.field("Forbidden sites")).toHaveValue("6");
  await expect(other.error).toHaveText(await planner.error.innerText());
});

test("a file is offered when the link is long", async ({ planner, page }) => {
  await planner.open();
  await planner.press("Share");
  await expect(planner.button("Save it as a file")).toHaveCount(0);
  await page.keyboard.press("Escape");
  await planner.pick(upload("large.m", branching(1500)));
  await expect(planner.feeder).toContainText("1,500 buses");
  await planner.press("Share");
  const file = await planner.download(planner.button("Save it as a file").first());
  expect(JSON.parse(file.buffer.toString()).scenario.feeder.buses).toHaveLength(1500);
});

test("bus names stay text on the page and in every export", async ({ planner, page }) => {
  const [markup, formula] = ["<img src=x onerror=alert(1)>&", "=1+2"];
  const rows = [`grid,${markup},0.4,0.3,90,40`, `${markup},${formula},0.5,0.3,60,20`];
  await planner.open();
  await planner.pick(
    upload(
      "names.csv",
      ["Nominal voltage (kV),11", "From,To,R (ohm),X (ohm),P (kW),Q (kvar)", ...rows].join("\n"),
    ),
  );
  await expect(planner.sites).toHaveText([markup, formula]);
  await expect(planner.canvas.locator("text")).toContainText([markup]);
  await planner.press("Share");

  const csv = (await planner.download(tile(page, "Work order as CSV"))).buffer.toString();
  expect(csv).toContain(`"'${formula}"`);
  const svg = (await planner.download(tile(page, "Diagram as SVG"))).buffer.toString();
  const parsed = await page.evaluate((svg) => {
    const picture = new DOMParser().parseFromString(svg, "image/svg+xml");
    return {
      strays: picture.querySelectorAll("img, parsererror").length,
      texts: Array.from(picture.querySelectorAll("text"), (text) => text.textContent),
    };
  }, svg);
  expect(parsed).toMatchObject({
    strays: 0,
    texts: expect.arrayContaining([markup, formula, "New micro-PMU"]),
  });
  const png = (await planner.download(tile(page, "Diagram as PNG"))).buffer;
  expect([png.toString("latin1", 1, 4), png.readUInt32BE(16)]).toEqual(["PNG", 2200]);

  await tile(page, "Report").click();
  await expect(page.locator(".sheet .order")).toContainText(markup);
  await expect(page.locator("img[src=x]")).toHaveCount(0);
});

test("the report states the assumptions, and prints on one page", async ({ planner, page }) => {
  await planner.open({ ...PAPER, ...units(5, { forbid: ["2"] }) });
  await planner.press("Share");
  await tile(page, "Report").click();
  const lines = await planner.rows("Work order");
  expect(lines.map(([bus]) => bus)).toEqual(["3", "6", "8", "13", "30", "Total"]);
  await expect(planner.fact("SCADA meters")).toHaveText("At buses 17, 20, 33");
  await expect(planner.fact("No unit allowed")).toHaveText("At bus 2");
  await expect(planner.fact("Micro-PMU noise")).toHaveText(/1.00\s% of 1 p.u./);
  for (const format of ["A4", "Letter"]) {
    const pdf = (await page.pdf({ format })).toString("latin1");
    expect(pdf.match(/\/Type \/Page\b/g)).toHaveLength(1);
  }
});

// Each file holds an address that the page once wrote, with what it showed. None may be removed.
for (const name of readdirSync(fixture("links"))) {
  test(`the link ${name} still opens`, async ({ planner, page }) => {
    const { fragment, shows } = JSON.parse(readFileSync(fixture(`links/${name}`), "utf8"));
    await page.goto(planner.url + fragment);
    for (const text of shows) await expect(page.locator("main")).toContainText(text);
    await expect(planner.notice).toHaveCount(0);
  });
}
