import { withFiles } from "@wavestep/testing";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { readComparison } from "../comparison.js";
import { printCsv, printJson, printLatex, printMarkdown, printMeansCsv, printText } from "./index.js";

const row = (design, variant, cycles, more = {}) => ({
  design,
  variant,
  point: {},
  status: "verified",
  verifiedBy: "checker",
  cycles,
  states: 4,
  area: 100,
  clock: 2.5,
  lowerBound: 8,
  compileSeconds: 0.5,
  seeds: { random: 7 },
  inputs: { "a.dot": "abc" },
  ...more,
});
const comparisonOf = (...rows) => ({
  version: 1,
  provenance: { wavestep: "1.2.3", build: "f".repeat(64), node: "20.0.0", platform: "linux x64", request: {} },
  baseline: { variant: rows[0].variant },
  rows,
});
const late = { design: "b", variant: "new", point: {}, status: "timeout", message: "too slow" };
const plain = comparisonOf(row("a", "old", 10), row("a", "new", 8), row("b", "old", 16), late);
const named = (name) =>
  comparisonOf(row(name, name, 8, { point: { [name]: name }, notes: [name], inputs: { [name]: "abc" } }));

test("the terminal's tables", () => {
  expect(printText(plain)).toBe(`Results
  design  variant  cycles  bound  gap %  states  area  clock ns  time ns  compile s  Pareto  status
  a       old          10      8   25.0       4   100       2.5       25      0.500          verified (checker)
  a       new           8      8    0.0       4   100       2.5       20      0.500  *       verified (checker)
  b       old          16      8  100.0       4   100       2.5       40      0.500  *       verified (checker)
  b       new                                                                                timeout

Failures
  b (new): too slow

Cycles
  design  old      new
  a        10        8
  b        16  timeout
  sum      26

Geometric means against old
  variant  verified  compared  cycles  states   area   time  compile
  old      2 of 2           2   1.000   1.000  1.000  1.000    1.000
  new      1 of 2           1   0.800   1.000  1.000  0.800    1.000

Wavestep 1.2.3 (build ffffffffffff), Node 20.0.0, linux x64
`);
});

test.each([printCsv, printMarkdown, printLatex, printJson])(
  "%o keeps failures, versions, seeds and digests",
  (print) => {
    for (const part of [/timeout/, /too slow/, /1\.2\.3/, /random\W+7/, /a\.dot\W+abc/])
      expect(print(plain)).toMatch(part);
  },
);

test.each(["=1+1", "+1", "-cmd", "@SUM(A1)", " =1", "\t=1"])("CSV does not let %j be a formula", (name) => {
  const cells = [printCsv, printMeansCsv].flatMap((print) => parse(print(named(name))).flat());
  expect(cells).toContain(`'${name}`);
  expect(cells.filter((cell) => /^\s*[-+=@]/.test(cell))).toEqual([]);
});

test("CSV keeps numbers and awkward text whole", () => {
  const [record] = parse(printCsv(comparisonOf(row('a,"b"\n;=c', "x", 9, { point: { shift: -1 } }))), {
    columns: true,
  });
  expect(record).toMatchObject({ design: 'a,"b"\n;=c', shift: "-1", cycles: "9", "gap %": "12.5", status: "verified" });
});

test("LaTeX gets no command from a name, not even through a comment", () => {
  const lines = printLatex(named("[\\input{x}\n\\y_1 & 5% $#~^"))
    .split("\n")
    .filter((line) => !line.startsWith("%"));
  const escaped = String.raw`{[}\textbackslash{}input\{x\} \textbackslash{}y\_1 \& 5\% \$\#\textasciitilde{}\textasciicircum{}`;
  expect(lines.filter((line) => line.startsWith(escaped))).toHaveLength(1);
  expect(lines.join("\n")).not.toMatch(/\\input|\\y/);
});

test("Markdown gets no mark-up from a name, and a terminal no control character", () => {
  expect(printMarkdown(named("<b>a|b_c _d_ [e](f)"))).toContain(String.raw`| \<b\>a\|b_c \_d\_ \[e\](f) |`);
  expect(printText(named("a\x1b[2Jb"))).not.toContain("\x1b");
});

test("JSON opens whole, and a later version is refused by name", () =>
  withFiles({ "now.json": printJson(plain), "later.json": printJson({ ...plain, version: 2 }) }, (pathOf) => {
    expect(readComparison(pathOf("now.json"))).toEqual(plain);
    expect(() => readComparison(pathOf("later.json"))).toThrow(/later\.json:2:\d+: .* needs a later Wavestep/);
  }));

test.each([printText, printCsv, printMarkdown, printLatex])("%o shows a warning", (print) => {
  expect(print(comparisonOf(row("a", "x", 9, { warnings: ["the timing is free"] })))).toContain("the timing is free");
});

test("LaTeX continues a long table, and loses no row", () => {
  const text = printLatex(comparisonOf(...Array.from({ length: 100 }, (_, index) => row(`d${index}`, "x", 9))));
  expect([/^d\d+ +&/gm, /Results, continued/g].map((pattern) => text.match(pattern).length)).toEqual([100, 2]);
});
