import { areApart, type AffineIndex } from "../../affine.js";
import { hasSideEffect, letsOthersRun, storageOf, type Operation } from "../../behaviour/operations.js";
import { formatLocation } from "../../diagnostics.js";
import { describeOperation } from "../../text/describe.js";

/** Stands for bits. A `bigint` is known; a `number` is unknown, but equal wherever it appears. */
export type Token = number | bigint;

let lastToken = 0;

export function newToken(): Token {
  return ++lastToken;
}

/** An operation, and what is known of its index. A symbol stands for one value that some atom once had. */
export interface Access {
  readonly source: Operation;
  readonly index?: AffineIndex<symbol>;
  /** A wait is owed like a side effect that conflicts with all others, and a clock edge pays it. */
  readonly isWait?: boolean;
}

/** One execution of a source operation. */
export interface Entry extends Access {
  readonly operands: readonly Token[];
  readonly result: Token;
  /** Whether the machine has run it once and not kept the result. It may run it again, but need not. */
  readonly isLost?: boolean;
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

  /** The oldest execution of `source` on these operands. One that is lost comes last. */
  find(source: Operation, operands: readonly Token[]): Entry | undefined {
    const matches = this.of(source).filter((entry) =>
      entry.operands.every((token, index) => token === operands[index]),
    );
    return matches.find(({ isLost }) => !isLost) ?? matches[0];
  }

  /** The entries, of those before `limit`, that cannot change places with an access. */
  *conflictsWith(access: Access, limit?: Entry): Iterable<Entry> {
    for (const entry of isEffect(access.source) ? this.#effects : []) {
      if (entry === limit) break;
      if (conflict(entry, access)) yield entry;
    }
  }
}

/** The entries that are due anyway, or that lead to a `needed` token. Their operands are added to those. */
export function leadingTo(
  entries: readonly Entry[],
  needed: Set<Token | undefined>,
  isDue?: (entry: Entry) => boolean,
): Entry[] {
  const kept = entries.toReversed().filter((entry) => {
    // Of several computations with one result, the last is enough.
    const isNeeded = needed.delete(entry.result) || isDue?.(entry);
    if (isNeeded) for (const token of entry.operands) needed.add(token);
    return isNeeded;
  });
  return kept.reverse();
}

export function describeAccess({ source, isWait }: Access): string {
  return isWait ? `the wait at ${formatLocation(source.location)}` : describeOperation(source);
}

export function isEffect(operation: Operation): boolean {
  return hasSideEffect(operation) || storageOf(operation) !== undefined;
}

/** Whether swapping two accesses could change what the design does. */
export function conflict(earlier: Access, later: Access): boolean {
  const [{ source: a, index: first }, { source: b, index: second }] = [earlier, later];
  if (!isEffect(a) || !isEffect(b) || !(hasSideEffect(a) || hasSideEffect(b))) return false;
  if (earlier.isWait || later.isWait || letsOthersRun(a) || letsOthersRun(b)) return true;
  return storageOf(a) === storageOf(b) && !(first && second && areApart(first, second));
}
