import {
  getOrInsert,
  hasSideEffect,
  hasWait,
  isExchange,
  isValue,
  operandsOf,
  present,
  storageOf,
  terminatorOperands,
  valuesOf,
  type Block,
  type Location,
  type Operation,
  type Process,
  type Value,
} from "@wavestep/ir";
import type { Compound, StatementBlock } from "./hierarchy.js";

/** What the user fixes of a statement's tuple (§3.3). */
export interface Timing {
  readonly clock: string;
  readonly sync: boolean;
  readonly offset: number;
}

/** An operation, some that follow each other and have one timing, or a compound statement. */
export interface Statement {
  readonly name: string;
  readonly location: Location;
  readonly body: { readonly operations: readonly Operation[] } | Compound;
  /** With one, it runs as a thread on that clock. */
  readonly timing?: Timing;
  /** Whether its delay is not known until it has run. */
  readonly isUnbounded: boolean;
  readonly inputs: readonly Value[];
  readonly defined: ReadonlySet<Value>;
  readonly effects: Effects;
  /** The earlier siblings that must end before it starts. */
  readonly predecessors: Statement[];
}

/** What some code touches, through the processes that it calls too. */
class Effects {
  readonly reads = new Set<unknown>();
  readonly writes = new Set<unknown>();
  /** It waits or meets another thread, and so keeps its place among all its siblings. */
  isBarrier = false;
  /** It drives a pin, which only one thread may. */
  drivesPins = false;
  hasCall = false;
  readonly #callees = new Set<Process>();

  addBlocks(blocks: readonly Block[]): this {
    this.isBarrier ||= hasWait({ blocks });
    for (const block of blocks) for (const operation of block.operations) this.add(operation);
    return this;
  }

  add(operation: Operation): this {
    const [{ opcode }, storage] = [operation, storageOf(operation)];
    this.isBarrier ||= isExchange(operation) || opcode === "peek" || opcode === "poke";
    this.drivesPins ||= opcode === "write" && storage?.kind !== "variable";
    const touched = storage?.kind === "port" ? `the pins of ${storage.argument}` : storage;
    if (opcode === "print") this.writes.add("the transcript");
    else if (touched) (hasSideEffect(operation) ? this.writes : this.reads).add(touched);
    if (operation.opcode !== "call" || this.#callees.has(operation.callee)) return this;
    this.hasCall = true;
    this.#callees.add(operation.callee);
    return this.addBlocks(operation.callee.blocks);
  }

  conflictsWith(other: Effects): boolean {
    const disturbs = (a: Effects, b: Effects): boolean =>
      a.isBarrier || [...a.writes].some((it) => b.reads.has(it) || b.writes.has(it));
    return disturbs(this, other) || disturbs(other, this);
  }
}

/** The statements of a block in the source's order, with their dependences. */
export function statementsOf(
  { anchors, compounds }: StatementBlock,
  timingAt: (place: Location) => Timing | undefined,
): Statement[] {
  const statements = anchors.flatMap((anchor, index) => {
    const [compound, runs] = [compounds[index], new Array<Operation[]>()];
    let last: Timing | undefined;
    for (const operation of anchor.operations) {
      const timing = timingAt(operation.location);
      if (timing && timing === last) runs.at(-1)?.push(operation);
      else runs.push([operation]);
      last = timing;
    }
    return [...runs.map(simpleStatement), ...(compound ? [compoundStatement(compound)] : [])].map((statement) => {
      const timing = statement.name === "jump" ? undefined : timingAt(statement.location);
      return timing ? { ...statement, timing, isUnbounded: true } : statement;
    });
  });
  const definers = new Map<Value, Statement>();
  for (const [index, statement] of statements.entries()) {
    const feeders = statement.inputs.flatMap((value) => definers.get(value) ?? []);
    const rivals = statements.slice(0, index).filter(({ effects }) => effects.conflictsWith(statement.effects));
    statement.predecessors.push(...new Set([...feeders, ...rivals]));
    for (const value of statement.defined) getOrInsert(definers, value, () => statement);
  }
  return statements;
}

function simpleStatement(operations: readonly Operation[]): Statement {
  const last = present(operations.at(-1));
  const defined = new Set(operations.flatMap(({ result }) => result ?? []));
  const read = operations.flatMap(({ operands }) => operands.filter(isValue));
  return {
    name: last.opcode === "call" ? last.callee.name : last.opcode,
    location: last.location,
    body: { operations },
    isUnbounded: last.opcode === "call" || isExchange(last),
    inputs: [...new Set(read)].filter((value) => !defined.has(value)),
    defined,
    effects: operations.reduce((effects, operation) => effects.add(operation), new Effects()),
    predecessors: [],
  };
}

function compoundStatement(compound: Compound): Statement {
  const { before, blocks, after, hasLoop } = compound;
  const defined = new Set([...blocks.flatMap(valuesOf), ...after.parameters]);
  const read = [...terminatorOperands(before.terminator), ...blocks.flatMap(operandsOf)].filter(isValue);
  const effects = new Effects().addBlocks([{ ...before, operations: [] }, ...blocks]);
  const isBranch = before.terminator.kind === "branch" && before.terminator.edges.length > 1;
  return {
    name: isBranch ? "branch" : hasLoop ? "loop" : "jump",
    location: ((isBranch ? undefined : blocks[0]) ?? before).terminator.location,
    body: compound,
    isUnbounded: hasLoop || effects.hasCall || effects.isBarrier,
    inputs: [...new Set(read)].filter((value) => !defined.has(value)),
    defined,
    effects,
    predecessors: [],
  };
}
