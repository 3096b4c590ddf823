import { Chance, sum } from "@wavestep/ir";
import { describe, expect, it } from "vitest";
import { bind, print, scheduled } from "../test/designs.js";

// The costs of Ellervee 2000, §6.2 and §6.3.
const costs = { register: (w) => 7 * w, add: (w) => 8 * w - 3.5, sub: (w) => 9 * w - 5.6, both: (w) => 11 * w - 1.9 };
const multiplexer = (w, n) => (n < 2 ? 0 : w * (0.083 * n ** 2 + 1.49 * n + 0.154));
const linear = (cost) => ({ 1: cost(1), 2: cost(2) });
const target = {
  extends: "unit",
  kinds: { add: { area: linear(costs.add) }, sub: { area: linear(costs.sub) } },
  combinations: { addsub: { kinds: ["add", "sub"], delay: 1, area: linear(costs.both) } },
  multiplexers: Object.fromEntries(
    [2, 3, 4, 5, 6, 7, 8, 9, 10].map((n) => [n, { delay: 0, area: linear((w) => multiplexer(w, n)) }]),
  ),
  estimates: { registerArea: 7 },
};

/** Nodes are operations in one step, or values from one step to another. Each has sources of its own, as in the thesis. */
function design(nodes) {
  const steps = Array.from({ length: Math.max(...nodes.map(({ last }) => last)) + 2 }, () => []);
  const widths = {};
  for (const [n, { type, width, first, last }] of nodes.entries()) {
    const isValue = type === "register";
    Object.assign(widths, isValue ? { [`a${n}`]: width + 1 } : { [`a${n}`]: width, [`b${n}`]: width });
    steps[first].push(`%n${n}: i${width} = ${isValue ? `trunc %a${n}` : `${type} %a${n}, %b${n}`}`);
    steps[isValue ? last + 1 : last].push(print(`n${n}`));
  }
  return scheduled(widths, steps);
}

function costOf(color) {
  const [width, [type, another]] = [Math.max(...color.map((it) => it.width)), new Set(color.map((it) => it.type))];
  return costs[another ? "both" : type](width) + (type === "register" ? 1 : 2) * multiplexer(width, color.length);
}

/** Tries every colouring. */
function leastCost([node, ...rest], colors = []) {
  if (!node) return sum(colors, costOf);
  const free = colors.filter((color) => color.every(({ first, last }) => last < node.first || node.last < first));
  const choices = [[...colors, [node]], ...free.map((host) => colors.map((it) => (it === host ? [...it, node] : it)))];
  return Math.min(...choices.map((choice) => leastCost(rest, choice)));
}

describe.each([
  [4, 87.4, 86.7, 85.1],
  [8, 187.4, 182.3, 172.1],
  [16, 387.4, 373.9, 345.9],
])("Table 6.1 at %i bits", (width, apart, sharedAdder, oneUnit) => {
  const text = design(["add", "add", "sub"].map((type, step) => ({ type, width, first: step, last: step })));

  it.each([
    [apart, { add0: ["n0"], add1: ["n1"], sub0: ["n2"] }],
    [sharedAdder, { add0: ["n0", "n1"], sub0: ["n2"] }],
    [oneUnit, { addsub0: ["n0", "n1", "n2"] }],
  ])("costs %f", async (published, units) => {
    // The table was made from the coefficients before they were rounded.
    const { cost } = await bind(text, "coloring-binder", { target, pins: { units } });
    expect(Math.abs(cost - published)).toBeLessThan(0.1);
  });

  it("finds the single unit once the adder is shared", async () => {
    const { onUnits } = await bind(text, "coloring-binder", { target, order: "H5" });
    expect(onUnits).toEqual({ addsub0: "n0 n1 n2" });
  });

  it("does not with extra edges, since an addition and a subtraction alone gain nothing", async () => {
    const { onUnits } = await bind(text, "coloring-binder", { target, order: "H5", extraEdges: true });
    expect(onUnits).toEqual({ add0: "n0 n1", sub0: "n2" });
  });
});

it("a node does not see an unrelated colour that is outside its window", async () => {
  const lifetimes = [
    { width: 16, first: 0, last: 0 },
    { width: 15, first: 0, last: 1 },
    { width: 14, first: 1, last: 1 },
  ];
  const text = design(lifetimes.map((it) => ({ ...it, type: "register" })));
  const costWith = async (window) => (await bind(text, "coloring-binder", { target, window })).cost;
  expect(await costWith(1)).toBeCloseTo(7 * (16 + 15 + 14));
  expect(await costWith(2)).toBeCloseTo(7 * (16 + 15) + multiplexer(16, 2));
});

describe("on random problems of 6 to 10 nodes", () => {
  const problems = Array.from({ length: 60 }, (_, seed) => {
    const chance = new Chance(seed);
    const nodes = Array.from({ length: chance.integer(6, 10) }, () => {
      const [first, width] = [chance.integer(0, 5), chance.pick([1, 4, 8, 9, 12, 16, 32])];
      return seed % 2
        ? { type: "register", width, first, last: first + chance.integer(0, 2) }
        : { type: chance.pick(["add", "sub"]), width: Math.max(4, width), first, last: first };
    });
    return { text: design(nodes), least: leastCost(nodes) };
  });

  // Table 6.2 has 4 to 5% for H1, H2 and H4, and 1.8% for H3.
  it.each([
    ["H1", 0.05],
    ["H2", 0.05],
    ["H3", 0.02],
    ["H4", 0.05],
    ["H5", 0.01],
  ])("%s averages within %f of brute force", async (order, allowed) => {
    const penalties = [];
    for (const { text, least } of problems)
      penalties.push((await bind(text, "coloring-binder", { target, order })).cost / least - 1);
    expect(Math.min(...penalties)).toBeGreaterThan(-1e-4);
    expect(sum(penalties, (it) => it) / penalties.length).toBeLessThan(allowed);
  });
});
