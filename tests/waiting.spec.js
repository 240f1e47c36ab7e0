// What the page shows, and lets the user do, while the engine works.

import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { branching } from "./feeders.js";
import { expect, fixture, number, test, units, upload } from "./planner.js";

const LARGE = fileURLToPath(new URL("../../shared/feeders/opendss/ieee8500", import.meta.url));
/** Classic cuts are far from a proof here for minutes. */
const SLOW = {
  feeder: "synthetic-446",
  search: { method: "benders-classic", time_limit_s: 600 },
  ...units(10),
};

/** @param {import("./planner.js").Planner} planner */
async function expectCurveToAgree(planner, count) {
  const series = await planner.series("Error against units");
  const points = series["Best found"] ?? series["Proven optimum"];
  const headline = number(await planner.error.innerText());
  expect(points.map(([units]) => units)).toContain(count);
  for (const [index, [units, error]] of points.entries()) {
    if (units >= count) expect(error).toBeLessThan(headline * 1.005);
    if (index > 0) expect(error).toBeLessThanOrEqual(points[index - 1][1]);
  }
}

for (const [program, step] of [
  ["reader", "Reading the files"],
  ["solver", "setting up the model"],
]) {
  test(`Stop works at the step "${step}", and changes nothing`, async ({ planner, page }) => {
    const { promise: gate, resolve: open } = gated();
    await page.route(new RegExp(`${program}_bg`), (route) => gate.then(() => route.continue()));
    await planner.open();
    await planner.clickBuses("18");
    await planner.pick(fixture("hamlet.m"));
    await expect(page.locator(".setting-up")).toContainText(new RegExp(`${step}.*1\\ss`));
    await planner.expectAccessible();
    await planner.press("Stop setting up");
    await expect(planner.notice).toContainText("Stopped. Nothing has changed.");
    await expect(page.locator(".setting-up")).toHaveCount(0);
    open();
    await planner.settled();
    await expect(planner.sites).toHaveText(["3", "7", "12", "18", "26"]);
    await planner.pick(fixture("hamlet.m"));
    await expect(planner.feeder).toContainText("hamlet.m");
  });
}

function gated() {
  let resolve = () => {};
  const promise = new Promise((done) => (resolve = () => done(undefined)));
  return { promise, resolve };
}

test("the curve yields to the search, takes its result, and gives no advice without bounds", async ({
  planner,
  page,
}) => {
  await planner.open({ ...SLOW, ...units(0) });
  await expect(planner.button("Stop the curve")).toBeVisible();
  await page.getByRole("slider", { name: "Units" }).fill("39");
  await expect(page.locator(".curve")).toContainText("The curve waits for the search.");
  await expect(planner.sentence).toContainText("None can be below");
  await planner.press("Stop");
  await planner.settled();
  await expectCurveToAgree(planner, 39);
  await expect(page.locator(".curve")).toContainText("Each optimum lies between the two lines.");
  await planner.press("Finish the curve");
  await expect(page.locator(".curve")).toContainText("Working out the curve");
});

test("an explanation waits for the search, and holds up neither a click nor Stop", async ({
  planner,
  page,
}) => {
  await planner.open();
  await planner.pick(upload("large.m", branching(6000)));
  await planner.askAsInPaper();
  await planner.tab("Model");
  await page.getByLabel("Method").selectOption({ label: "Benders, classic" });
  await planner.tab("Explain");
  await planner.choose("Next unit");
  await expect(page.getByText("This waits for the search.")).toBeVisible();
  await planner.press("Stop");
  await planner.rows("Best sites for one more unit");
  await planner.button("Add").first().click();
  await expect(planner.badge).toHaveText("Your placement");
  await planner.rows("Best sites for one more unit");
  await planner.press("Stop explaining");
  await expect(page.getByText("Stopped before every site was tried.")).toBeVisible();
});

test("on the 8500-node feeder a placement shows during the search, and the curve agrees", async ({
  planner,
  page,
}) => {
  test.skip(!existsSync(LARGE), "The published feeder is not there.");
  test.slow();
  await planner.open();
  await planner.pick(LARGE, "Choose a folder");
  const question = page.getByRole("dialog").getByRole("button", { name: /Master.dss$/ });
  await question.or(planner.button("Got it")).first().waitFor();
  if (await question.isVisible()) await question.click();
  await planner.askAsInPaper();
  await planner.field("Number of units").fill("10");
  await planner.field("Number of units").press("Enter");
  await expect(planner.sentence).toContainText(/10 units/);
  await expect(planner.sites).toHaveCount(10);
  await expect(planner.fact("Bound")).toBeVisible();
  await expect(page.locator("main")).toHaveAttribute("data-busy", "false", { timeout: 120_000 });
  await expectCurveToAgree(planner, 10);
});
