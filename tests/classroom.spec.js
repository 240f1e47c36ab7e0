import { PAPER, expect, link, test, units } from "./planner.js";

/** What each step of each lesson finds on the 33-bus feeder. */
const FINDINGS = {
  "Why load guesses are not enough": [
    /bus 33 is the least certain, by 1.06/,
    /bus 33 is the least certain, by 0.532/,
    /12 times better/,
  ],
  "What one unit sees": [
    /No unit yet/,
    /69.6\s% at bus 6/,
    /With a unit at bus 6, the guess at bus/,
  ],
  "Beat greedy": [
    /3, 6, 10, 14, 28 give 0.244/,
    /level with greedy. A better placement exists/,
    /B beats greedy/,
  ],
  "How a bound proves optimality": [
    /201,376 ways/,
    /The bound stands at .*best error stands at 3.83/,
    /It ended after .*lies between/,
    /lazy cuts had a proof/,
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

test("no other screen gives a challenge's optimum away", async ({ planner, page }) => {
  const view = { challenge: true, screen: "experiments", experiment: "units" };
  await planner.open({ ...PAPER, ...units(2), placement: [], view });
  for (const screen of ["Experiments", "Benders"]) {
    await planner.press(screen);
    await expect(page.getByRole("heading", { name: "Hidden for now" })).toBeVisible();
    await expect(page.locator("main").locator("table, svg, .tile")).toHaveCount(0);
    await planner.press("Back to the challenge");
    await expect(planner.badge).toHaveText("Challenge");
  }
  await planner.press("Manual");
  await page.getByLabel("Pages of the manual").getByText("The paper").click();
  await expect(page.getByText("That page opens once")).toBeInViewport();
  await expect(planner.button("The page")).toHaveAttribute("aria-current", "page");
});

test("students hand in links, and the teacher's table scores them afresh", async ({
  planner,
  page,
  stranger,
}) => {
  await planner.open({ ...PAPER, ...units(2) });
  await planner.press("Share");
  const challenge = await page.getByLabel("The challenge link").inputValue();
  await planner.press("Close");

  const student = await stranger(challenge);
  const handIn = () => student.page.getByLabel("The hand-in link").inputValue();
  await student.clickBuses("5", "12");
  await expect(student.page.getByLabel("The hand-in link")).toHaveCount(0);
  await student.fill("Your name", "=Ada <b>");
  const [first, error] = [await handIn(), await student.error.innerText()];
  await student.press("Check my answer");
  await expect(student.sentence).toContainText("the best possible");
  // Undo and a reload bring the challenge back, but the optimum has been seen.
  await student.press("Undo");
  await expect(student.badge).toHaveText("Challenge");
  await student.clickBuses("5", "12", "3", "8");
  await student.fill("Your name", "Bo");
  await student.page.waitForTimeout(500);
  await student.page.reload();
  await expect(student.page.getByText("the optimum had been shown")).toBeVisible();
  const second = await handIn();

  const forged = (student, more) =>
    link({ ...PAPER, ...units(2), view: { challenge: true }, classroom: { student }, ...more });
  const links = [
    first,
    second,
    forged("Cy", { placement: ["3", "8", "12"] }),
    forged("Di", { placement: ["3", "8"], conditions: { load_sigma: 0.1 } }),
    first.slice(0, -15),
  ];
  await planner.tab("Learn");
  await planner.press("Mark hand-ins");
  await page.getByLabel("Hand-in links").fill("Nothing yet");
  await expect(page.getByText("it holds no link")).toBeVisible();
  await page.getByLabel("Hand-in links").fill(`My answer: ${links.join("\nBest wishes\n")}`);
  await page.waitForTimeout(500);
  await page.reload();
  await expect(page.getByText("5 links")).toBeVisible();
  const like = (pattern) => expect.stringMatching(pattern);
  expect(await planner.rows("Hand-ins")).toEqual([
    ["=Ada <b>", "5, 12", error, like(/^1.\d+ times the optimum, 0.688/), "No", "Open"],
    ["Bo", "3, 8", like(/^0.688/), "Optimal.", "Yes", "Open"],
    ["Cy", "3, 8, 12", "", like(/3 units, not 2/), "No", "Open"],
    ["Di", "3, 8", like(/%/), like(/^Another question/), "No", "Open"],
    ["No name", "", "", like(/cut short/), "", ""],
  ]);
  await planner.expectAccessible();
  const csv = (await planner.download(planner.button("Download as CSV"))).buffer.toString();
  const rows = csv
    .trim()
    .split("\r\n")
    .map((row) => row.split(","));
  expect(rows[1].slice(0, 4)).toEqual([
    `"'=Ada <b>"`,
    "false",
    "1",
    expect.stringContaining("5 12"),
  ]);
  expect(Number(rows[2][4]) ** -2 / 21_098).toBeCloseTo(1, 3);
});
