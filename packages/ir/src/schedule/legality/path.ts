import { edgesOf, type Block, type Edge } from "../../behaviour/module.js";
import { hasSideEffect, isComputation, type Operation } from "../../behaviour/operations.js";
import { zip } from "../../collections.js";
import { present, WavestepError } from "../../diagnostics.js";
import { describeOperation } from "../../text/describe.js";
import { isConstant, type Operand } from "../../values.js";
import type { Instance, State } from "../schedule.js";
import type { Facts } from "./facts.js";
import { conflict, Ledger, type Entry, type Token } from "./ledger.js";

let lastToken = 0;

export function newToken(): Token {
  return ++lastToken;
}

/**
 * A machine and its process, run side by side on tokens along one path. The process runs whole blocks, as far as the
 * facts decide its branches. Either may be ahead, and the ledgers hold the difference.
 */
export class Path {
  /** The computations that both sides have run. The machine may run one again, and gets the same result. */
  #settled = new Ledger();
  /** The ordered effects of the current cycle. */
  cycle: Operation[] = [];
  /** Whether the process has entered a block since this path, or the one that it forked from, was made. */
  hasAdvanced = false;
  /** A read that was out of order. That is a fault only if its result is needed. */
  misorder: string | undefined;

  constructor(
    /** The process has run this block's operations, and stands before its terminator. */
    public block: Block,
    readonly facts: Facts,
    readonly processValues = new Map<Operand, Token>(),
    public machineValues = new Map<Operand, Token | undefined>(),
    /** What the process has run and the machine has not. */
    readonly owed = new Ledger(),
    /** What the machine has run and the process has not. */
    public speculated = new Ledger(),
  ) {}

  /** Decides an open condition, and gives the path on which it went the other way. */
  fork(token: Token, outcome: boolean): Path {
    const [owed, speculated] = [new Ledger(this.owed.entries), new Ledger(this.speculated.entries)];
    const [processValues, machineValues] = [new Map(this.processValues), new Map(this.machineValues)];
    const other = new Path(this.block, this.facts.clone(), processValues, machineValues, owed, speculated);
    other.#settled = new Ledger(this.#settled.entries);
    other.cycle = [...this.cycle];
    other.hasAdvanced = this.hasAdvanced;
    other.misorder = this.misorder;
    this.facts.outcomes.set(token, outcome);
    other.facts.outcomes.set(token, !outcome);
    return other;
  }

  inProcess(operand: Operand): Token {
    return isConstant(operand) ? operand.bits : present(this.processValues.get(operand));
  }

  /** Undefined if the machine may not have computed the value. */
  inMachine(operand: Operand): Token | undefined {
    return isConstant(operand) ? operand.bits : this.machineValues.get(operand);
  }

  /** Whether the process has run an operation on this path. */
  isOnCourse(source: Operation): boolean {
    return this.owed.of(source).length > 0 || this.#settled.of(source).length > 0;
  }

  /** Runs a block of the process. */
  enter(block: Block, tokens: readonly Token[]): void {
    this.block = block;
    this.hasAdvanced = true;
    for (const [parameter, token] of zip(block.parameters, tokens)) this.processValues.set(parameter, token);
    for (const source of block.operations) {
      const operands = source.operands.map((operand) => this.inProcess(operand));
      const early = this.speculated.find(source, operands);
      if (early) this.speculated.delete(early);
      const [overtaken] = early ? this.owed.conflictsWith(source) : [];
      const entry = early && !overtaken ? early : this.#run(source, operands);
      if (entry !== early) this.owed.add(entry);
      else if (isComputation(source)) this.#settled.add(entry);
      if (source.result) this.processValues.set(source.result, entry.result);
    }
  }

  take(edge: Edge): void {
    const tokens = edge.arguments.map((operand) => this.inProcess(operand));
    this.enter(edge.target, tokens);
  }

  /**
   * The edge that the process takes next, or the condition that must first be decided. A return has neither. Unless it
   * `infers`, only what the machine has tested counts, so that the process does not run away from it.
   */
  next(infers: boolean): { edge?: Edge; open?: Token } {
    for (const edge of edgesOf(this.block)) {
      const token = edge.condition ? this.inProcess(edge.condition) : 1n;
      const outcome = infers || typeof token === "bigint" ? this.facts.outcome(token) : this.facts.outcomes.get(token);
      if (outcome !== false) return outcome ? { edge } : { open: infers ? this.facts.firstOpen(token) : token };
    }
    return {};
  }

  /** Runs the process while the facts decide its branches and `wants` agrees, but never twice round a loop. */
  advance(wants: (edge: Edge) => boolean, infers = false, entered = new Set<Block>()): void {
    for (let { edge } = this.next(infers); edge; { edge } = this.next(infers)) {
      if (entered.has(edge.target) || !wants(edge)) return;
      entered.add(edge.target);
      this.take(edge);
    }
  }

  /**
   * Follows a transition that has tested these conditions. Each test takes the process through one branch and no more:
   * if it ran on past a branch that the machine has yet to take, merging paths would forget which way it went.
   */
  keepUp(tested: Set<Token | undefined>): void {
    this.advance((edge) => {
      const edges = edgesOf(this.block);
      const conditions = edges.slice(0, edges.indexOf(edge) + 1).flatMap(({ condition }) => condition ?? []);
      const tokens = conditions.map((condition) => this.inProcess(condition));
      const isPaid = edge.target.operations.every((operation) => this.owed.of(operation).length === 0);
      if (!isPaid || !tokens.every((token) => tested.has(token))) return false;
      for (const token of tokens) tested.delete(token);
      return true;
    });
  }

  /** Runs an instance of the machine, whose guard holds. The process has come as far as it can towards it. */
  issue({ operation, source }: Instance, operands: readonly Token[], state: State): void {
    const say = (reason: string): string => `${describeOperation(operation)} in state ${state.name} ${reason}`;
    const fail = (reason: string): never => {
      throw new WavestepError(say(reason), operation.location);
    };
    const owed = this.owed.find(source, operands);
    if (!owed && hasSideEffect(source)) {
      const [expected] = this.owed.of(source);
      fail(expected ? this.mismatch(expected.operands) : "has a side effect, but its process may not reach it");
    }
    const overtaken = [...this.owed.conflictsWith(source, owed)];
    for (const earlier of owed ? overtaken : []) {
      const reason = `must come after ${describeOperation(earlier.source)}`;
      if (hasSideEffect(source) && hasSideEffect(earlier.source)) fail(reason);
      this.misorder ??= say(reason);
      if (hasSideEffect(source)) this.owed.delete(earlier);
    }
    const rival = this.cycle.find((other) => conflict(other, source) && !mayShareCycle(other, source));
    if (rival) fail(`must come at least a cycle after ${describeOperation(rival)}`);

    const isStale = overtaken.length > 0 && !hasSideEffect(source);
    const result = isStale ? newToken() : this.#pay(source, operands, owed).result;
    // A side effect is never early, so a speculated read of what it writes saw the old contents.
    for (const stale of [...this.speculated.conflictsWith(source)]) this.speculated.delete(stale);
    if (hasSideEffect(source) || source.opcode === "load") this.cycle.push(source);
    if (operation.result) this.machineValues.set(operation.result, result);
  }

  /** Why the machine lacks tokens that the process has. */
  mismatch(expected: readonly Token[]): string {
    const missing = this.owed.entries.find(({ result }: Entry) => expected.includes(result));
    const reason = missing
      ? `needs the result of ${describeOperation(missing.source)}, which has not run on the right operands`
      : "does not get the values that its process gives it";
    return this.misorder === undefined ? reason : `${reason}; ${this.misorder}`;
  }

  #pay(source: Operation, operands: readonly Token[], owed: Entry | undefined): Entry {
    if (owed) {
      this.owed.delete(owed);
      if (isComputation(source)) this.#settled.add(owed);
      return owed;
    }
    const isRepeatable = isComputation(source);
    const known = isRepeatable && (this.speculated.find(source, operands) ?? this.#settled.find(source, operands));
    const entry = known || this.#run(source, operands);
    if (!isRepeatable || !this.speculated.find(source, operands)) this.speculated.add(entry);
    return entry;
  }

  #run(source: Operation, operands: readonly Token[]): Entry {
    const entry = { source, operands, result: newToken() };
    this.facts.define(entry);
    return entry;
  }
}

/** Writes take effect at the clock edge. A callee starts after that edge, and prints keep their order in a cycle. */
function mayShareCycle(first: Operation, second: Operation): boolean {
  return first.opcode !== "call" && (second.opcode === "call" || second.opcode === "print");
}
