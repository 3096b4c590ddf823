import { readFileSync } from "node:fs";
import { relative } from "node:path";
import { expect, it } from "vitest";
import { clickOn, inBrowser, isInSight, oddText, textsOf } from "../../workbench/test/browser.js";
import { root } from "../test/commands.js";
import { dataOf, expectAllLinked, pageOf, products } from "../test/pages.js";

const design = (name) => `${root}test-designs/${name}`;

async function selectedIn(page) {
  const selectors = {
    source: "#source .selected",
    cdfg: "#cdfg .selected text",
    states: "#states .selected text",
    units: "#units .selected",
    registers: "#registers .selected",
    step: "#units .current",
  };
  const entries = Object.entries(selectors).map(async ([view, selector]) => [view, await textsOf(page, selector)]);
  return Object.fromEntries(await Promise.all(entries));
}

inBrowser("a click on an operation in any view shows it in all of them", async ({ open }) => {
  const page = await open(await pageOf({ "f.c": products }, "./f.c", "--target", "unit", "--units", "mul=1"));
  const clicks = [
    ["#source .line", "p * c"],
    ["#cdfg .row", "mul q"],
    ["#states .row", "%q: i32 ="],
    ["#units .bar", "mul q"],
    ["#registers .bar", "q"],
  ];
  for (const [selector, text] of clicks) {
    await clickOn(page, selector, text);
    expect(await selectedIn(page)).toEqual({
      source: ["  int q = p * c;"],
      cdfg: ["mul q"],
      states: ["%q: i32 = mul %p, %c"],
      units: ["mul q"],
      registers: ["q"],
      step: ["products.1"],
    });
    expect(await textsOf(page, "#registers .read")).toEqual(["p"]);
    await page.keyboard.press("Escape");
    expect(await page.$$(".selected, .current, .read")).toEqual([]);
  }
  await page.focus('#source [data-line="4"]');
  await page.keyboard.press("Enter");
  await clickOn(page, "#details button", "mul p");
  expect(await textsOf(page, "#source .selected")).toEqual(["  int p = a * b;"]);
});

inBrowser("the critical path is linked, and a pass opens to show its changes", async ({ open }) => {
  const page = await open(
    await pageOf({ "f.c": "int f(int a, int b) {\n  int s = a + b;\n  return s + s * 0;\n}" }, "./f.c"),
  );
  await clickOn(page, "#path tr", "add0: add");
  expect(await textsOf(page, "#source .selected")).toEqual(["  int s = a + b;"]);
  expect(await textsOf(page, "#cdfg .critical.selected text")).toEqual(["add s"]);
  await clickOn(page, "#passes details:not([hidden]) summary", "mul");
  await page.waitForSelector("#passes .removed");
  expect((await textsOf(page, "#passes .removed")).join()).toContain("= mul");
});

inBrowser("every instance of an operation lights up, and each can be visited", async ({ open }) => {
  const page = await open(await pageOf({}, design("gcd.c"), "--scheduler", "wavesched"));
  await page.click('#source [data-line="5"]');
  expect(await textsOf(page, "#states .selected text")).toEqual(
    Array(2).fill(expect.stringMatching(/= sub %a.* when /)),
  );
  await clickOn(page, "#details button", "while.cond.1, on sub");
  expect(await textsOf(page, "#units .current")).toEqual(["while.cond.1"]);
});

const cases = [
  ["rv32.c"],
  ["dct.c", "--pipeline", "fast"],
  ["concurrent/atm.c"],
  ["vhdl/queue.vhd"],
  ["irsyd/accounts.irsyd"],
];
for (const [name, ...words] of cases) {
  inBrowser(`in ${name}, each line of the source brings its operation into sight everywhere`, async ({ open }) => {
    const html = await pageOf({}, design(name), ...words);
    const [page, data] = [await open(html), dataOf(html)];
    expectAllLinked(data);
    const lines = [...new Set(data.states.flatMap(({ issues }) => issues.map(({ node }) => data.nodes[node].line)))];
    expect(lines.length).toBeGreaterThan(3);
    for (const line of lines.filter((_, index) => index % Math.ceil(lines.length / 12) === 0)) {
      await page.$eval(`#source [data-line="${line}"]`, (it) => it.click());
      for (const view of ["source", "cdfg", "states", "units"])
        expect(await isInSight(page, `#${view} .selected`), `line ${line} in ${view}`).toBe(true);
    }
  });
}

it.for(["list", "force-directed", "guarded-list", "path-based", "loop-directed", "segment-based", "wavesched"])(
  "every instance that %s makes is in every view",
  async (scheduler) => {
    for (const name of ["diffeq.c", "jian.c", "bubble-sort.c"]) {
      const html = await pageOf({}, design(name), "--scheduler", scheduler, "--units", "mul=1");
      expect(expectAllLinked(dataOf(html))).toBeGreaterThan(9);
    }
  },
);

inBrowser("names and source text stay text", async ({ open }) => {
  const [name, file] = [JSON.stringify(oddText), `<!-- "a" & 'b' <script>\\.ir`];
  const ir = `wavestep 1
module ${name}(a: u8) -> u8 top @${name}
process @${name} -> i8
^${name}(%a: i8):
  %${name}: i8 = add %a, %a
  print ${name}
  return %${name}
end`;
  const page = await open(await pageOf({ [file]: ir }, `./${file}`));
  expect(await page.title()).toBe(`${oddText}: Wavestep report`);
  expect(await textsOf(page, "h1")).toEqual([oddText]);
  expect((await textsOf(page, "#source .line")).join("\n")).toBe(ir);
  expect((await textsOf(page, "#source option"))[0]).toContain(file);
  await clickOn(page, "#units .bar", "add");
  expect(await textsOf(page, "#details h2")).toEqual([`add ${oddText}`]);
  // A section fills after it has opened, and so would move the next from under a pointer.
  const opened = await page.$$eval("#passes details:not([hidden])", (sections) => {
    const toggles = sections.map(
      (it) => new Promise((resolve) => it.addEventListener("toggle", () => resolve(it.open))),
    );
    for (const section of sections) section.querySelector("summary").click();
    return Promise.all(toggles);
  });
  expect(new Set(opened)).toEqual(new Set([true]));
  expect(await page.$$("img")).toEqual([]);
  expect(await page.$$("script")).toHaveLength(2);
});

inBrowser("a design whose CDFG would be too large keeps its other views", async ({ open }) => {
  const prints = Array.from({ length: 600 }, (_, index) => `  printf("${index}");\n`).join("");
  const page = await open(await pageOf({ "f.c": `#include <stdio.h>\nvoid f(void) {\n${prints}}` }, "./f.c"));
  expect(await textsOf(page, "#cdfg .hint")).toEqual([expect.stringContaining("too many accesses")]);
  await page.$eval('#source [data-line="590"]', (it) => it.click());
  expect(await textsOf(page, "#states .selected text")).toEqual([expect.stringContaining('print "587"')]);
  for (const view of ["source", "states", "units"])
    expect(await isInSight(page, `#${view} .selected`), view).toBe(true);
});

it("a report has no path but those that were typed", async () => {
  const file = relative(process.cwd(), design("gcd.c"));
  const html = await pageOf({}, file);
  expect(dataOf(html).files).toEqual([{ name: file, text: readFileSync(file, "utf8") }]);
  expect(html).not.toContain(root);
});
