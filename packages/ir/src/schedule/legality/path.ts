import { edgesOf, isWait, type Block, type Edge } from "../../behaviour/module.js";
import {
  hasSideEffect,
  isComputation,
  isExchange,
  mayFollowAtOnce,
  type Operation,
} from "../../behaviour/operations.js";
import { zip } from "../../collections.js";
import { present, WavestepError } from "../../diagnostics.js";
import { describeOperation } from "../../text/describe.js";
import { isConstant, type Operand } from "../../values.js";
import type { Instance, State } from "../schedule.js";
import type { Facts } from "./facts.js";
import { conflict, describeAccess, isEffect, Ledger, newToken, type Access, type Entry, type Token } from "./ledger.js";
import type { Outline } from "./outline.js";
import type { Thread } from "./thread.js";

/**
 * A machine and its process, run side by side on tokens along one path. The process runs whole blocks, as far as the
 * facts decide its branches. Either may be ahead, and the ledgers hold the difference.
 */
export class Path {
  /** The computations that both sides have run. The machine may run one again, and gets the same result. */
  settled = new Ledger();
  /** The ordered effects of the current cycle. */
  cycle: Access[] = [];
  /** Whether the process has entered a block since this path, or the one that it forked from, was made. */
  hasAdvanced = false;
  /** A read that was out of order. That is a fault only if its result is needed. */
  misorder: string | undefined;

  constructor(
    readonly outline: Outline,
    /** In the process's order, so the main one is last. */
    readonly threads: Thread[],
    readonly facts: Facts,
    readonly machineValues = new Map<Operand, Token | undefined>(),
    /** What the machine has run and the process has not. */
    public speculated = new Ledger(),
  ) {}

  get main(): Thread {
    return present(this.threads.at(-1));
  }

  get owed(): Entry[] {
    return this.threads.flatMap(({ owed }) => owed.entries);
  }

  /** Decides an open condition, and gives the path on which it went the other way. */
  fork(token: Token, outcome: boolean): Path {
    const [threads, speculated] = [this.threads.map((thread) => thread.clone()), new Ledger(this.speculated.entries)];
    const other = new Path(this.outline, threads, this.facts.clone(), new Map(this.machineValues), speculated);
    other.settled = new Ledger(this.settled.entries);
    other.cycle = [...this.cycle];
    other.hasAdvanced = this.hasAdvanced;
    other.misorder = this.misorder;
    this.facts.outcomes.set(token, outcome);
    other.facts.outcomes.set(token, !outcome);
    return other;
  }

  /** Undefined if the machine may not have computed the value. */
  inMachine(operand: Operand): Token | undefined {
    return isConstant(operand) ? operand.bits : this.machineValues.get(operand);
  }

  /** Whether the process has run an operation on this path. */
  isOnCourse(source: Operation): boolean {
    return this.threads.some(({ owed }) => owed.of(source).length > 0) || this.settled.of(source).length > 0;
  }

  /** Runs a block of the process. */
  enter(
    block: Block,
    tokens: readonly Token[],
    thread = this.main,
    strides: readonly (bigint | undefined)[] = [],
  ): void {
    thread.block = block;
    this.hasAdvanced = true;
    zip(block.parameters, tokens).forEach(([parameter, token], index) =>
      thread.define(parameter, token, strides[index]),
    );
    for (const source of block.operations) {
      const operands = source.operands.map((operand) => thread.tokenOf(operand));
      const access = thread.accessBy(source, this.outline);
      const early = this.speculated.find(source, operands);
      if (early) this.speculated.delete(early);
      const [overtaken] = early ? this.#before(access, thread) : [];
      const entry = early && !overtaken ? early : this.#run(access, operands);
      if (entry !== early) thread.owed.add(entry);
      else if (isComputation(source)) this.settled.add(entry);
      if (source.result) thread.define(source.result, entry.result);
    }
  }

  take(edge: Edge, thread = this.main): void {
    const { target, arguments: operands } = edge;
    thread.pass(edge, this.outline);
    const tokens = operands.map((operand) => thread.tokenOf(operand));
    const strides = zip(target.parameters, operands).map(([parameter, operand]) =>
      thread.atoms.has(parameter) ? this.outline.forms.gapBetween(parameter, operand) : undefined,
    );
    this.enter(target, tokens, thread, strides);
  }

  /**
   * The edge that the process takes next, or the condition that must first be decided. A return has neither. Unless it
   * `infers`, only what the machine has tested counts, so that the process does not run away from it.
   */
  next(infers: boolean, thread = this.main): { edge?: Edge; open?: Token } {
    for (const edge of edgesOf(thread.block)) {
      const token = edge.condition ? thread.tokenOf(edge.condition) : 1n;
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
    const { main } = this;
    this.advance((edge) => {
      const edges = edgesOf(main.block);
      const conditions = edges.slice(0, edges.indexOf(edge) + 1).flatMap(({ condition }) => condition ?? []);
      const tokens = conditions.map((condition) => main.tokenOf(condition));
      const isPaid = edge.target.operations.every((operation) => main.owed.of(operation).length === 0);
      const isWaiting = isWait(edge) && main.owed.entries.some((entry) => entry.isWait);
      if (!isPaid || isWaiting || !tokens.every((token) => tested.has(token))) return false;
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
    const debtors = this.threads.filter(({ owed }) => owed.find(source, operands));
    const thread = debtors.find(({ owed }) => !owed.find(source, operands)?.isLost) ?? debtors[0] ?? this.main;
    const owed = thread.owed.find(source, operands);
    if (isComputation(source)) {
      const { result } = owed ? this.#pay(owed, thread) : this.#speculate({ source }, operands);
      return void this.machineValues.set(present(operation.result), result);
    }
    if (!owed && hasSideEffect(source)) {
      const expected = this.owed.find((entry) => entry.source === source);
      const wait = this.owed.find(({ isWait }) => isWait);
      if (wait && !expected) fail(`must come after ${describeAccess(wait)}`);
      fail(expected ? this.mismatch(expected.operands) : "has a side effect, but its process may not reach it");
    }
    const access = owed ?? this.outline.anyAccessBy(source);
    const overtaken = [...this.#before(access, thread, owed)];
    for (const { earlier, cancel } of owed ? overtaken : []) {
      const reason = `must come after ${describeAccess(earlier)}`;
      if (hasSideEffect(source) && (hasSideEffect(earlier.source) || !cancel)) fail(reason);
      this.misorder ??= say(reason);
      if (hasSideEffect(source)) cancel?.();
    }
    const rival = this.cycle.find((other) => conflict(other, access) && !mayShareCycle(other.source, source));
    // A load that the process has not reached may collide with a store. Its result is then of no use.
    const isEarlyLoad = !owed && source.opcode === "load";
    if (rival && !isEarlyLoad) fail(`must come at least a cycle after ${describeOperation(rival.source)}`);

    const isStale = (overtaken.length > 0 || rival !== undefined) && !hasSideEffect(source);
    const result = isStale ? newToken() : (owed ? this.#pay(owed, thread) : this.#speculate(access, operands)).result;
    // A side effect is never early, so a speculated read of what it writes saw the old contents.
    for (const stale of [...this.speculated.conflictsWith(access)]) this.speculated.delete(stale);
    if (hasSideEffect(source) || (source.opcode === "load" && !isEarlyLoad)) this.cycle.push(access);
    if (operation.result) this.machineValues.set(operation.result, result);
  }

  /** Pays the oldest wait with the clock edge that ends a state. A read that has not run by then is too late. */
  wait(state: State): void {
    const fail = (reason: string): never => {
      throw new WavestepError(`the wait that ends state ${state.name} ${reason}`, state.location);
    };
    const { owed } = present(this.threads[0]);
    const wait = owed.entries.find(({ isWait }) => isWait) ?? fail("is not in its process");
    for (const earlier of [...owed.conflictsWith(wait, wait)]) {
      if (hasSideEffect(earlier.source)) fail(`must come after ${describeAccess(earlier)}`);
      this.misorder ??= `${describeAccess(earlier)} must come before ${describeAccess(wait)}`;
      owed.delete(earlier);
    }
    owed.delete(wait);
    for (const stale of [...this.speculated.conflictsWith(wait)]) this.speculated.delete(stale);
  }

  /** Why the machine lacks tokens that the process has. */
  mismatch(expected: readonly Token[]): string {
    const missing = this.owed.find(({ result }: Entry) => expected.includes(result));
    const reason = missing
      ? `needs the result of ${describeOperation(missing.source)}, which has not run on the right operands`
      : "does not get the values that its process gives it";
    return this.misorder === undefined ? reason : `${reason}; ${this.misorder}`;
  }

  /**
   * What conflicts with an access and comes before it in the process: debts, which can be cancelled, and whatever an
   * earlier thread may yet do.
   */
  *#before(access: Access, own: Thread, limit?: Entry): Iterable<{ earlier: Access; cancel?: () => void }> {
    for (const thread of this.threads) {
      const { owed, block, until } = thread;
      for (const earlier of owed.conflictsWith(access, limit)) yield { earlier, cancel: () => owed.delete(earlier) };
      if (thread === own || !until) return;
      for (const earlier of isEffect(access.source) ? this.outline.between(block, until.block).accesses : [])
        if (conflict(earlier, access)) yield { earlier };
    }
  }

  #pay(owed: Entry, thread: Thread): Entry {
    thread.owed.delete(owed);
    if (isComputation(owed.source)) this.settled.add(owed);
    return owed;
  }

  #speculate(access: Access, operands: readonly Token[]): Entry {
    const known = isComputation(access.source) && this.speculated.find(access.source, operands);
    const entry = known || this.#run(access, operands);
    if (!known) this.speculated.add(entry);
    return entry;
  }

  /** A computation that is run again on the same operands has the same result. */
  #run({ source, index }: Access, operands: readonly Token[]): Entry {
    const ledgers = isComputation(source) ? [this.settled, ...this.threads.map(({ owed }) => owed)] : [];
    const [earlier] = ledgers.flatMap((ledger) => ledger.find(source, operands) ?? []);
    const entry = { source, index, operands, result: earlier?.result ?? newToken() };
    this.facts.define(entry);
    return entry;
  }
}

/** Writes take effect at the clock edge. A callee starts after that edge, and prints keep their order in a cycle. */
function mayShareCycle(first: Operation, second: Operation): boolean {
  if (isExchange(second)) return mayFollowAtOnce(first, second);
  return isExchange(first) || (first.opcode !== "call" && (second.opcode === "call" || second.opcode === "print"));
}
