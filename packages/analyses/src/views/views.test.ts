import { fileURLToPath } from "node:url";
import { checkAnalysesByExhaustion, withFiles } from "@wavestep/testing";
import { describe, expect, it } from "vitest";
import { analyze, configure, loadSource } from "wavestep";

const jian = fileURLToPath(new URL("../../../../test-designs/jian.c", import.meta.url));

/** Analyses `jian` in a spelling, or some C whose first line is line 1. */
async function find(subject, analysis, options = {}, request = {}) {
  const source = await (typeof subject === "number"
    ? loadSource([jian], { macros: [`SPELLING=${subject}`] })
    : withFiles({ "f.c": subject }, (pathOf) => loadSource([pathOf("f.c")], { top: "f" })));
  return analyze(source.design(), await configure({ pipeline: "textbook" }), { analysis, options, ...request });
}

const dataOf = async (...words) => (await find(...words)).data;

describe("mutual-exclusion", () => {
  it.each([1, 2, 3])(
    "finds the 22 pairs of jian in spelling %i, and Juan's rules the published 86%",
    async (spelling) => {
      const { kinds, tests, exact } = await dataOf(spelling, "mutual-exclusion");
      expect(kinds).toContainEqual({ kind: "add", operations: 9, exclusive: 22 });
      expect(exact).toBe(true);
      expect(tests).toBeLessThan(36);
      expect((await dataOf(spelling, "mutual-exclusion", { method: "juan" })).count).toBe(19);
    },
  );

  // Line n holds the addition that Juan, Chaiyakul and Gajski 1994 number n.
  const start = `void f(int a, int b, int c, int d, int e, _Bool x, int *y, int *z) { _Bool t1 = a + b < c;
    int t2 = d + e;
    int t3 = c + 1;`;
  const spellings = [
    "if (t1) *y = t3 + d;\nelse if (!x) *y = t2 + d;\nif (!t1 && x) *z = t2 + e; }",
    "if (t1) *y = t3 + d;\nif (!x & !t1) *y = t2 + d;\nif (x & !t1) *z = t2 + e; }",
    "switch (t1 ? 2 : x) { case 2: *y = t3 + d; break;\ncase 0: *y = t2 + d; break;\ndefault: *z = t2 + e; } }",
    "if (t1) *y = t3 + d; else {\nif (!x) *y = t2 + d;\nelse *z = t2 + e; } }",
  ];
  const pairsOf = ({ pairs, operations }) =>
    pairs
      .map((pair) =>
        pair
          .map((id) => operations[id].line)
          .sort()
          .join(""),
      )
      .sort();

  it.each([0, 1, 3])("finds the 7 pairs of Juan's Fig. 2 in spelling %i", async (index) => {
    for (const method of ["juan", "guards"]) {
      const found = await dataOf(`${start}\n${spellings[index]}`, "mutual-exclusion", { method });
      expect(pairsOf(found)).toEqual(["23", "24", "35", "36", "45", "46", "56"]);
    }
  });

  it("finds them through a switch on a computed number, by reasoning on its bits", async () => {
    expect(pairsOf(await dataOf(`${start}\n${spellings[2]}`, "mutual-exclusion"))).toHaveLength(7);
  });

  it("finds by structure only the pair that Fig. 2 credits to Kim", async () => {
    expect(pairsOf(await dataOf(`${start}\n${spellings[0]}`, "mutual-exclusion", { method: "structural" }))).toEqual([
      "45",
    ]);
  });

  it.each(["juan", "guards"])("by %s, counts every iteration of a loop against what is outside it", async (method) => {
    const text = `int f(int n, int a, _Bool p) { int s = 0;
      for (int i = n; i; i >>= 1) { if (i & 1) s += 2;
        else s += 3;
        if (p) s += 4; }
      if (!p) s += 5;
      return s; }`;
    expect(pairsOf(await dataOf(text, "mutual-exclusion", { method }))).toEqual(["23", "45"]);
  });

  it("falls back on the structure past its budget, and says so", async () => {
    const { data, text } = await find(1, "mutual-exclusion", { nodes: 3 });
    expect(data).toMatchObject({
      exact: false,
      count: (await dataOf(1, "mutual-exclusion", { method: "structural" })).count,
    });
    expect(text).toContain("safe but inexact");
  });
});

describe("false-paths", () => {
  const tests = (...conditions) =>
    conditions.map((condition, index) => `if (${condition}) s ^= ${1 << index};`).join("\n");
  const program = (body, globals = "") =>
    `${globals} int f(int a, int b, unsigned u, int m[4]) { int s = 0;\n${body}\nreturn s; }`;

  it("finds that 4 of the 7 paths of jian are feasible, and which conditions conflict on the others", async () => {
    const { paths, feasible, listed } = await dataOf(1, "false-paths", { list: "infeasible" });
    expect([paths, feasible]).toEqual([7n, 4n]);
    expect(listed.map(({ conflict }) => conflict.map(({ line }) => line))).toEqual([
      [17, 21],
      [17, 19, 21],
      [19, 21],
    ]);
  });

  it.each([
    ["the cycle of Kountouris and Wolinski 1998, §3.1", tests("a < b", "a > 5", "b < 5"), [8, 7, 7]],
    ["a repeated and a negated comparison", tests("a < b", "a >= b", "b > a"), [2, 2, 2]],
    ["nothing between two neighbours", tests("a > 5", "a < 6"), [4, 2, 2]],
    ["a sum that may wrap", tests("a > 0", "a + 1 > 0"), [4, 4, 4]],
    ["a sum that bounds another", tests("u < 10", "u + 1 > 20"), [4, 4, 3]],
    ["two orders of the same numbers", tests("a < b", "(unsigned)a < (unsigned)b"), [4, 4, 4]],
    ["two orders of one number", tests("a < 0", "(unsigned)a < 5u"), [4, 4, 3]],
    ["a value that an earlier branch set", `if (a) b = 3; else b = 4;\n${tests("b * 2 == 6")}`, [4, 4, 2]],
    ["a word that is read twice", tests("m[1] > 5", "m[1] < 3"), [4, 3, 3]],
    ["a word that may change", `${tests("m[1] > 5")} m[a & 3] = b; ${tests("m[1] < 3")}`, [4, 4, 4]],
    // One path repeats the loop and two leave it, for each outcome of the first test.
    ["a number that a loop changes", `${tests("a > 0")} while (b--) a = -a; ${tests("a > 0")}`, [6, 6, 6]],
    ["a number that a loop leaves alone", `${tests("a > 0")} while (b--) s++; ${tests("a > 0")}`, [4, 4, 4]],
    ["a word that a loop changes", `${tests("m[0]")} while (b--) m[b & 3]++; ${tests("m[0]")}`, [6, 6, 6]],
  ])("reasons on %s", async (_, body, expected) => {
    const counts = [];
    for (const reasoning of ["boolean", "relations", "exact"])
      counts.push(await dataOf(program(body), "false-paths", { reasoning }));
    expect(counts.map(({ feasible }) => Number(feasible))).toEqual(expected);
    expect((await dataOf(program(body), "false-paths", { bitNodes: 0 })).feasible).toBe(counts[2].feasible);
    expect(counts.map(({ exact }) => exact)).toEqual([true, true, true]);
  });

  it("counts 2^40 paths without listing them", async () => {
    const conditions = Array.from({ length: 40 }, (_, index) => `if (u >> ${index % 20} & 1) s += b;`);
    expect(await dataOf(program(conditions.join("\n")), "false-paths")).toMatchObject({
      paths: 2n ** 40n,
      feasible: 2n ** 20n,
    });
  });

  it.each([{ effort: 1, bitNodes: 0 }, { nodes: 2 }])(
    "gives an upper bound that is marked as inexact with %j",
    async (budget) => {
      const { exact, feasible } = await dataOf(program(tests("a < b", "a > 5", "b < 5")), "false-paths", budget);
      expect({ exact, feasible }).toEqual({ exact: false, feasible: 8n });
    },
  );
});

it.each([{}, { storage: true }, { loops: true }])(
  "every input agrees with the analyses of random programs with %j",
  async (options) => {
    const tallies = [];
    for (let seed = 0; seed < 12; seed++) tallies.push(await checkAnalysesByExhaustion(seed, options));
    expect(tallies.some(({ falsePaths }) => falsePaths > 0)).toBe(true);
    expect(tallies.some(({ exclusivePairs }) => exclusivePairs > 0)).toBe(true);
  },
);

it("guards gives the hierarchy of Kountouris and Wolinski 2000, Table 1", async () => {
  const { guards } = await dataOf(1, "guards");
  const parentOf = (formula) =>
    guards.find(({ name }) => name === guards.find((it) => it.formula === formula).parent).formula;
  expect(parentOf("y")).toBe("always");
  expect(parentOf("y && a + b >= c")).toBe("y");
  expect(parentOf("x && y && a + b >= c")).toBe("y && a + b >= c");
  expect(parentOf("!y")).toBe("!y || a + b < c");
});

it("cdfg has each kind of dependence, and orders no exclusive accesses", async () => {
  const text = `void f(int m[4], int n, _Bool p) {
    if (p) m[0] = 1;
    else m[1] = 2;
    while (n)
      n = m[n]--; }`;
  const { nodes, edges } = await dataOf(text, "cdfg");
  const nameOf = (id) =>
    nodes.filter((node) => node.id === id).map(({ label, line }) => `${label.split(" ")[0]} ${line ?? ""}`.trim());
  const ofKind = (wanted) =>
    edges.filter(({ kind }) => kind === wanted).map(({ from, to }) => `${nameOf(from)} > ${nameOf(to)}`);
  expect(ofKind("order").sort()).toEqual([
    "peek 5 > poke 5",
    "poke 2 > peek 5",
    "poke 2 > poke 5",
    "poke 3 > peek 5",
    "poke 3 > poke 5",
  ]);
  expect(ofKind("carried")).toEqual(expect.arrayContaining(["peek 5 > n 4", "poke 5 > peek 5", "poke 5 > poke 5"]));
  expect(ofKind("control")).toEqual(expect.arrayContaining(["p > poke 2", "!p > poke 3"]));
});

describe("probabilities", () => {
  const text = `int f(int n) { int s = 0;
    while (n--) {
      if (__builtin_expect(n == 1, 0)) s++;
      if (__builtin_expect_with_probability(n > 1, 1, 0.75)) s--; }
    return s; }`;
  const chances = async (...words) =>
    (await dataOf(text, "probabilities", ...words)).branches.map(
      ({ source, edges }) => `${source} ${edges[0].probability.toFixed(2)}`,
    );

  it("come from defaults, annotations or a profile", async () => {
    expect(await chances({ from: "defaults" })).toEqual(["defaults 0.90", "defaults 0.50", "defaults 0.50"]);
    expect(await chances()).toEqual(["defaults 0.90", "annotations 0.10", "annotations 0.75"]);
    expect(await chances({}, { workload: { calls: [{ n: 4n }] } })).toEqual([
      "profile 0.80",
      "profile 0.25",
      "profile 0.50",
    ]);
  });

  it("need calls for a profile", async () => {
    await expect(chances({ from: "profile" })).rejects.toThrow("give --args or --inputs");
  });
});

describe("states", () => {
  it("draws operations in states and conditions on edges", async () => {
    const { data, drawing } = await find("int f(int a, int b) { while (a < b) a += 3; return a; }", "states");
    const [, test, body] = data.states;
    expect(test.operations).toEqual(["%cmp: i1 = slt %a.1, %b"]);
    expect(test.transitions.map(({ condition }) => condition)).toEqual(["%cmp", ""]);
    expect(test.transitions[0].target).toBe(body.name);
    expect(drawing).toContain('p0_1 -> p0_2 [label="%cmp\\l"]');
    expect(drawing).toContain("%cmp: i1 = slt %a.1, %b\\l");
  });
});

describe("loops", () => {
  it("shows strides, distances and bounds", async () => {
    const { loops } = await dataOf("void f(int x[64]) { for (int i = 0; i < 50; i += 2) x[i + 6] = x[i]; }", "loops");
    expect(loops).toMatchObject([
      { inductions: [{ name: "i", stride: 2n }], length: 2, recurrence: 1, resources: 1, busiest: "x" },
    ]);
    expect(loops[0].dependences).toMatchObject([
      { from: { access: "store x" }, to: { access: "load x" }, distance: 3 },
    ]);
  });
});
