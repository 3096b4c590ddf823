import { fileURLToPath } from "node:url";
import { checkRandomProgram, everyNarrowCall, randomBranches, requireTool, stressTargets } from "@wavestep/testing";
import { describe, expect, it } from "vitest";
import { configure, instancesOf, loadSource, readCalls, signatureOf, synthesise } from "wavestep";
import { program, run as runDesign } from "../../test/designs.js";

const jian = fileURLToPath(new URL("../../../../test-designs/jian.c", import.meta.url));
const scheduler = "guarded-list";
const papers = (units, more = {}) => ({ extends: "unit", units, ...more });

const run = (source, calls, target, schedulerOptions, simulator) =>
  runDesign({ source, calls }, { scheduler, target, schedulerOptions, simulator });
const sourceOf = async (text) => (await program(text)).source;
const longestAndShortest = ({ cycles }) => [Math.max(...cycles), Math.min(...cycles)];

describe.each([1, 2, 3])("jian in spelling %i", (spelling) => {
  async function runJian(target, options, simulator) {
    const source = await loadSource([jian], { macros: [`SPELLING=${spelling}`] });
    return run(
      source,
      readCalls(jian.replace(/c$/, "inputs.json"), signatureOf(source.design())),
      target,
      options,
      simulator,
    );
  }

  // Table 5 has 3/2 for chains of two. Two cycles are enough: a + b chained into the comparison, and then any other
  // two.
  it.each([
    ["one adder", papers({ add: 1, cmp: 1 }), [4, 3]],
    ["two adders", papers({ add: 2, cmp: 1 }), [4, 2]],
    ["two adders and chains of two", papers({ add: 2, cmp: 1 }, { chaining: true, clock: 2 }), [2, 2]],
  ])("takes no more than the paths of Kountouris and Wolinski 2000, Table 5, with %s", async (_, target, paths) => {
    const result = await runJian(target);
    expect(longestAndShortest(result)).toEqual(paths);
    expect(result.report).toMatchObject({ states: paths[0], units: target.units });
  });

  it("takes them in Icarus too", async ({ skip }) => {
    requireTool("iverilog", skip);
    expect(longestAndShortest(await runJian(papers({ add: 1, cmp: 1 }), {}, "icarus"))).toEqual([4, 3]);
  });

  it("needs both duplication and speculation for that", async () => {
    const target = papers({ add: 1, cmp: 1 });
    expect((await runJian(target, { duplicate: false })).report.states).toBe(5);
    expect(longestAndShortest(await runJian(target, { speculate: false }))).toEqual([4, 4]);
  });
});

it("needs no more cycles for a result that is merged and returned, or merged and written", async () => {
  const body =
    "_Bool t = a + b < c; int u; if (!y) u = c + 1 + a + b + d; else if (t) u = c + 1 + d; else u = d + a + d;";
  const calls = [0n, 1n].flatMap((y) => [0n, 9n].map((c) => ({ a: 1n, b: 2n, c, d: 4n, y })));
  const parameters = "int a, int b, int c, int d, _Bool y";
  for (const text of [
    `long long f(${parameters}) { ${body} return u; }`,
    `void f(${parameters}, char *p) { ${body} *p = u; }`,
  ]) {
    expect(longestAndShortest(await run(await sourceOf(text), calls, papers({ add: 2, cmp: 1 })))).toEqual([4, 2]);
  }
});

it("takes the same paths through jian with flags in ints, and the comparison written three ways", async () => {
  const source = await sourceOf(`typedef unsigned char u8;
    void f(u8 a, u8 b, u8 c, u8 d, u8 e, int x, int y, u8 *u, u8 *v) {
      u8 s = a + b;
      if (s < c && y) *u = c + 1 + d;
      if (y && c <= s && !x) *u = d + e + d;
      if (x && !(c > s) && y) *v = d + e + e;
      if (y == 0) *u = c + 1 + e + a + b; }`);
  const calls = [0n, 2n].flatMap((x) =>
    [0n, 2n].flatMap((y) => [0n, 9n].map((c) => ({ a: 1n, b: 2n, c, d: 4n, e: 5n, x, y }))),
  );
  expect(longestAndShortest(await run(source, calls, papers({ add: 1, cmp: 1 })))).toEqual([4, 3]);
  expect(longestAndShortest(await run(source, calls, papers({ add: 2, cmp: 1 })))).toEqual([4, 2]);
});

it("widens a copy's guard only by conditions that its state computes before it", async () => {
  const source = await sourceOf(`int f(int a, int b, int c, _Bool p, int k) {
    int t = (a ^ b) + c;
    if (p) return t * t * t;
    switch (k) { case 1: case 4: return t; }
    return c + b; }`);
  await run(
    source,
    [0n, 1n].flatMap((p) => [1n, 2n].map((k) => ({ a: 1n, b: 2n, c: 3n, p, k }))),
    { units: { add: 1 } },
  );
});

it("decodes a switch of more cases than one state takes, and a branch with many compound conditions", async () => {
  const cases = Array.from({ length: 300 }, (_, index) => `case ${3 * index}: return ${index * index};`);
  const wide = await sourceOf(`int f(int a) { switch (a) { ${cases.join(" ")} } return -1; }`);
  expect((await run(wide, [{ a: 3n }, { a: 897n }, { a: 4n }], {})).cycles).toEqual([1, 2, 2]);
  const bits = Array.from({ length: 24 }, (_, bit) => bit);
  const flags = bits.map((bit) => `_Bool c${bit} = (a > ${bit}) & (b < ${bit});`);
  const chain = await sourceOf(
    `int f(int a, int b) { ${flags.join(" ")} ${bits.map((bit) => `if (c${bit}) return ${bit};`).join(" ")} return -1; }`,
  );
  await run(
    chain,
    [
      { a: 30n, b: 20n },
      { a: 3n, b: 0n },
      { a: 3n, b: 7n },
    ],
    {},
  );
});

it.each([
  ["opposite comparisons", "a < b", "a >= b"],
  ["equalities with different numbers", "a == 1", "a == 2"],
  ["ranges that do not meet", "a < 3", "a > 5"],
])("shares a multiplier in one cycle under %s", async (_, first, second) => {
  const source = await sourceOf(
    `void f(int a, int b, int c, int *p, int *q) { if (${first}) *p = (a + c) * b; if (${second}) *q = (a - c) * c; }`,
  );
  const calls = [0n, 1n, 2n, 4n, 9n].map((a) => ({ a, b: 3n, c: 5n }));
  const { binding, report } = await run(source, calls, papers({ mul: 1 }));
  const products = binding.schedule.machines[0].states.map(({ instances }) =>
    instances.filter(({ source }) => source.opcode === "mul"),
  );
  expect(products.map(({ length }) => length)).toEqual([0, 2]);
  expect(report.units.mul).toBe(1);
});

it.each([
  [0.9, [2, 3]],
  [0.1, [3, 2]],
])("speculates on the likelier branch, when the first has the chance %d", async (chance, cycles) => {
  const source = await sourceOf(`int f(int a, int b) {
    return __builtin_expect_with_probability(a < b, 1, ${chance}) ? a + 1 + b : b + 2 + a; }`);
  const calls = [
    { a: 1n, b: 2n },
    { a: 2n, b: 1n },
  ];
  expect((await run(source, calls, papers({ add: 1 }))).cycles).toEqual(cycles);
});

it("does not spend its one comparator on quick conditions that a slower one makes needless", async () => {
  const inner = ["a == 1", "b == 2", "c == 3", "d == 4"].map((test, index) => `if (${test}) p[${index}] = 1;`);
  const source = await sourceOf(
    `void f(int a, int b, int c, int d, int p[4]) { if ((a ^ b) < c) { ${inner.join(" ")} } }`,
  );
  expect((await run(source, [{ a: 1n, b: 2n, c: 3n, d: 4n }], papers({ cmp: 1 }))).cycles).toEqual([2]);
});

it("skips the steps of a division that is not needed, and leaves it behind if it was speculated", async () => {
  const source = await sourceOf("unsigned f(unsigned a, unsigned b) { if (a * b > 9) a /= b; return a * 3 + b; }");
  const { cycles } = await run(
    source,
    [
      { a: 50n, b: 7n },
      { a: 1n, b: 2n },
    ],
    { units: { div: 1 } },
  );
  expect(cycles[0]).toBeGreaterThan(33);
  expect(cycles[1]).toBeLessThanOrEqual(4);
});

it("reads the caller's memory only where the source does", async () => {
  const source = await sourceOf("int f(int m[5], int i) { return i * i < 25 ? m[i] : 0; }");
  const { binding } = await run(source, [{ m: [1n, 2n, 3n], i: 2n }, { i: 7n }], {});
  const loads = instancesOf(binding.schedule.machines[0]).filter(({ source }) => source.opcode === "load");
  expect(loads.map(({ guard }) => guard)).toMatchObject([[[{ holds: true }]]]);
});

it("cuts a long run of conditionals into regions, and says where", async () => {
  const tests = Array.from({ length: 20 }, (_, bit) => `if (a >> ${bit} & 1) s = s * 3 + ${bit};`);
  const { report } = await run(
    await sourceOf(`int f(int a) { int s = 1;\n${tests.join("\n")}\nreturn s; }`),
    [{ a: 0x5a5a5n }],
    {},
  );
  expect(report.notes).toEqual([{ pass: scheduler, text: "to keep within 64 cases, f is cut at lines 8, 14, 20" }]);
});

describe.each([...Object.keys(stressTargets).entries()])("on target %i, %s", (index, name) => {
  const target = stressTargets[name];

  it("keeps the behaviour of random branches on every input", async () => {
    for (let seed = 8 * index; seed < 8 * index + 8; seed++) {
      const schedulerOptions = { speculate: seed % 8 !== 5, cases: seed % 8 === 6 ? 4 : 64 };
      const design = randomBranches(seed, { loops: seed % 2 === 1, storage: seed % 4 >= 2 });
      await synthesise(design, await configure({ scheduler, target, schedulerOptions }), {
        checkEach: { calls: everyNarrowCall },
      });
    }
  });

  it("keeps the behaviour of a random C program", async () => {
    await checkRandomProgram(18 + index, await configure({ scheduler, target }), { statements: 15 });
  });
});
