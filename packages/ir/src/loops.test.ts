import { expect, it } from "vitest";
import { LoopForest } from "./loops.js";

const forestOf = (edges) => new LoopForest({ entry: "a", successors: (node) => [...(edges[node] ?? "")] });
const shapeOf = ({ loops }) =>
  loops.map(({ headers, nodes }) => [headers.toSorted().join(""), [...nodes].sort().join("")]);

it("nests loops, and orders their nodes before what follows them", () => {
  const forest = forestOf({ a: "b", b: "fc", c: "d", d: "ce", e: "b", f: "fg" });
  expect(shapeOf(forest)).toEqual([
    ["b", "bcde"],
    ["c", "cd"],
    ["f", "f"],
  ]);
  expect(forest.order.join("")).toBe("abcdefg");
  expect([forest.repeats("d", "c"), forest.repeats("b", "c"), forest.repeats("e", "b")]).toEqual([true, false, true]);
  const [outer, inner] = forest.loops;
  expect([forest.separating("d", "e"), forest.separating("d", "g"), forest.sharedBy("d", "e")]).toEqual([
    inner,
    outer,
    outer,
  ]);
});

it("gives a loop with two entries two headers", () => {
  expect(shapeOf(forestOf({ a: "bc", b: "c", c: "bd" }))).toEqual([["bc", "bc"]]);
});
