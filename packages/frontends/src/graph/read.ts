import { extname, parse } from "node:path";
import { demand, JsonInput, readTextFile, wholeFile } from "@wavestep/ir";
import { graphFromDot } from "./dot.js";
import { graphSchema, type Graph } from "./graph.js";

export function isGraphFile(file: string): boolean {
  return [".dot", ".gv", ".json"].includes(extname(file).toLowerCase());
}

/** Reads a graph in DOT or in JSON. */
export function readGraph(file: string): Graph {
  const text = readTextFile(file);
  demand(text.trim() !== "", "the graph is empty", wholeFile(file));
  const graph =
    extname(file).toLowerCase() === ".json" ? graphFromJson(JsonInput.parse(text, file)) : graphFromDot(text, file);
  demand(graph.nodes.length > 0, "the graph is empty", wholeFile(file));
  return { ...graph, name: graph.name ?? parse(file).name, location: wholeFile(file) };
}

function graphFromJson(input: JsonInput): Graph {
  const { nodes, edges, ...settings } = input.as(graphSchema, "the graph");
  return {
    ...settings,
    nodes: nodes.map((node, index) => ({ ...node, location: input.at("nodes").at(index).location })),
    edges: edges.map((edge, index) => ({ ...edge, location: input.at("edges").at(index).location })),
  };
}

/** The form that `readGraph` reads back, with a line for each node and edge. */
export function graphToJson({ name, deadline, units, costs, nodes, edges }: Graph): string {
  const line = (part: object): string => JSON.stringify({ ...part, location: undefined });
  const list = (parts: readonly object[]): string => `[${parts.map((part) => `\n  ${line(part)}`).join()}\n]`;
  return `${line({ version: 1, name, deadline, units, costs }).slice(0, -1)},\n"nodes": ${list(nodes)},\n"edges": ${list(edges)}}\n`;
}
