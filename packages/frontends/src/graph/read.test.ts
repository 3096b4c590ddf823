import { withFiles } from "@wavestep/testing";
import { describe, expect, it } from "vitest";
import { graphToDot } from "./dot.js";
import { operationNamed } from "./operations.js";
import { graphToJson, readGraph } from "./read.js";

const read = (name, contents) => withFiles({ [name]: contents }, (pathOf) => readGraph(pathOf(name)));

const handWritten = `/* A block comment -> with an arrow */
# a line from cpp
strict DiGraph "my graph" {
  rankdir = LR; units = "mul=2, alu=1"
  NODE [shape=circle, Label="+"]
  a, "b c" // two additions
  subgraph cluster_0 { label="inner"; node [label='MUL', width=0.5] m1; m2 [bits=16][latency=3] }
  é [label=<<b>sub</b>>]; x [label=* ; color="red" + "dish"]
  {a "b c"} -> m1:in:n -> subgraph { m2 x } [min=2]
  x -> é [distance=1, label="x -> y"]
  {rank=same; a; x}
}`;

describe("DOT", () => {
  it("is read as people write it", async () => {
    const { name, units, nodes, edges } = await read("g.dot", handWritten);
    expect([name, units]).toEqual(["my graph", { mul: 2, alu: 1 }]);
    expect(nodes.map((node) => `${node.name}:${operationNamed(node.operation)}`)).toEqual([
      "a:add",
      "b c:add",
      "m1:mul",
      "m2:mul",
      "é:sub",
      "x:mul",
    ]);
    expect(nodes[3]).toMatchObject({ width: 16, latency: 3, location: { line: 7 } });
    expect(edges.map(({ from, to, min, distance }) => [from, to, min ?? `${distance} later`])).toEqual([
      ["a", "m1", 2],
      ["b c", "m1", 2],
      ["m1", "m2", 2],
      ["m1", "x", 2],
      ["x", "é", "1 later"],
    ]);
  });

  it.each([
    ["UTF-16", Buffer.from(`\uFEFF${handWritten}`, "utf16le")],
    ["Latin-1 with CRLF", Buffer.from(handWritten.replaceAll("\n", "\r\n"), "latin1")],
  ])("is the same in %s", async (_, bytes) => {
    expect(graphToJson(await read("g.DOT", bytes))).toBe(graphToJson(await read("g.dot", handWritten)));
  });

  it("round-trips with JSON", async () => {
    const json = graphToJson(await read("g.dot", handWritten));
    expect(graphToJson(await read("g.dot", graphToDot(await read("g.json", json))))).toBe(json);
  });
});

it.each([
  ["MUL", "mul"],
  ["add_3", "add"],
  ["*1", "mul"],
  ["t = a * b", "mul"],
  ["v2: +", "add"],
  ["x <= y", "sle"],
  ["MemR", "load"],
  ["sum * k", "mul"],
  ["start + 1", "add"],
  ["t = A[i-1]", "load"],
  ["x[i+1] = t", "store"],
  ["t = load(p+4)", "load"],
  ["t = *p", undefined],
  ["n1|foo", undefined],
  ["{n1|+}", "add"],
  ["<f0> a|<f1> +", "add"],
  ["t = a * -1", "mul"],
  ["mul-2", "mul"],
  ["a | b", "or"],
  ["imp", "io"],
  ["ASR", "ashr"],
  ["les", "slt"],
  ["a * b + c", undefined],
  ["banana", undefined],
])("takes the label %j for %s", (label, operation) => {
  expect(operationNamed(label)).toBe(operation);
});

it.each([
  ["g.dot", "graph { a -- b }", 'g.dot:1:1: the graph must be a "digraph"'],
  ["g.dot", "digraph { add1 -> }", 'g.dot:1:19: expected a name, but found "}"'],
  ["g.dot", "digraph { add1 -> add2 [min=x] }", 'g.dot:1:11: "min" in this edge is wrong'],
  ["g.dot", " \n", "g.dot:1: the graph is empty"],
  ["g.json", '{ "version": 1, "nodes": [] }', "g.json:1: the graph is empty"],
  [
    "g.json",
    '{ "version": 1, "nodes": [\n{ "name": 1, "operation": "add", "latncy": 2 }] }',
    'g.json:2:44: the graph has no option "latncy"; did you mean "latency"?',
  ],
])("refuses %s: %j", async (name, text, message) => {
  await expect(read(name, text)).rejects.toThrow(message);
});
