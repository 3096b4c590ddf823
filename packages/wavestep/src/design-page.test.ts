import { withFiles } from "@wavestep/testing";
import { expect, it } from "vitest";
import { root, run } from "../test/commands.js";
import { dataOf, expectAllLinked, pageOf, products } from "../test/pages.js";

const reportOn = async (text, ...words) => dataOf(await pageOf({ "f.c": text }, "./f.c", ...words));
const barsOf = (lanes) => lanes.flatMap(({ name, bars }) => bars.map((bar) => ({ name, ...bar })));

it("charts the units and the lifetimes of a schedule", async () => {
  const { stretches, nodes } = await reportOn(products, "--target", "unit", "--units", "mul=1");
  const [{ units, registers }] = stretches;
  expect(
    barsOf(units)
      .map(({ name, state, nodes: [node] }) => [state, name, nodes[node].line])
      .sort(),
  ).toEqual([
    [0, "mul0", 2],
    [1, "mul0", 3],
    [2, "add0", 4],
    [3, "sub0", 5],
  ]);
  const lifetimes = barsOf(registers).map(({ label, state, last, nodes: [producer], readers }) => [
    label,
    state,
    last,
    nodes[producer].line,
    readers.map((it) => nodes[it].line),
  ]);
  expect(lifetimes.sort()).toEqual([
    ["p", 1, 2, 2, [3, 4]],
    ["q", 2, 2, 3, [4]],
    ["s", 3, 3, 4, [5]],
  ]);
});

it("draws every dependence that no others imply", async () => {
  const text = "int f(int m[8], int i, int j, int k) {\n  m[i] = 1;\n  m[j] = 2;\n  m[k] = 3;\n  return m[j];\n}";
  const { sheets, nodes } = await reportOn(text);
  const order = sheets[0].arrows.filter(({ kind }) => kind === "order");
  expect(order.map((arrow) => arrow.nodes.map((it) => nodes[it].line))).toEqual([
    [2, 3],
    [3, 4],
    [4, 5],
  ]);
});

it("links the critical path to the one copy of an unrolled operation that each step serves", async () => {
  const text =
    "int f(int a, int b) {\n#pragma unroll\n  for (int i = 0; i < 3; i++) a = (a + b) ^ i + 5;\n  return a;\n}";
  const { path, nodes } = await reportOn(text, "--clock", "40");
  const chain = path.steps.filter(({ kind }) => kind === "unit").map((step) => step.nodes);
  expect(chain.map(({ length }) => length)).toEqual([1, 1, 1, 1, 1, 1]);
  for (const [index, [node]] of chain.slice(1).entries()) expect(nodes[node].inputs).toContain(chain[index][0]);
});

it("tells what each pass changed", async () => {
  const { passes } = await reportOn("int f(int a, int b) { return a * b + a * b; }");
  const [first, ...later] = passes.filter(({ name }) => name === "common-subexpressions");
  expect(first).toMatchObject({ isChanged: true, changes: ["−1 mul"], size: "1 block, 2 operations" });
  expect(first.difference.filter((line) => /^[-+]/.test(line))).toEqual([expect.stringMatching(/^-.* = mul %a, %b/)]);
  expect(later.at(-1)).toMatchObject({ isChanged: false, difference: [] });
});

it("links every instance of an operation that has several, and gives the same bytes again", async () => {
  const make = () => pageOf({}, `${root}test-designs/gcd.c`, "--scheduler", "wavesched");
  const html = await make();
  // A first state and a kernel, each with two comparisons and two subtractions.
  expect(expectAllLinked(dataOf(html))).toBe(8);
  expect(await make()).toBe(html);
});

it("shows the source that IR names, but no other kind of file", async () => {
  const shown = await withFiles({ "f.c": products, "diary.txt": "private" }, async (pathOf) => {
    const { out } = await run("opt", pathOf("f.c"), "--scheduler", "list");
    const ir = out.replaceAll('f.c":4:', 'diary.txt":1:').replaceAll('f.c":3:', 'gone.c":1:');
    return dataOf(await pageOf({ "f.ir": ir }, "./f.ir")).files.map(({ name, text }) => [
      name.split("/").at(-1),
      text !== undefined,
    ]);
  });
  expect(Object.fromEntries(shown)).toEqual({ "f.c": true, "gone.c": false, "diary.txt": false, "f.ir": true });
});
