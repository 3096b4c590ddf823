import { hasSideEffect, storageOf, type Operation } from "../../behaviour/operations.js";
import { isConstant } from "../../values.js";

/** Stands for bits. A `bigint` is known; a `number` is unknown, but equal wherever it appears. */
export type Token = number | bigint;

/** One execution of a source operation. */
export interface Entry {
  readonly source: Operation;
  readonly operands: readonly Token[];
  readonly result: Token;
}

/** Executions that one side has made and the other has not, oldest first. */
export class Ledger {
  readonly #all = new Set<Entry>();
  readonly #effects = new Set<Entry>();
  readonly #bySource = new Map<Operation, readonly Entry[]>();

  constructor(entries: Iterable<Entry> = []) {
    for (const entry of entries) this.add(entry);
  }

  get entries(): Entry[] {
    return [...this.#all];
  }

  of(source: Operation): readonly Entry[] {
    return this.#bySource.get(source) ?? [];
  }

  add(entry: Entry): void {
    this.#all.add(entry);
    if (isEffect(entry.source)) this.#effects.add(entry);
    this.#bySource.set(entry.source, [...this.of(entry.source), entry]);
  }

  delete(entry: Entry): void {
    this.#all.delete(entry);
    this.#effects.delete(entry);
    this.#bySource.set(
      entry.source,
      this.of(entry.source).filter((other) => other !== entry),
    );
  }

  /** The oldest execution of `source` on these operands. */
  find(source: Operation, operands: readonly Token[]): Entry | undefined {
    return this.of(source).find((entry) => entry.operands.every((token, index) => token === operands[index]));
  }

  /** The entries, of those before `limit`, that cannot change places with `source`. */
  *conflictsWith(source: Operation, limit?: Entry): Iterable<Entry> {
    for (const entry of isEffect(source) ? this.#effects : []) {
      if (entry === limit) break;
      if (conflict(entry.source, source)) yield entry;
    }
  }

  /** The entries that have a side effect or that lead to one of the `wanted` tokens. */
  leadingTo(wanted: Iterable<Token | undefined>): Entry[] {
    const needed = new Set(wanted);
    const kept = this.entries.reverse().filter(({ source, operands, result }) => {
      const isNeeded = hasSideEffect(source) || needed.has(result);
      if (isNeeded) for (const token of operands) needed.add(token);
      return isNeeded;
    });
    return kept.reverse();
  }
}

function isEffect(operation: Operation): boolean {
  return hasSideEffect(operation) || storageOf(operation) !== undefined;
}

/** Whether swapping two operations could change what the design does. */
export function conflict(a: Operation, b: Operation): boolean {
  if (!isEffect(a) || !isEffect(b) || !(hasSideEffect(a) || hasSideEffect(b))) return false;
  if (a.opcode === "call" || b.opcode === "call") return true;
  if (storageOf(a) !== storageOf(b)) return false;
  const [[indexA], [indexB]] = [a.operands, b.operands];
  if (storageOf(a)?.kind !== "memory" || !indexA || !indexB) return true;
  return !(isConstant(indexA) && isConstant(indexB) && indexA.bits !== indexB.bits);
}
