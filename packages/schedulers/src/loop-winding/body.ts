import { MemoryDependences } from "@wavestep/analyses";
import {
  edgesOf,
  flowOf,
  hasSideEffect,
  letsOthersRun,
  LoopForest,
  maximum,
  present,
  zip,
  type Block,
  type Operand,
  type Operation,
  type Process,
  type UnitLibrary,
} from "@wavestep/ir";
import { dataFlow, nodesOf } from "../driver/from-block.js";
import type { Link, Sketch, SketchNode } from "../driver/sketch.js";

/** The parts of a process that is one loop of one block. */
export interface LoopBody {
  readonly process: Process;
  readonly block: Block;
  readonly exit: Block;
  /** Computes whether another iteration follows. */
  readonly test: Operation;
  /** Computes what the process returns. */
  readonly result: Operation | undefined;
  /** For each parameter, what it is in the first iteration and what each passes to the next. */
  readonly carried: ReadonlyMap<Operand, { readonly initial: Operand; readonly next: Operand }>;
}

/** Undefined unless the process has the shape that outlining gives it. */
export function loopBodyOf(process: Process): LoopBody | undefined {
  const [entry, block, exit, another] = process.blocks;
  if (!entry || !block || !exit || another || exit.terminator.kind !== "return") return undefined;
  const [[entrance, bypass], [repeat, leave, third]] = [edgesOf(entry), edgesOf(block)];
  const isBare = entry.operations.length + exit.operations.length + exit.parameters.length === 0;
  if (!isBare || bypass || third || entrance?.target !== block || repeat?.target !== block || !leave) return undefined;
  const { value } = exit.terminator;
  const [test, result] = [repeat.condition, value].map((it) => it && block.operations.find((op) => op.result === it));
  if (!test || (value && !result) || block.operations.some(letsOthersRun)) return undefined;
  const ways = zip(entrance.arguments, repeat.arguments).map(([initial, next]) => ({ initial, next }));
  return { process, block, exit, test, result, carried: new Map(zip(block.parameters, ways)) };
}

/**
 * The sketch of a loop, with the orders of its effects up to `within` iterations apart. An operation has one unit for
 * all its iterations, so the interval is at least as long as any keeps its unit.
 */
export function sketchOfLoop(body: LoopBody, library: UnitLibrary, within: number): Sketch {
  const { process, block } = body;
  const nodes = nodesOf(block.operations, library).map((it) => ({
    ...it,
    implementations: it.implementations.slice(0, 1),
  }));
  const byOperation = new Map(zip(block.operations, nodes));
  const nodeOf = (operation: Operation): SketchNode => present(byOperation.get(operation));
  const forest = new LoopForest(flowOf(process));

  // A write takes effect at the clock edge. A register may be written in the step that reads it, and prints keep their order.
  const orders = new MemoryDependences(process, forest)
    .inLoop(present(forest.loopOf(block)), block.operations, within)
    .map(({ from, to, distance }): Link => {
      const min = from.opcode === "read" || from.opcode === "print" ? 0 : 1;
      return { from: nodeOf(from), to: nodeOf(to), kind: "order", min, distance };
    });
  // An iteration may begin before it is known to be needed, but it may have no effect until then.
  const decided = library.timing(body.test).latency + 1;
  const waits = block.operations
    .filter(hasSideEffect)
    .map((effect): Link => ({ from: nodeOf(body.test), to: nodeOf(effect), kind: "order", min: decided, distance: 1 }));

  return {
    name: process.name.replace(/[^\w.]/g, "_"),
    location: process.location,
    library,
    nodes,
    links: [...dataFlow(nodes), ...carriedFlow(body, nodes), ...orders, ...waits],
    leastInterval: maximum(block.operations, (operation) => library.timing(operation).interval, 1),
  };
}

/** A value that passes through several parameters, as in a delay line, arrives that many iterations later. */
function carriedFlow({ carried }: LoopBody, nodes: readonly SketchNode[]): Link[] {
  const producers = new Map<Operand | undefined, SketchNode>(nodes.map((node) => [node.operation?.result, node]));
  return nodes.flatMap((to) =>
    present(to.operation).operands.flatMap((operand): Link[] => {
      let distance = 0;
      for (; carried.has(operand) && distance <= carried.size; distance++) operand = present(carried.get(operand)).next;
      const from = producers.get(operand);
      return from && distance > 0 ? [{ from, to, kind: "data", distance }] : [];
    }),
  );
}
