import { Affine, type AffineIndex } from "../../affine.js";
import { getOrInsert, Numbering } from "../../collections.js";
import { limits } from "../../limits.js";
import type { Value } from "../../values.js";
import type { Entry } from "./ledger.js";
import type { Outline } from "./outline.js";
import type { Thread } from "./thread.js";

/**
 * The indices of a thread's debts, measured from where their atoms stand now. So two iterations of a loop that owe the
 * same accesses at the same distances have the same `shape`.
 */
export class RelativeIndices {
  readonly indices: readonly (AffineIndex<symbol> | undefined)[];
  readonly atoms = new Map<Value, Affine<symbol>>();
  readonly shape: string;

  constructor(thread: Thread, owed: readonly Entry[], { numbers }: Outline) {
    const standings = new Map(
      [...thread.atoms].flatMap(([atom, now]) => [...now.terms.keys()].map((old) => [old, { atom, now }] as const)),
    );
    const replacements = new Map<symbol, Affine<symbol>>();
    const [symbols, names]: [Numbering<symbol>, Map<symbol, string>] = [new Numbering(), new Map()];
    const rebased = (old: symbol): Affine<symbol> => {
      const [symbol, standing] = [Symbol(), standings.get(old)];
      names.set(symbol, standing ? `%${numbers.of(standing.atom)}` : `?${symbols.of(old)}`);
      if (standing) this.atoms.set(standing.atom, Affine.of(symbol, standing.atom.width));
      return new Affine(limits.width, -(standing?.now.offset ?? 0n), [[symbol, 1n]]);
    };
    this.indices = owed.map(
      ({ index }) =>
        index && { ...index, sum: index.sum.substituted((old) => getOrInsert(replacements, old, () => rebased(old))) },
    );
    const textOf = ({ sum }: AffineIndex<symbol>): string =>
      [sum.offset, ...[...sum.terms].map(([symbol, coefficient]) => `${coefficient}${names.get(symbol)}`)].join("+");
    this.shape = this.indices.map((index) => (index ? textOf(index) : "")).join();
  }
}
