import { concatenated, groupBy } from "../collections.js";
import { present, type Location } from "../diagnostics.js";
import type { FlowGraph } from "../flow.js";
import type { Operand, Value } from "../values.js";
import type { Element } from "./element.js";
import type { Operation } from "./operations.js";
import type { Signature } from "./signature.js";
import type { Storage } from "./storage.js";

/** A design's behaviour: what it computes, with nothing said about when. */
export interface Module extends Element {
  readonly form: "behaviour";
  readonly name: string;
  readonly signature: Signature;
  /** The process that a call of the design runs. Its parameters are the signature's `value` arguments. */
  readonly top: Process;
  /** In a stepped design, the processes that run beside the top. None of these has parameters, or ever returns. */
  readonly peers?: readonly Process[];
  processes: Process[];
  storage: Storage[];
}

/**
 * A flow graph in SSA form. Its first block is the entry: no edge leads there, and its parameters are the process's.
 */
export interface Process extends Element {
  name: string;
  readonly resultWidth: number | undefined;
  blocks: Block[];
}

export interface Block extends Element {
  name: string;
  parameters: Value[];
  operations: Operation[];
  terminator: Terminator;
}

export type Terminator = Branch | Return;

/** Takes the first edge whose condition is 1. The last edge, and only that, has no condition. */
export interface Branch extends Element {
  readonly kind: "branch";
  edges: Edge[];
}

export interface Return extends Element {
  readonly kind: "return";
  value?: Operand;
}

export interface Edge {
  condition?: Operand;
  target: Block;
  /** One for each of the target's parameters. */
  arguments: Operand[];
  attributes?: Element["attributes"];
}

/** An empty block, which returns until it is given another terminator. */
export function newBlock(name: string, location: Location, parameters: Value[] = []): Block {
  return { name, location, parameters, operations: [], terminator: { kind: "return", location } };
}

/** The processes that no other one starts. */
export function rootsOf({ top, peers = [] }: Module): Process[] {
  return [top, ...peers];
}

export function entryOf(process: Process): Block {
  return present(process.blocks[0], `an entry block in ${process.name}`);
}

export function edgesOf({ terminator }: Block): readonly Edge[] {
  return terminator.kind === "branch" ? terminator.edges : [];
}

/** Whether a clock edge must part the effects before an edge from those after it. In a stepped design it ends a step. */
export function isWait({ attributes }: Edge): boolean {
  return Boolean(attributes?.wait);
}

/** The blocks that can follow one without a wait. */
export function successorsInStep(block: Block): Block[] {
  return edgesOf(block).flatMap((edge) => (isWait(edge) ? [] : edge.target));
}

export function hasWait({ blocks }: { readonly blocks: Iterable<Block> }): boolean {
  return [...blocks].some((block) => edgesOf(block).some(isWait));
}

/** Whether an edge has a wait or a state mark, so that transforms must keep it. */
export function isPinned(edge: Edge): boolean {
  return isWait(edge) || edge.attributes?.mark !== undefined;
}

export function flowOf(process: Process): FlowGraph<Block> {
  return { entry: entryOf(process), successors: (block) => edgesOf(block).map(({ target }) => target) };
}

/** What a block defines: its parameters and its operations' results. */
export function valuesOf({ parameters, operations }: Block): Value[] {
  const values = [...parameters];
  for (const { result } of operations) if (result) values.push(result);
  return values;
}

/** Every operation of a process or a module, in the order of its blocks. */
export function operationsOf(scope: Process | Module): Operation[] {
  const blocks = "blocks" in scope ? scope.blocks : concatenated(scope.processes, (process) => process.blocks);
  return concatenated(blocks, (block) => block.operations);
}

/** The operation that computes each value. Block parameters have none. */
export function definitionsOf({ blocks }: { readonly blocks: readonly Block[] }): Map<Operand, Operation> {
  const definitions = new Map<Operand, Operation>();
  for (const { operations } of blocks) {
    for (const operation of operations) if (operation.result) definitions.set(operation.result, operation);
  }
  return definitions;
}

/** The conditions, arguments and result that a terminator reads. */
export function terminatorOperands(terminator: Terminator): Operand[] {
  if (terminator.kind === "return") return terminator.value ? [terminator.value] : [];
  return concatenated(terminator.edges, (edge) =>
    edge.condition ? [edge.condition, ...edge.arguments] : edge.arguments,
  );
}

/** All that a block reads. */
export function operandsOf({ operations, terminator }: Block): Operand[] {
  return concatenated(operations, ({ operands }) => operands).concat(terminatorOperands(terminator));
}

/** For each block, the edges that lead to it. */
export function entrancesOf({ blocks }: Process): Map<Block, Edge[]> {
  return groupBy(concatenated(blocks, edgesOf), ({ target }) => target);
}
