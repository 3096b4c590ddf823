import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { scheduleGraph } from "wavestep";
import { isGraphScheduler, schedulers } from "./index.js";

const variants = [
  ...schedulers
    .filter((pass) => isGraphScheduler(pass) && pass.name !== "external")
    .map(({ name }) => [name, name === "annealing" ? { effort: 100 } : {}]),
  ["list", { priority: "mobility" }],
  ["list", { priority: "successors" }],
  ["force-directed", { forces: "book" }],
  ["rescheduling", { restarts: 2 }],
  ["annealing", { effort: 100, registerCost: 0.5, busCost: 0.25 }],
  ["sdc", { objective: "lifetimes" }],
];

/** Graphs that are timed in full, with multi-cycle, pipelined, chained and free nodes mixed on two kinds of unit. */
function graphs(size, withMaxima) {
  const node = fc.record({
    unit: fc.constantFrom("a", "a", "b", "b", undefined),
    latency: fc.nat(2),
    isPipelined: fc.boolean(),
    waits: fc.boolean(),
  });
  const edge = fc.record({
    ends: fc.tuple(fc.nat(99), fc.nat(99)),
    min: fc.constantFrom(0, 1, 1, 2),
    max: fc.option(fc.nat(1), { freq: 2, nil: undefined }),
  });
  const units = fc.record(
    { a: fc.integer({ min: 1, max: 2 }), b: fc.integer({ min: 1, max: 3 }) },
    { requiredKeys: [] },
  );
  const parts = fc.tuple(
    fc.array(node, { minLength: 2, maxLength: size, size: "max" }),
    fc.array(edge, { maxLength: size, size: "max" }),
    units,
  );
  return parts
    .map(([nodes, edges, limits]) => ({
      units: { ...limits },
      costs: { a: 3, b: 2 },
      nodes: nodes.map(({ unit, latency, isPipelined, waits }, index) => ({
        ...{ name: `${index}`, operation: "op", unit, latency },
        ...{ interval: isPipelined ? 1 : Math.max(1, latency), duration: Math.max(1, latency + Number(waits)) },
      })),
      edges: edges.flatMap(({ ends, min, max }) => {
        const [from, to] = ends.map((end) => end % nodes.length).sort((a, b) => a - b);
        if (from === to) return [];
        const lag = Math.max(min, nodes[from].latency);
        return [
          { from: `${from}`, to: `${to}`, min: lag, max: withMaxima && max !== undefined ? lag + max : undefined },
        ];
      }),
    }))
    .filter(({ nodes }) => ["a", "b"].every((kind) => nodes.some(({ unit }) => unit === kind)));
}

/**
 * The latency and the cost of some starts of the first nodes, or undefined if they are illegal. It reads only the
 * graph.
 */
function judge({ nodes, edges, units, costs }, starts) {
  for (const { from, to, min, max = Infinity } of edges) {
    const gap = starts[to] - starts[from];
    if (gap < min || gap > max) return undefined;
  }
  const peaks = { a: 0, b: 0 };
  for (const [index, start] of starts.entries()) {
    const { unit } = nodes[index];
    const busy = starts.filter(
      (other, at) => nodes[at].unit === unit && other <= start && start < other + nodes[at].interval,
    ).length;
    if (unit) peaks[unit] = Math.max(peaks[unit], busy);
  }
  if (peaks.a > units.a || peaks.b > units.b) return undefined;
  return {
    latency: Math.max(0, ...starts.map((start, index) => start + nodes[index].duration)),
    cost: costs.a * peaks.a + costs.b * peaks.b,
  };
}

/** The least of a measure over every schedule within a horizon, or Infinity if there is none. */
function bruteForce(graph, horizon, measure, starts = [], best = Infinity) {
  const verdict = judge(graph, starts);
  if (!verdict || verdict.latency > horizon || verdict[measure] >= best) return best;
  if (starts.length === graph.nodes.length) return verdict[measure];
  for (let step = 0; step < horizon; step++) best = bruteForce(graph, horizon, measure, [...starts, step], best);
  return best;
}

async function run(graph, scheduler, schedulerOptions = {}) {
  const result = await scheduleGraph(graph, { scheduler, schedulerOptions });
  const starts = [];
  for (const [{ name }, step] of result.start) starts[name] = step;
  expect(starts.filter(Number.isInteger)).toHaveLength(graph.nodes.length);
  expect(judge(graph, starts)).toEqual({ latency: result.latency, cost: result.cost });
  return result;
}

const holds = (arbitraries, predicate, numRuns) =>
  fc.assert(fc.asyncProperty(...arbitraries, predicate), { seed: 1, numRuns });

it.each(variants)("%s with %j is legal on random problems, with and without a deadline", (scheduler, options) =>
  holds(
    [graphs(24, false), fc.nat(4)],
    async (graph, slack) => {
      const { latency, lowerBound } = await run(graph, scheduler, options);
      expect(latency).toBeGreaterThanOrEqual(lowerBound);
      const { cost, costBound, ...timed } = await run(graph, scheduler, {
        ...options,
        deadline: latency + slack + (scheduler === "random" ? 4 : 0),
      });
      expect(timed.latency).toBeLessThanOrEqual(timed.problem.deadline);
      expect(cost).toBeGreaterThanOrEqual(costBound);
    },
    40,
  ),
);

describe("on small problems, brute force agrees", () => {
  it("with ilp's least latency, which no bound passes", () =>
    holds(
      [graphs(6, false)],
      async (graph) => {
        const { latency, optimal, bounds } = await run(graph, "ilp");
        expect([latency, optimal]).toEqual([bruteForce(graph, latency, "latency"), true]);
        expect(Math.max(...Object.values(bounds))).toBeLessThanOrEqual(latency);
      },
      200,
    ));

  it("with ilp's least cost under a deadline, which no bound passes", () =>
    holds(
      [graphs(6, false), fc.nat(2)],
      async (graph, slack) => {
        const deadline = (await run(graph, "ilp")).latency + slack;
        const { cost, optimal } = await run(graph, "ilp", { deadline });
        expect([cost, optimal]).toEqual([bruteForce(graph, deadline, "cost"), true]);
        expect((await run(graph, "rescheduling", { deadline: deadline + 9 })).costBound).toBeLessThanOrEqual(cost);
      },
      100,
    ));

  it("on maximum distances: ilp is optimal, and sdc finds a schedule whenever there is one", async () => {
    let impossible = 0;
    await holds(
      [graphs(5, true)],
      async (graph) => {
        const least = bruteForce(graph, 15, "latency");
        if (least < Infinity) {
          expect((await run(graph, "ilp")).latency).toBe(least);
          expect((await run(graph, "ilp", { deadline: least })).cost).toBe(bruteForce(graph, least, "cost"));
          expect((await run(graph, "sdc", { deadline: least })).latency).toBe(least);
          return;
        }
        impossible++;
        for (const scheduler of ["ilp", "sdc"])
          await expect(run(graph, scheduler)).rejects.toThrow(/cannot start within|maximum distances/);
      },
      200,
    );
    expect(impossible).toBeGreaterThan(0);
  });
});

describe("a problem whose bound is not tight", () => {
  // Three jobs of two steps, and one of four, on two units: the work fits in five steps, but the jobs do not.
  const nodes = [2, 2, 2, 4].map((steps, index) => ({
    name: `${index}`,
    operation: "op",
    unit: "a",
    latency: steps,
    interval: steps,
    duration: steps,
  }));
  const graph = { nodes, edges: [], units: { a: 2 }, costs: { a: 1 } };

  it("is called optimal only by the scheduler that proves it", async () => {
    expect(await scheduleGraph(graph, { scheduler: "annealing" })).toMatchObject({
      latency: 6,
      lowerBound: 5,
      optimal: false,
    });
    expect(await scheduleGraph(graph, { scheduler: "ilp" })).toMatchObject({
      latency: 6,
      lowerBound: 6,
      optimal: true,
      notes: [],
    });
  });

  it("gets the least possible deadline in an error", async () => {
    for (const deadline of [3, 5]) {
      await expect(scheduleGraph({ ...graph, deadline })).rejects.toThrow(
        `a deadline of ${deadline} is impossible for graph; the least possible is 6`,
      );
    }
  });

  it("keeps the best schedule known, with its bound, when ilp has no time", async () => {
    const larger = Array.from({ length: 41 }, (_, index) => ({ ...nodes[index % 7 === 0 ? 3 : 0], name: `${index}` }));
    const result = await scheduleGraph(
      { ...graph, nodes: larger },
      { scheduler: "ilp", schedulerOptions: { timeLimit: 1e-9 } },
    );
    expect(result).toMatchObject({
      latency: 48,
      lowerBound: 47,
      optimal: false,
      notes: [expect.stringContaining("time limit")],
    });
  });
});

it("holds values for the shortest time when asked", async () => {
  const nodes = ["early", "a", "b", "last"].map((name) => ({ name, operation: "add" }));
  const edges = [
    ["early", "last"],
    ["a", "b"],
    ["b", "last"],
  ].map(([from, to]) => ({ from, to }));
  const startOfEarly = async (scheduler, schedulerOptions) => {
    const { start } = await scheduleGraph({ nodes, edges }, { scheduler, schedulerOptions, cost: { add: 0 } });
    return [...start].find(([{ name }]) => name === "early")[1];
  };
  expect(await startOfEarly("sdc", {})).toBe(0);
  expect(await startOfEarly("sdc", { objective: "lifetimes" })).toBe(1);
});

it("anneals registers away when they have a cost", async () => {
  // Two inputs wait for the end of a chain. Started at once, they need three registers with the chain's own.
  const nodes = ["x", "y", "a", "b", "c"].map((name) => ({ name, operation: "add" }));
  const edges = [
    ["x", "b"],
    ["y", "c"],
    ["a", "b"],
    ["b", "c"],
  ].map(([from, to]) => ({ from, to }));
  const { start } = await scheduleGraph(
    { nodes, edges },
    { scheduler: "annealing", schedulerOptions: { registerCost: 1 }, cost: { add: 0 } },
  );
  expect([...start].find(([{ name }]) => name === "y")[1]).toBe(1);
});

it("gives the same random schedule for a seed, and others for other seeds", async () => {
  const [graph] = fc.sample(
    graphs(24, false).filter(({ nodes }) => nodes.length > 10),
    { seed: 1, numRuns: 1 },
  );
  const starts = await Promise.all([1, 1, 2].map((seed) => run(graph, "random", { seed })));
  const [first, again, other] = starts.map(({ problem, start }) => problem.tasks.map((task) => start.get(task)));
  expect(again).toEqual(first);
  expect(other).not.toEqual(first);
});
