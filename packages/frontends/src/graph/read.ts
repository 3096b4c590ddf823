import { extname, parse } from "node:path";
import { demand, JsonInput, readTextFile, startOfFile, wholeFile } from "@wavestep/ir";
import { graphFromDot } from "./dot.js";
import { graphSchema, type Graph } from "./graph.js";
import { graphFromGraphml } from "./graphml.js";
import { graphFromSsp } from "./ssp.js";

const readers: Readonly<Record<string, (text: string, file: string, instance?: string) => Graph>> = {
  ".dot": graphFromDot,
  ".gv": graphFromDot,
  ".json": (text, file) => graphFromJson(JsonInput.parse(text, file)),
  ".graphml": graphFromGraphml,
  ".ssp": graphFromSsp,
  ".mlir": graphFromSsp,
};

export const graphEndings: readonly string[] = Object.keys(readers);

export function isGraphFile(file: string): boolean {
  return graphEndings.includes(extname(file).toLowerCase());
}

/** Reads a graph in DOT, JSON, GraphML or SSP. `instance` chooses among several in SSP. */
export function readGraph(file: string, instance?: string): Graph {
  const text = readTextFile(file);
  demand(text.trim() !== "", "the graph is empty", startOfFile(file));
  const graph = (readers[extname(file).toLowerCase()] ?? graphFromDot)(text, file, instance);
  demand(graph.nodes.length > 0, "the graph is empty", startOfFile(file));
  return { ...graph, name: graph.name ?? parse(file).name, location: wholeFile(file) };
}

function graphFromJson(input: JsonInput): Graph {
  const { nodes, edges, ...settings } = input.as(graphSchema, "the graph");
  return {
    ...settings,
    places: { units: input.at("units").location, costs: input.at("costs").location },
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
