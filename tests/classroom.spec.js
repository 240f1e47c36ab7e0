import { PAPER, expect, test, units } from "./planner.js";

/** What each step of each lesson finds on the 33-bus feeder. */
const FINDINGS = {
  "Why load guesses are not enough": [
    /bus 33 is the least certain, by 1.06/,
    /bus 33 is the least certain, by 0.532/,
    /12 times better/,
  ],
  "What one unit sees": [/No unit yet/, /69.6\s% at bus 6/, /From bus 6/],
  "Beat greedy": [/3, 6, 10, 14, 28 give 0.244/, /level with greedy/, /B beats greedy/],
  "How a bound proves optimality": [
    /201,376 ways/,
    /has met the best placement, at 0.2/,
    /lies between/,
  ],
  "What SCADA is worth": [
    /0 SCADA meters and 0 micro-PMUs: 3.83/,
    /1 micro-PMU: 1.16/,
    /6 micro-PMUs: 0.179/,
  ],
  "Seeing every bus, or seeing well": [
    /0 of 33 buses/,
    /With 11 units, 33 of 33 buses/,
    /A leaves 0.197\s% with 11 units, and B 0.179\s% with 6 units/,
  ],
};

for (const [title, findings] of Object.entries(FINDINGS)) {
  test(`lesson: ${title}`, async ({ planner, page }) => {
    await planner.open();
    await planner.clickBuses("18");
    await planner.tab("Learn");
    await page.getByRole("button", { name: title }).click();
    for (const [index, finding] of findings.entries()) {
      await planner.settled();
      await expect(page.locator(".finding")).toHaveText(finding);
      await planner.press(index + 1 < findings.length ? "Next" : "Finish");
    }
    await planner.tab("Plan");
    await expect(planner.sites).toHaveText(["3", "7", "12", "18", "26"]);
  });
}

test("a lesson answers to clicks, and its link opens at the same step", async ({
  planner,
  page,
  stranger,
}) => {
  await planner.open();
  await planner.tab("Learn");
  await page.getByRole("button", { name: "What SCADA is worth" }).click();
  await planner.clickBuses("6", "26");
  await expect(page.locator(".finding")).toContainText("2 SCADA meters and 0 micro-PMUs");
  const other = await stranger(page.url());
  await other.clickBuses("10");
  await expect(other.page.locator(".finding")).toContainText("3 SCADA meters and 0 micro-PMUs");
});

test("a challenge link hides the optimum until the student has tried", async ({
  planner,
  page,
  stranger,
}) => {
  await planner.open({ ...PAPER, ...units(2) });
  await planner.press("Share");
  const student = await stranger(await page.getByLabel("The challenge link").inputValue());
  const optimum = /0.688|21,098/;
  await expect(student.sites).toHaveCount(0);
  await expect(student.button("Check my answer")).toBeDisabled();
  await student.clickBuses("5", "12", "20");
  await expect(student.notice).toContainText("the challenge allows 2 units");
  for (const tab of ["Explain", "Model", "Feeder", "Learn", "Plan"]) {
    await student.tab(tab);
    await expect(student.page.locator("main")).not.toContainText(optimum);
    await expect(student.page.locator(".chart")).toHaveCount(0);
  }
  await student.press("Check my answer");
  await expect(student.sentence).toContainText(/the best possible with 2 units \(0.688/);
  await student.press("Show the optimum");
  await expect(student.sites).toHaveText(["3", "8"]);
});
