import type { Graph, GraphEdge, GraphNode } from "@wavestep/frontends";
import {
  constant,
  edgesOf,
  isValue,
  operationsOf,
  orderBlocks,
  parseIr,
  printIr,
  replaceUses,
  sum,
  WavestepError,
  type Block,
  type Module,
  type Operand,
  type Operation,
  type Process,
  type Value,
} from "@wavestep/ir";
import { runPipeline } from "@wavestep/pass-manager";
import type { Reduction } from "@wavestep/testing";
import { configure } from "../configure.js";
import { fileOf, filesOf, type Case, type GraphCase, type ProgramCase } from "./case.js";

/** A lower limit counts as smaller, since fewer nodes then exceed it. */
export function sizeOf(sample: Case): number {
  const limits = sample.kind === "graph" ? Object.values(sample.graph.units ?? {}) : [];
  return sum(filesOf(sample, fileOf(sample, "")).values(), ({ length }) => length) + sum(limits, (limit) => limit);
}

type Choice = (site: number) => boolean;

const without = <T>(items: readonly T[], isChosen: Choice): T[] => items.filter((_, site) => !isChosen(site));

function onGraph(
  sites: (graph: Graph) => number,
  change: (graph: Graph, isChosen: Choice) => Graph,
): Reduction<GraphCase> {
  return {
    sites: ({ graph }) => sites(graph),
    apply: (sample, isChosen) => ({ ...sample, graph: tidied(change(sample.graph, isChosen)) }),
  };
}

/** Drops whatever names a node or a kind of unit that has gone. */
function tidied(graph: Graph): Graph {
  const [names, units] = [new Set(graph.nodes.map(({ name }) => name)), new Set(graph.nodes.map(({ unit }) => unit))];
  const ofUsed = (table: Graph["units"] = {}): Graph["units"] => {
    const entries = Object.entries(table).filter(([unit]) => units.has(unit));
    return entries.length > 0 ? Object.fromEntries(entries) : undefined;
  };
  const edges = graph.edges.filter(({ from, to }) => names.has(from) && names.has(to));
  return { ...graph, units: ofUsed(graph.units), costs: ofUsed(graph.costs), edges };
}

const plainNode = ({ name, operation, unit }: GraphNode): GraphNode => ({ name, operation, unit, duration: 1 });
const plainEdge = ({ from, to, distance }: GraphEdge): GraphEdge => ({ from, to, distance });
const simplified = <T>(items: readonly T[], isChosen: Choice, simplify: (item: T) => T): T[] =>
  items.map((item, site) => (isChosen(site) ? simplify(item) : item));

export const graphReductions: readonly Reduction<GraphCase>[] = [
  ...["deadline", "costs", "units"].map((setting) =>
    onGraph(
      () => 1,
      (graph) => ({ ...graph, [setting]: undefined }),
    ),
  ),
  onGraph(
    ({ units = {} }) => Object.keys(units).length,
    (graph, isChosen) => {
      const limits = Object.entries(graph.units ?? {});
      return { ...graph, units: Object.fromEntries(simplified(limits, isChosen, ([unit]) => [unit, 1])) };
    },
  ),
  onGraph(
    ({ nodes }) => nodes.length,
    (graph, isChosen) => {
      const nodes = without(graph.nodes, isChosen);
      return nodes.length > 0 ? { ...graph, nodes } : graph;
    },
  ),
  onGraph(
    ({ edges }) => edges.length,
    (graph, isChosen) => ({ ...graph, edges: without(graph.edges, isChosen) }),
  ),
  onGraph(
    ({ nodes }) => nodes.length,
    (graph, isChosen) => ({ ...graph, nodes: simplified(graph.nodes, isChosen, plainNode) }),
  ),
  onGraph(
    ({ edges }) => edges.length,
    (graph, isChosen) => ({ ...graph, edges: simplified(graph.edges, isChosen, plainEdge) }),
  ),
];

function moduleOf({ text }: ProgramCase): Module {
  const design = parseIr(text, "case.ir");
  return design.form === "schedule" ? design.module : design;
}

/** An edit need not keep the program's meaning, since the reference is run again. One that breaks it changes nothing. */
async function edited(sample: ProgramCase, edit: (module: Module) => unknown): Promise<ProgramCase> {
  try {
    const module = moduleOf(sample);
    await edit(module);
    module.processes.forEach(orderBlocks);
    const text = printIr(module, { locations: false });
    moduleOf({ ...sample, text });
    return { ...sample, text };
  } catch (error) {
    if (error instanceof WavestepError) return sample;
    throw error;
  }
}

function blocksOf({ processes }: Module): { process: Process; block: Block }[] {
  return processes.flatMap((process) => process.blocks.map((block) => ({ process, block })));
}

function onBlocks(edit: (block: Block, process: Process) => void): Reduction<ProgramCase> {
  return {
    sites: (sample) => blocksOf(moduleOf(sample)).length,
    apply: (sample, isChosen) =>
      edited(sample, (module) => {
        for (const [site, { block, process }] of blocksOf(module).entries()) if (isChosen(site)) edit(block, process);
      }),
  };
}

/** Returns at once: the last value that the block has, if one fits, so that what it computes is still seen. */
const returning = onBlocks((block, { resultWidth: width }) => {
  const values = [...block.parameters, ...block.operations.flatMap(({ result }) => result ?? [])];
  const value = width === undefined ? undefined : (values.findLast((it) => it.width === width) ?? constant(0, width));
  block.terminator = { kind: "return", value, location: block.location };
});

function alwaysTaking(index: number): Reduction<ProgramCase> {
  return onBlocks((block) => {
    const edge = edgesOf(block).at(index);
    if (edge) block.terminator = { ...block.terminator, kind: "branch", edges: [{ ...edge, condition: undefined }] };
  });
}

/** Removes operations. `substitute` gives what takes the place of a result. */
function removing(
  substitute: (result: Value, operation: Operation, process: Process) => Operand | undefined,
): Reduction<ProgramCase> {
  const remove = (module: Module, isChosen: Choice): void => {
    const chosen = new Set(operationsOf(module).filter((_, site) => isChosen(site)));
    for (const process of module.processes) {
      const replacements = new Map<Operand, Operand>();
      for (const operation of operationsOf(process).filter((it) => chosen.has(it))) {
        const { result } = operation;
        if (result) replacements.set(result, substitute(result, operation, process) ?? constant(0, result.width));
      }
      for (const block of process.blocks) block.operations = block.operations.filter((it) => !chosen.has(it));
      replaceUses(process, replacements);
    }
  };
  return {
    sites: (sample) => operationsOf(moduleOf(sample)).length,
    apply: (sample, isChosen) => edited(sample, (module) => remove(module, isChosen)),
  };
}

function running(...passes: string[]): Reduction<ProgramCase> {
  const run = async (module: Module): Promise<unknown> => {
    const { pipeline, registry } = await configure({ pipeline: { version: 1, passes } });
    return runPipeline(module, pipeline, registry);
  };
  return { sites: () => 1, apply: (sample) => edited(sample, run) };
}

const cleaning = [running("dead-code"), running("simplify-cfg"), running("copy-propagation")];

export const programReductions: readonly Reduction<ProgramCase>[] = [
  {
    sites: ({ calls }) => calls.length,
    apply(sample, isChosen) {
      const calls = without(sample.calls, isChosen);
      return calls.length > 0 ? { ...sample, calls } : sample;
    },
  },
  { sites: () => 1, apply: (sample) => ({ ...sample, target: {} }) },
  ...cleaning,
  returning,
  alwaysTaking(-1),
  alwaysTaking(0),
  ...cleaning,
  removing(({ width }, { operands }) => operands.find((it) => it.width === width && isValue(it))),
  removing(({ width }, _, { blocks }) => blocks[0]?.parameters.find((it) => it.width === width)),
  removing(({ width }) => constant(1, width)),
  running("inline"),
  running("promote"),
];
