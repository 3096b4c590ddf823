import { Chance, operationsOf, parseIr, loadTarget } from "@wavestep/ir";
import { describe, expect, it } from "vitest";
import { configure, runPipeline, simulate, synthesise } from "wavestep";
import { anneal } from "./annealing.js";
import { evenSizes, growClusters } from "./cluster-growth.js";
import { clusterInStages, clusterTree } from "./hierarchical.js";
import { partitioners } from "./index.js";
import { bestPrefix, interchanges, minCut } from "./kernighan-lin.js";
import { Closeness } from "./matrix.js";
import { OperationGraph } from "./measures.js";

// The examples are those of Gajski et al. 1992, chapter 6.

/** The keys are pairs of vertices, which count from 1. */
const graph = (size, edges) => new Closeness(size, (a, b) => edges[`${a + 1}-${b + 1}`] ?? 0);
const canonical = (partition) => partition.map((cluster) => cluster.toSorted((a, b) => a - b).join(" ")).sort();

describe("hierarchical clustering", () => {
  it("builds the tree of §6.2.4", () => {
    // The text gives the order, and the weights 6, 4 and 1. The others are ours.
    const closeness = graph(5, { "1-2": 5, "1-3": 4, "2-3": 1, "2-4": 6, "2-5": 3 });
    const singles = closeness.vertices.map((vertex) => [vertex]);
    expect(clusterTree(closeness, singles, "maximum").map(Object.values)).toEqual([
      [1, 3, 6],
      [0, 1, 5],
      [0, 2, 4],
      [0, 4, 3],
    ]);
    // By sums, vertex 3 joins at 4 + 1.
    expect(clusterTree(closeness, singles, "sum")[2].closeness).toBe(5);
  });

  it("keeps the clusters of one stage whole in the next", () => {
    const first = { closeness: graph(4, { "1-2": 1 }), clusters: 3 };
    const second = { closeness: graph(4, { "1-3": 5, "2-4": 4 }), clusters: 2 };
    expect(canonical(clusterInStages([second], "maximum"))).toEqual(["0 2", "1 3"]);
    expect(canonical(clusterInStages([first, second], "maximum"))).toEqual(["0 1 2", "3"]);
  });
});

describe("Kernighan and Lin's algorithm (§6.2.5)", () => {
  it("gains 3 from a pair with external costs of 2 and 3, and an edge in common", () => {
    const closeness = graph(5, { "1-4": 1, "1-5": 1, "2-4": 1, "3-4": 1 });
    const [left, right] = [
      [0, 1, 2],
      [3, 4],
    ];
    expect(
      closeness.cut([left, right]) -
        closeness.cut([
          [3, 1, 2],
          [0, 4],
        ]),
    ).toBe(3);
    expect(interchanges(closeness, left, right)[0]).toEqual({ left: 0, right: 3, gain: 3 });
  });

  it("swaps five pairs when the totals start 10, 5 and peak at 20", () => {
    // The other gains are ours.
    const gains = [10, -5, 5, -2, 12, -8, 3, -15].map((gain) => ({ gain }));
    expect(bestPrefix(gains)).toEqual(gains.slice(0, 5));
    expect(bestPrefix([{ gain: -1 }, { gain: 1 }])).toEqual([]);
  });

  it("improves on cluster growth, and nearly always reaches the least cut of eight vertices", () => {
    const halves = Array.from({ length: 256 }, (_, bits) =>
      [0, 1].map((side) => [0, 1, 2, 3, 4, 5, 6, 7].filter((vertex) => ((bits >> vertex) & 1) === side)),
    ).filter(([{ length }]) => length === 4);
    const successes = (bisect) =>
      Array.from({ length: 50 }, (_, seed) => new Chance(seed)).filter((chance) => {
        const closeness = new Closeness(8, () => chance.integer(0, 9));
        const least = Math.min(...halves.map((partition) => closeness.cut(partition)));
        return closeness.cut(bisect(closeness, closeness.vertices, [4, 4])) === least;
      }).length;
    expect(successes(growClusters)).toBeLessThan(25);
    expect(successes(minCut)).toBeGreaterThanOrEqual(45);
  });

  it("gives each interchange the gain by which the cut really falls", () => {
    const chance = new Chance(1);
    const closeness = new Closeness(12, () => chance.integer(-2, 6));
    const sides = [closeness.vertices.slice(0, 6), closeness.vertices.slice(6)];
    for (const { left, right, gain } of interchanges(closeness, ...sides.map((side) => [...side]))) {
      const before = closeness.cut(sides);
      [sides[0][sides[0].indexOf(left)], sides[1][sides[1].indexOf(right)]] = [right, left];
      expect(before - closeness.cut(sides)).toBe(gain);
    }
  });
});

describe("twenty vertices in four groups of five, with weak edges between the groups", () => {
  const chance = new Chance(2);
  const closeness = new Closeness(20, (a, b) => (a % 4 === b % 4 ? chance.integer(4, 6) : chance.integer(0, 1)));
  const [{ vertices }, sizes] = [closeness, evenSizes(20, 4)];

  it.each([
    ["cluster growth", () => growClusters(closeness, vertices, sizes)],
    ["hierarchical clustering", () => clusterInStages([{ closeness, clusters: 4 }], "average")],
    ["two rounds of bisection", () => minCut(closeness, vertices, sizes)],
    ["annealing", () => anneal(closeness, 4, { cooling: 0.9, imbalance: 0.1 }, new Chance(1))],
  ])("are found by %s", (_, partition) => {
    const groups = [0, 1, 2, 3].map((group) => vertices.filter((vertex) => vertex % 4 === group));
    expect(canonical(partition())).toEqual(canonical(groups));
  });
});

describe("BUD's measures (§6.3.1)", () => {
  const design = (second) =>
    parseIr(
      `wavestep 1
      module f(a: u8, b: u8, c: u8) -> u8 top @f
      process @f -> i8
      ^entry(%a: i8, %b: i8, %c: i8):
        %o1: i8 = add %a, %b
        %o2: i8 = ${second} %b, %c
        %o3: i8 = mul %o1, %o2
        return %o3
      end`,
      "f.ir",
    );
  const target = {
    extends: "unit",
    kinds: { add: { area: 6 }, sub: { area: 6 } },
    combinations: { addsub: { kinds: ["add", "sub"], delay: 1, area: 8 } },
  };
  const weights = { functional: 2, communication: 3, parallelism: 7 };
  const measured = (second, measure) =>
    new OperationGraph(design(second), loadTarget(target)).closeness(measure, weights);

  it("give an adder and a subtracter a functional proximity of 0.5", () => {
    expect(measured("sub", "functional").between(0, 1)).toBe(0.5);
  });

  it("give one shared input a communication proximity of 1/6", () => {
    expect(measured("add", "communication").between(0, 1)).toBeCloseTo(1 / 6);
  });

  it("give the book's distances", () => {
    const closeness = measured("add", "bud");
    expect(-closeness.between(0, 1)).toBeCloseTo(7 - 2 - 3 / 6);
    expect(-closeness.between(0, 2)).toBeCloseTo(-3 / 6);
  });

  it.each([
    [2, 3],
    [3, 2],
  ])("make %i clusters, which take %i cycles with a unit each", async (clusters, cycles) => {
    // The two additions are closest only if running them in parallel counts for little.
    const module = design("add");
    const run = async (passes, units) => configure({ pipeline: { version: 1, passes, target: { ...target, units } } });
    const { pipeline, registry } = await run([{ pass: "hierarchical-clustering", clusters, parallelism: 0.1 }]);
    await runPipeline(module, pipeline, registry);
    const [o1, o2, o3] = operationsOf(module).map(({ attributes }) => attributes.cluster);
    expect([o1, o2]).not.toContain(o3);
    const { hdl } = await synthesise(
      module,
      await run(["list", "left-edge-binder", "verilog"], { add: new Set([o1, o2]).size }),
    );
    expect(simulate(hdl, [{ a: 1n, b: 2n, c: 3n }])).toMatchObject([{ result: 15n, cycles }]);
  });
});

it.each(partitioners.map(({ name }) => name))(
  "%s keeps two unrelated chains on units and in slices of their own",
  async (pass) => {
    const chain = (x) => [1, 2, 3].map((n) => `%${x}${n}: i8 = mul %${x}${n - 1}, %${x}0`).join("\n");
    const text = `wavestep 1\nmodule f(a0: u8) -> u16 top @f\nprocess @f -> i16\n^one(%a0: i8):\n${chain("a")}
    %b0: i8 = add %a3, 1:i8\n${chain("b")}\n%r: i16 = concat %a3, %b3\nreturn %r\nend`;
    const build = async (...first) => {
      const last = first.length > 0 ? [{ pass: "architecture", style: "sliced", slices: "clusters", large: 9 }] : [];
      const passes = [...first, "list", "left-edge-binder", ...last, "verilog"];
      return synthesise(parseIr(text, "f.ir"), await configure({ pipeline: { version: 1, target: "unit", passes } }));
    };
    expect((await build()).report.units).toEqual({ add: 1, mul: 1 });
    const { report, hdl } = await build({ pass, clusters: 2, closeness: "wires" });
    expect(report.units).toEqual({ add: 1, mul: 2 });
    expect(hdl.text).toMatch(/^module f_slice\d/m);
    // 3 to the fourth is 81, and 82 to the fourth is 16 modulo 256.
    expect(simulate(hdl, [{ a0: 3n }])[0].result).toBe(81n * 256n + 16n);
  },
);
