import { withFiles } from "@wavestep/testing";
import { expect, test } from "vitest";
import { subjectsIn } from "./subjects.js";

const sources = {
  "a.c": "",
  "b.dot": "",
  "lib/a.c": "",
  "a.inputs.json": '{"calls": []}',
  "g.json": '{"nodes": []}',
  "README.md": "",
};
const among = (list, ...paths) =>
  withFiles({ ...sources, "list.csv": list }, (pathOf) => {
    const warnings = [];
    const subjects = subjectsIn(paths.map(pathOf), ({ text }) => warnings.push(text));
    return JSON.parse(JSON.stringify({ subjects, warnings }).replaceAll(`${pathOf(".")}/`, ""));
  });

test("a folder gives its own designs and graphs, once each, and namesakes go by their paths", async () => {
  const { subjects } = await among("", ".", "b.dot", "lib");
  expect(subjects.map(({ name }) => name)).toEqual(["a.c", "b", "g", "lib/a.c"]);
});

test.each([
  ["plainly", "design,mul,clock,with,remark\na,2,2.5,lib/a.c,x\nb.dot,,,,\n"],
  [
    "by a German spreadsheet",
    "\uFEFFsep=;\r\nDesign;MUL;Clock;With;Remark\r\na;2;2,5;lib/a.c;x\r\nb.dot;;;;\r\n;;;;\r\n",
  ],
  [
    "with tabs",
    Buffer.from('\uFEFFdesign\tmul\tclock\twith\tremark\n"a"\t2\t2.5E+00\tlib/a.c\tx\n\nb.dot\t\t\t\t', "utf16le"),
  ],
])("a list saved %s", async (_, list) => {
  expect(await among(list, "list.csv")).toEqual({
    subjects: [
      { name: "a", files: ["a.c", "lib/a.c"], settings: { units: { mul: 2 }, clock: 2.5 } },
      { name: "b", files: ["b.dot"], settings: {} },
    ],
    warnings: ["these columns are ignored: remark"],
  });
});

test.each([
  ["a,2\n", /list\.csv:1: a line must name the columns/],
  ["graph,mul\nb,1\nc,1\n", /list\.csv:3: there is no file .*c, with or without an ending/],
  ["graph,mul\nb,two\n", /list\.csv:2: units\.mul must be a whole number from 0 up, not "two"/],
  ["graph,mul\nb,1,2\n", /list\.csv:2: this line has more than the 2 columns/],
  ["graph,version\nb,2\n", /list\.csv:2: .* needs a later Wavestep/],
  ['graph\n"b\n', /list\.csv:2: this is not valid CSV/],
])("the list %j is refused at its line", (list, reason) => expect(among(list, "list.csv")).rejects.toThrow(reason));
