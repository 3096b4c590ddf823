import fc from "fast-check";
import { expect, it } from "vitest";
import { DominatorTree } from "./flow.js";

const size = 8;
const graphs = fc.array(fc.array(fc.integer({ min: 1, max: size - 1 }), { maxLength: 3 }), {
  minLength: size,
  maxLength: size,
});

function reachableWithout(edges, removed) {
  const seen = new Set(removed === 0 ? [] : [0]);
  for (const node of seen) for (const next of edges[node]) if (next !== removed) seen.add(next);
  return seen;
}

it("finds the dominators and frontiers that their definitions give, on any graph", () => {
  const property = fc.property(graphs, (edges) => {
    const tree = new DominatorTree({ entry: 0, successors: (node) => edges[node] });
    const nodes = [...reachableWithout(edges)];
    const dominates = (a, b) => !reachableWithout(edges, a).has(b);
    const frontiers = tree.frontiers();
    for (const a of nodes) {
      for (const b of nodes) expect(tree.dominates(a, b)).toBe(dominates(a, b));
      const frontier = nodes.filter(
        (b) => (a === b || !dominates(a, b)) && nodes.some((p) => edges[p].includes(b) && dominates(a, p)),
      );
      expect(frontiers.get(a) ?? new Set()).toEqual(new Set(frontier));
    }
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
