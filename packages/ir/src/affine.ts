import { constant, trailingZeros } from "./values.js";

/**
 * What is known of a bit vector: its low `width` bits are those of a sum of atoms times coefficients, plus an offset.
 * Arithmetic modulo a power of two is exact on low bits, so wrapping and truncation lose nothing.
 */
export class Affine<Atom> {
  readonly terms = new Map<Atom, bigint>();
  readonly offset: bigint;

  constructor(
    readonly width: number,
    offset: bigint,
    terms: Iterable<readonly [Atom, bigint]> = [],
  ) {
    this.offset = constant(offset, width).bits;
    for (const [atom, coefficient] of terms) {
      const total = BigInt.asUintN(width, (this.terms.get(atom) ?? 0n) + coefficient);
      if (total === 0n) this.terms.delete(atom);
      else this.terms.set(atom, total);
    }
  }

  static of<Atom>(atom: Atom, width: number): Affine<Atom> {
    return new Affine(width, 0n, [[atom, 1n]]);
  }

  plus(other: Affine<Atom>): Affine<Atom> {
    return new Affine(Math.min(this.width, other.width), this.offset + other.offset, [...this.terms, ...other.terms]);
  }

  /** Each factor of two makes one more bit known, up to `most`. */
  times(factor: bigint, most = this.width): Affine<Atom> {
    const terms = [...this.terms].map(([atom, coefficient]): [Atom, bigint] => [atom, coefficient * factor]);
    return new Affine(Math.min(most, this.width + trailingZeros(factor)), this.offset * factor, terms);
  }

  narrowed(most: number): Affine<Atom> {
    return this.times(1n, most);
  }

  /** Replaces each atom. One that gets no replacement is unknown, which leaves only the bits below its coefficient. */
  substituted<Other>(replace: (atom: Atom) => Affine<Other> | undefined): Affine<Other> {
    let total = new Affine<Other>(this.width, this.offset);
    for (const [atom, coefficient] of this.terms)
      total = total.plus((replace(atom) ?? new Affine(0, 0n)).times(coefficient, this.width));
    return total;
  }
}

/** An index into a memory: the bits of `sum` from `shift` up, as a pointer to bytes becomes an index of words. */
export interface AffineIndex<Atom> {
  readonly sum: Affine<Atom>;
  readonly shift: number;
}

/** Whether two indices differ, whatever their atoms are. */
export function areApart<Atom>(a: AffineIndex<Atom>, b: AffineIndex<Atom>): boolean {
  const isConstant = ({ sum, shift }: AffineIndex<Atom>): boolean =>
    sum.terms.size === 0 && shift === 0 && sum.width === a.sum.width;
  if (isConstant(a) && isConstant(b)) return a.sum.offset !== b.sum.offset;
  const { offset } = a.sum.plus(b.sum.times(-1n)).substituted(() => undefined);
  return a.shift === b.shift && offset !== 0n && trailingZeros(offset) >= a.shift;
}
