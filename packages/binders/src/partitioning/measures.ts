import {
  Catalogue,
  connectedGroups,
  edgesOf,
  isComputation,
  isValue,
  isWiring,
  namedBy,
  operationsOf,
  present,
  sum,
  UnitLibrary,
  zip,
  type Block,
  type Module,
  type Operand,
  type Operation,
  type Process,
  type Target,
} from "@wavestep/ir";
import { z } from "zod";
import { Closeness } from "./matrix.js";

export const measureOption = z.enum([
  "bud",
  "functional",
  "communication",
  "operator",
  "wires",
  "control",
  "procedure",
]);

export const weightOptions = {
  functional: z.number().nonnegative().default(1).describe("The weight of functional proximity in bud and operator."),
  communication: z.number().nonnegative().default(1).describe("The weight of communication proximity in bud."),
  parallelism: z.number().nonnegative().default(1).describe("The weight of potential parallelism in bud and operator."),
};

export type Weights = Readonly<Record<keyof typeof weightOptions, number>>;

interface Vertex {
  readonly operation: Operation;
  readonly block: Block;
  readonly process: Process;
  readonly kind: string | undefined;
  readonly width: number;
  /** The nets at its operands and its result, and the storage that it names, each with its width. */
  readonly nets: ReadonlyMap<unknown, number>;
  readonly ports: number;
  /** The operations of its block that it depends on, as bits by their positions, and its own. */
  readonly ancestors: bigint;
  readonly bit: bigint;
}

/**
 * A design's operations, but for wiring and prints, and how close they are (Gajski et al. 1992, §6.3.1). The book has
 * only words for `control` and `procedure`, so their numbers are ours, as is `wires`.
 */
export class OperationGraph {
  readonly #vertices: Vertex[] = [];
  readonly #catalogue: Catalogue;
  readonly #callees: ReadonlyMap<Process, ReadonlySet<unknown>>;

  constructor(module: Module, target: Target) {
    const library = new UnitLibrary(target, module);
    this.#catalogue = new Catalogue(library);
    this.#callees = new Map(module.processes.map((process) => [process, new Set(operationsOf(process).map(namedBy))]));
    for (const process of module.processes) {
      const netsOf = netsIn(process);
      for (const block of process.blocks) this.#addBlock(block, process, netsOf, library);
    }
  }

  get operations(): Operation[] {
    return this.#vertices.map(({ operation }) => operation);
  }

  closeness(measure: z.output<typeof measureOption>, weights: Weights): Closeness {
    const operator = (a: Vertex, b: Vertex): number =>
      weights.functional * this.#functional(a, b) - weights.parallelism * Number(areParallel(a, b));
    const communication = (a: Vertex, b: Vertex): number => commonWidths(a, b).length / (a.ports + b.ports);
    const calls = (a: Vertex, b: Vertex): boolean => this.#callees.get(a.process)?.has(b.process) ?? false;
    const measures: Record<typeof measure, (a: Vertex, b: Vertex) => number> = {
      // The negative of the distance of Eq. 6.10.
      bud: (a, b) => operator(a, b) + weights.communication * communication(a, b),
      functional: (a, b) => this.#functional(a, b),
      communication,
      operator,
      wires: (a, b) => sum(commonWidths(a, b), (width) => width),
      control: (a, b) => (a.block === b.block ? 1 : leadsTo(a, b) || leadsTo(b, a) ? 0.5 : 0),
      procedure: (a, b) => (a.process === b.process ? 1 : calls(a, b) || calls(b, a) ? 0.5 : 0),
    };
    const vertices = this.#vertices;
    return new Closeness(vertices.length, (a, b) => measures[measure](present(vertices[a]), present(vertices[b])));
  }

  /** Eq. 6.7. Operations that no one unit can run have nothing in common. */
  #functional(a: Vertex, b: Vertex): number {
    if (a.kind === undefined || b.kind === undefined) return 0;
    const kind = a.kind === b.kind ? a.kind : this.#catalogue.combinationOf([a.kind, b.kind]);
    const both = kind === undefined ? 0 : this.#catalogue.logicArea(kind, Math.max(a.width, b.width));
    return (
      both && (this.#catalogue.logicArea(a.kind, a.width) + this.#catalogue.logicArea(b.kind, b.width) - both) / both
    );
  }

  #addBlock(
    block: Block,
    process: Process,
    netsOf: (operand: Operand) => readonly unknown[],
    library: UnitLibrary,
  ): void {
    const histories = new Map<unknown, bigint>();
    for (const [position, operation] of block.operations.entries()) {
      const { operands, result, opcode } = operation;
      const [named, bit] = [namedBy(operation), 1n << BigInt(position)];
      const ancestors = [...operands, named].reduce((all, input) => all | (histories.get(input) ?? 0n), bit);
      if (result) histories.set(result, ancestors);
      if (named && opcode !== "load" && opcode !== "read") histories.set(named, ancestors);
      if (opcode === "print" || (isComputation(operation) && isWiring(operation))) continue;
      const ends = [...operands, ...(result ? [result] : [])];
      const nets = new Map(ends.flatMap((end) => netsOf(end).map((net) => [net, end.width])));
      if (named) nets.set(named, ends.at(-1)?.width ?? 1);
      const [{ kind }, width] = [library.timing(operation), operands[0]?.width ?? 0];
      this.#vertices.push({
        operation,
        block,
        process,
        kind,
        width,
        nets,
        ports: ends.length + Number(named !== undefined),
        ancestors,
        bit,
      });
    }
  }
}

/** Wiring passes its operands' nets on, and a block's parameter is one net with its arguments. */
function netsIn(process: Process): (operand: Operand) => readonly unknown[] {
  const passings = process.blocks.flatMap(edgesOf).flatMap((edge) => zip(edge.target.parameters, edge.arguments));
  const webs = connectedGroups(passings, (pair) => pair.filter(isValue));
  const nets = new Map<Operand, readonly unknown[]>(
    webs.flatMap((web) =>
      web
        .flat()
        .filter(isValue)
        .map((value) => [value, [web]]),
    ),
  );
  const netsOf = (operand: Operand): readonly unknown[] => nets.get(operand) ?? (isValue(operand) ? [operand] : []);
  for (const { result, operands } of operationsOf(process).filter(isComputation).filter(isWiring)) {
    nets.set(result, [...new Set([...(nets.get(result) ?? []), ...operands.flatMap(netsOf)])]);
  }
  return netsOf;
}

function commonWidths(a: Vertex, b: Vertex): number[] {
  const widths: number[] = [];
  for (const [net, width] of a.nets) if (b.nets.has(net)) widths.push(Math.min(width, b.nets.get(net) ?? 0));
  return widths;
}

/** Eq. 6.9, for `a` before `b`. Different blocks are taken to run one after the other. */
function areParallel(a: Vertex, b: Vertex): boolean {
  return a.block === b.block && (b.ancestors & a.bit) === 0n;
}

function leadsTo(a: Vertex, b: Vertex): boolean {
  return edgesOf(a.block).some(({ target }) => target === b.block);
}
