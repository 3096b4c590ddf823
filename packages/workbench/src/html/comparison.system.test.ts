import { parseXml } from "@rgrove/parse-xml";
import { expect } from "vitest";
import { clickOn, inBrowser, isInSight, oddText, textsOf } from "../../test/browser.js";
import { comparisonPage } from "./comparison.js";

const row = (design, variant, cycles, area, rest) => ({
  design,
  variant,
  point: {},
  status: "verified",
  cycles,
  area,
  clock: 10,
  ...rest,
});
const pageOf = (rows, request = {}) =>
  comparisonPage({
    version: 1,
    provenance: { wavestep: "1.2.3", build: "b1d", node: "20.19.0", platform: "linux", request },
    baseline: { variant: "list" },
    rows,
  });

// In fir, "slow" is beaten by "list" in both time and area, and the other two are on the front.
const rows = [
  row("fir", "list", 100, 200, { inputs: { "fir.c": "f00d" } }),
  row("fir", "fast", 25, 800, { seeds: { annealing: 7 }, notes: ["it fell back to list"] }),
  { design: "fir", variant: "stuck", point: {}, status: "timeout", message: "it ran for 60 s" },
  row("fir", "slow", 120, 300),
  row("gcd", "list", 9, 50),
  row("gcd", "fast", 9, 50),
];
const cycles = (page) => textsOf(page, "#results tr:first-child td:nth-child(3)");

inBrowser("a comparison sorts and filters, and shows its failures, means and provenance", async ({ open }) => {
  const page = await open(pageOf(rows));
  expect(await cycles(page)).toEqual(["100", "25", "", "120", "9", "9"]);
  await clickOn(page, "#results th", "cycles");
  expect(await cycles(page)).toEqual(["9", "9", "25", "100", "120", ""]);
  await clickOn(page, "#results th", "cycles");
  expect(await cycles(page)).toEqual(["120", "100", "25", "9", "9", ""]);
  expect(await textsOf(page, ".remark")).toEqual(["it fell back to list", "it ran for 60 s"]);
  expect(await textsOf(page, ".failure")).toEqual([expect.stringContaining("timeout")]);

  await page.type("#results input", "FIR list");
  expect(await cycles(page)).toEqual(["100", "25"]);
  await page.select("#results select", "with notes");
  expect(await cycles(page)).toEqual(["25"]);

  // The geometric mean of 25/100 and 9/9 is 0.5, and that of 800/200 and 50/50 is 2.
  expect((await textsOf(page, '#means [data-row="1"] td')).slice(0, 6)).toEqual([
    "fast",
    "2 of 2",
    "2",
    "0.500",
    "",
    "2.000",
  ]);
  expect(await textsOf(page, "#provenance dd")).toEqual(["1.2.3", "b1d", "20.19.0", "linux", "7", "f00d"]);
});

inBrowser("the plot places its points, draws their front, and is linked with the rows", async ({ open }) => {
  const page = await open(pageOf(rows));
  const starts = await page.$$eval("figure [data-row]", (markers) =>
    Object.fromEntries(
      markers.map((it) => [it.dataset.row, /M([\d.]+) ([\d.]+)/.exec(it.getAttribute("d")).slice(1).map(Number)]),
    ),
  );
  const { 0: list, 1: fast, 3: slow } = starts;
  expect(Object.keys(starts)).toEqual(["0", "1", "3"]);
  expect((slow[0] - list[0]) / (fast[0] - list[0])).toBeCloseTo(100 / 600, 2);
  expect((list[1] - slow[1]) / (fast[1] - list[1])).toBeCloseTo(20 / 75, 2);
  const front = await page.$eval(".front", (it) => it.getAttribute("d"));
  expect(front).toMatch(new RegExp(`^M${list[0]} \\d+V${list[1]}H${fast[0]}V${fast[1]}H\\d+$`));

  await page.type("#results input", "gcd");
  await page.click('figure [data-row="3"]');
  expect(await textsOf(page, "#results .selected td:nth-child(2)")).toEqual(["slow"]);
  await page.click('#results [data-row="4"]');
  expect(await page.$eval("#pareto select", (it) => it.value)).toBe("gcd");
  expect(await page.$$("figure .ring")).toHaveLength(1);
});

inBrowser("names stay text in the page and in its exported plot", async ({ open, downloaded }) => {
  const odd = { point: { [oddText]: oddText }, notes: [oddText], seeds: { [oddText]: 1 }, inputs: { [oddText]: "0" } };
  const page = await open(pageOf([row("a/b\u0001", oddText, 5, 5, odd)], { [oddText]: 1 }));
  expect(await textsOf(page, "#results tbody td:nth-child(2), .remark")).toEqual([oddText, oddText]);
  expect(await page.$$("img")).toEqual([]);
  await page.click("figure [data-row]");
  await page.click("#export");
  const text = await downloaded("a_b_-pareto.svg");
  const { root } = parseXml(text);
  expect(root.attributes.xmlns).toBe("http://www.w3.org/2000/svg");
  for (const words of [oddText, "Time to result (ns)", "Area", "Pareto front"]) expect(root.text).toContain(words);
  expect(text).not.toMatch(/"ring"|var\(/);
});

inBrowser("any of 5,000 rows can be reached", async ({ open }) => {
  const many = Array.from({ length: 5000 }, (_, index) =>
    row(`d${index % 500}`, `v${Math.floor(index / 500)}`, 1 + index, 6000 - index),
  );
  const page = await open(pageOf(many));
  await page.click('figure [data-row="4500"]');
  expect(await textsOf(page, "#results .selected td:nth-child(3)")).toEqual(["4501"]);
  expect(await isInSight(page, "#results .selected")).toBe(true);
  await clickOn(page, "#results th", "area");
  await clickOn(page, "#results .pager button", "Next");
  expect((await cycles(page)).slice(0, 2)).toEqual(["4800", "4799"]);
});

inBrowser("a comparison with nothing verified says so", async ({ open }) => {
  for (const none of [[], [rows[2]]]) {
    const page = await open(pageOf(none));
    expect(await textsOf(page, "figure")).toEqual(["No verified row has both a time and an area."]);
  }
});
