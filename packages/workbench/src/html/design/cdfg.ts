import { cdfg, views, type Cdfg, type CdfgNode } from "@wavestep/analyses";
import {
  getOrInsert,
  groupBy,
  hasSideEffect,
  JsonInput,
  letsOthersRun,
  operationsOf,
  present,
  storageOf,
  sum,
  zip,
  type Block,
  type Module,
  type Process,
} from "@wavestep/ir";
import type { AnalysisContext } from "@wavestep/pass-manager";
import { z } from "zod";
import type { Box, DesignNode } from "../browser/design/data.js";
import { clipped, runsOf, type Sketch, type SketchEdge } from "./layout.js";

/** A larger process is slow to lay out and hard to read, so it is drawn in parts. */
const [mostInWhole, mostInPart] = [70, 32];

const longestLabel = 26;

/** A process whose guards outgrow this is drawn without them. */
const budget = { nodes: 500_000 };

/** The CDFG has an edge or two for each pair of accesses that keep their order, and a million take gigabytes. */
const mostPairs = 300_000;

/** A node of the CDFG, numbered across all the processes. */
export interface Vertex {
  readonly id: number;
  readonly node: CdfgNode;
  readonly label: string;
  readonly process: Process;
  readonly entering: { readonly from: Vertex; readonly kind: SketchEdge["kind"] }[];
}

/** The part of a process's CDFG that is one drawing. */
export interface Sheet {
  readonly title: string;
  /** All but the guards, which are drawn wherever they are needed. */
  readonly vertices: readonly Vertex[];
}

const labelsSchema = z.object({ nodes: z.array(z.object({ label: z.string() })) });

/** The CDFG of every process, the top's first, with its guards in the words of `wavestep analyze`. None if it is too large. */
export async function verticesOf(module: Module, context: AnalysisContext): Promise<Vertex[]> {
  if (orderedPairs(module) > mostPairs) return [];
  const view = present(views.find(({ name }) => name === cdfg.name));
  const { data } = await view.configure(new JsonInput(budget))([module], context);
  const { callees, ...top } = labelsSchema.extend({ callees: z.array(labelsSchema) }).parse(data);
  const graphs = context.analyse(cdfg, module, budget);
  let count = 0;
  const numbered = (process: Process, { graph }: Cdfg, labels: readonly { label: string }[]): Vertex[] => {
    const vertices = new Map<string, Vertex>();
    for (const [key, { label }] of zip(graph.nodes(), labels))
      vertices.set(key, { id: count++, node: graph.getNodeAttributes(key), label, process, entering: [] });
    graph.forEachEdge((_, { kind }, from, to) =>
      present(vertices.get(to)).entering.push({ from: present(vertices.get(from)), kind }),
    );
    return [...vertices.values()];
  };
  const processes = [module.top, ...module.processes.filter((process) => process !== module.top)];
  return zip(processes, [top, ...callees]).flatMap(([process, { nodes }]) =>
    numbered(process, present(graphs.get(process)), nodes),
  );
}

/** An upper bound. A call or an exchange keeps its order with every access. */
function orderedPairs({ processes }: Module): number {
  return sum(processes.map(operationsOf), (operations) => {
    const accesses = groupBy(operations, (it) =>
      letsOthersRun(it) ? "all" : it.opcode === "print" ? "console" : storageOf(it),
    );
    const total = sum(accesses.values(), ({ length }) => length);
    return sum(accesses, ([place, own]) =>
      place === "all" ? own.length * total : own.length * own.filter(hasSideEffect).length,
    );
  });
}

/** Each sheet has whole blocks, unless one block is too large for a sheet. */
export function sheetsOf(vertices: readonly Vertex[]): Sheet[] {
  return [...groupBy(vertices, ({ process }) => process)].flatMap(([process, own]) => {
    const mostNodes = own.length > mostInWhole ? mostInPart : mostInWhole;
    const pieces = [...groupBy(own, blockOf).values()].flatMap((block) => runsOf(block, () => 1, mostNodes));
    const runs = runsOf(pieces, ({ length }) => length, mostNodes).map((run) => run.flat());
    return runs.map((run, index) => {
      const part = ` ${index + 1}/${runs.length}: from ${blockOf(present(run[0]))?.name}`;
      return { title: process.name + (runs.length > 1 ? part : ""), vertices: run };
    });
  });
}

export function blockOf({ node }: Vertex): Block | undefined {
  return node.kind === "guard" ? undefined : node.block;
}

/** Whether an edge passes a value. The other carried edges come from guards, or order accesses. */
export function passesValue({ from, kind }: Vertex["entering"][number], to: Vertex): boolean {
  return kind === "data" || (kind === "carried" && to.node.kind === "parameter" && from.node.kind !== "guard");
}

/** Of what lies on other sheets, only the producers of values are shown. */
export function sketchOf({ title, vertices }: Sheet, nodes: readonly DesignNode[]): Sketch {
  const own = new Set(vertices);
  const boxes = new Map<Vertex, Box>();
  const boxOf = (vertex: Vertex): Box =>
    getOrInsert(boxes, vertex, () => ({
      shape: own.has(vertex) || vertex.node.kind === "guard" ? vertex.node.kind : "elsewhere",
      rows: [{ text: shortened(present(nodes[vertex.id]).label, vertex), nodes: [vertex.id] }],
    }));
  vertices.forEach(boxOf);
  const edgesTo = (to: Vertex): SketchEdge[] => {
    const near = to.entering.filter(
      (edge) => own.has(edge.from) || edge.from.node.kind === "guard" || passesValue(edge, to),
    );
    const distinct = new Map(near.map((edge) => [`${edge.kind} ${edge.from.id}`, edge]));
    return [...distinct.values()]
      .filter((edge) => !isImplied(edge, to, own))
      .map(({ from, kind }) => ({ kind, from: boxOf(from), to: boxOf(to), nodes: [from.id, to.id] }));
  };
  const edges = vertices.flatMap(edgesTo);
  const guards = [...boxes.keys()].filter(({ node }) => node.kind === "guard");
  edges.push(...guards.flatMap(edgesTo));
  return { title, edges, boxes: [...boxes.values()] };
}

/** A guard ends with its innermost conditions, which say most about it. */
function shortened(label: string, { node }: Vertex): string {
  return node.kind === "guard" && label.length > longestLabel
    ? `…${label.slice(1 - longestLabel)}`
    : clipped(label, longestLabel);
}

/** Whether other edges of the sheet already say what this one does. */
function isImplied(edge: Vertex["entering"][number], to: Vertex, own: ReadonlySet<Vertex>): boolean {
  const { from, kind } = edge;
  if (passesValue(edge, to)) return false;
  // A parameter has a guard for each of its entrances, and the edges of its values show those.
  if (to.node.kind === "parameter") return true;
  const joins = (a: Vertex, b: Vertex, kinds: readonly string[]): boolean =>
    b.entering.some((it) => it.from === a && kinds.includes(it.kind));
  // An outer condition already leads to an inner one, through the guard of that.
  if (to.node.kind === "guard") {
    const atoms = to.entering.map((it) => it.from).filter((atom) => own.has(atom));
    return atoms.some(({ entering }) =>
      entering.some((it) => it.kind === "control" && joins(from, it.from, ["control"])),
    );
  }
  return to.entering.some(({ from: between, kind: last }) => {
    if (!own.has(between) || between.node.kind !== "operation") return false;
    if (last === "carried") return kind === "carried" && joins(from, between, ["order"]);
    return (
      joins(from, between, kind === "order" ? ["order", "data"] : [kind]) && (kind !== "carried" || last === "order")
    );
  });
}
