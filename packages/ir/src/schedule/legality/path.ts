import { edgesOf, type Block, type Edge } from "../../behaviour/module.js";
import { hasSideEffect, type Operation } from "../../behaviour/operations.js";
import { zip } from "../../collections.js";
import { present, WavestepError } from "../../diagnostics.js";
import { describeOperation } from "../../text/describe.js";
import { isConstant, type Operand } from "../../values.js";
import type { Instance, State } from "../schedule.js";
import { conflict, Ledger, type Entry, type Token } from "./ledger.js";

let lastToken = 0;

export function newToken(): Token {
  return ++lastToken;
}

/**
 * A machine and its process, run side by side on tokens along one path. The process runs whole blocks, as far as the
 * conditions that the machine has tested decide. Either may be ahead, and the ledgers hold the difference.
 */
export class Path {
  constructor(
    /** The process has run this block's operations, and stands before its terminator. */
    public block: Block,
    readonly processValues = new Map<Operand, Token>(),
    public machineValues = new Map<Operand, Token | undefined>(),
    /** What the process has run and the machine has not. */
    readonly owed = new Ledger(),
    /** What the machine has run and the process has not. */
    readonly speculated = new Ledger(),
    /** The outcomes of the conditions that the machine has tested. */
    readonly facts = new Map<Token, boolean>(),
    /** The ordered effects of the current cycle. */
    public cycle: Operation[] = [],
  ) {}

  /** Whether the process has entered a block since this path, or the one that it forked from, was made. */
  hasAdvanced = false;

  clone(): Path {
    const [owed, speculated] = [new Ledger(this.owed.entries), new Ledger(this.speculated.entries)];
    const [processValues, machineValues] = [new Map(this.processValues), new Map(this.machineValues)];
    const copy = new Path(this.block, processValues, machineValues, owed, speculated, new Map(this.facts), [
      ...this.cycle,
    ]);
    copy.hasAdvanced = this.hasAdvanced;
    return copy;
  }

  inProcess(operand: Operand): Token {
    return isConstant(operand) ? operand.bits : present(this.processValues.get(operand));
  }

  /** Undefined if the machine may not have computed the value. */
  inMachine(operand: Operand): Token | undefined {
    return isConstant(operand) ? operand.bits : this.machineValues.get(operand);
  }

  outcome(token: Token): boolean | undefined {
    return typeof token === "bigint" ? token === 1n : this.facts.get(token);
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
      const entry = early && !this.owed.conflictWith(source) ? early : { source, operands, result: newToken() };
      if (entry !== early) this.owed.add(entry);
      if (source.result) this.processValues.set(source.result, entry.result);
    }
  }

  /** Runs the process while the facts decide its branches and `wants` agrees, but never twice round a loop. */
  advance(wants: (edge: Edge) => boolean): void {
    const entered = new Set<Block>();
    for (let edge = this.#decidedEdge(); edge; edge = this.#decidedEdge()) {
      if (entered.has(edge.target) || !wants(edge)) return;
      entered.add(edge.target);
      const tokens = edge.arguments.map((operand) => this.inProcess(operand));
      this.enter(edge.target, tokens);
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

  /** Runs an instance of the machine, whose guard holds. */
  issue({ operation, source }: Instance, operands: readonly Token[], state: State): void {
    const fail = (reason: string): never => {
      throw new WavestepError(`${describeOperation(operation)} in state ${state.name} ${reason}`, operation.location);
    };
    this.advance(() => !this.owed.find(source, operands));
    const owed = this.owed.find(source, operands);
    if (!owed && hasSideEffect(source)) {
      const [expected] = this.owed.of(source);
      fail(expected ? this.mismatch(expected.operands) : "has a side effect, but its process may not reach it");
    }
    const earlier = this.owed.conflictWith(source, owed);
    if (owed && earlier) fail(`must come after ${describeOperation(earlier.source)}`);
    const rival = this.cycle.find((other) => conflict(other, source) && !mayShareCycle(other, source));
    if (rival) fail(`must come at least a cycle after ${describeOperation(rival)}`);

    const entry = owed ?? { source, operands, result: newToken() };
    if (owed) this.owed.delete(owed);
    else if (!earlier) this.speculated.add(entry);
    this.#forgetStaleReads(source);
    if (hasSideEffect(source) || source.opcode === "load") this.cycle.push(source);
    if (operation.result) this.machineValues.set(operation.result, entry.result);
  }

  /** Why the machine lacks tokens that the process has. */
  mismatch(expected: readonly Token[]): string {
    const missing = this.owed.entries.find(({ result }: Entry) => expected.includes(result));
    if (!missing) return "does not get the values that its process gives it";
    return `needs the result of ${describeOperation(missing.source)}, which has not run on the right operands`;
  }

  #decidedEdge(): Edge | undefined {
    for (const edge of edgesOf(this.block)) {
      const outcome = edge.condition ? this.outcome(this.inProcess(edge.condition)) : true;
      if (outcome !== false) return outcome ? edge : undefined;
    }
    return undefined;
  }

  /** A side effect is never early, so a speculated read of what it writes saw the old contents. */
  #forgetStaleReads(writer: Operation): void {
    for (const entry of this.speculated.effects) if (conflict(entry.source, writer)) this.speculated.delete(entry);
  }
}

/** Writes take effect at the clock edge. A callee starts after that edge, and prints keep their order in a cycle. */
function mayShareCycle(first: Operation, second: Operation): boolean {
  return first.opcode !== "call" && (second.opcode === "call" || second.opcode === "print");
}
