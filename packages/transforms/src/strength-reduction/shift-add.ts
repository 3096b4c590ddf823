import { bitLength, constant, getOrInsert, present, trailingZeros, type Builder, type Operand } from "@wavestep/ir";
import { addTerms, type Term } from "../terms.js";

/** A way to multiply by one constant with shifts, additions and subtractions. */
export interface Network {
  readonly adders: number;
  /** The most adders in a row. */
  readonly depth: number;
  build(builder: Builder, operand: Operand): Operand;
}

interface Digit {
  readonly shift: number;
  readonly isNegative: boolean;
}

/**
 * The smaller of two networks: a tree of the factor's signed digits, or a product of factors of the form 2^k ± 1
 * (Bernstein 1986), which suits the repeating bits of a reciprocal.
 */
export function shiftAddNetwork(factor: bigint, width: number): Network {
  const known = new Map<bigint, Network>();
  const product = (number: bigint): Network =>
    getOrInsert(known, number, () => {
      let best = treeOf(number, width);
      for (let shift = 2; shift < bitLength(number) && best.adders > 2; shift++) {
        for (const divisor of [-1n, 1n].map((sign) => (1n << BigInt(shift)) + sign)) {
          if (number % divisor === 0n) best = smaller(best, chained(product(number / divisor), treeOf(divisor, width)));
        }
      }
      return best;
    });
  const nextTo = (sign: 1n | -1n): Network => {
    const { adders, depth, build } = product(factor - sign);
    const opcode = sign > 0n ? "add" : "sub";
    return {
      adders: adders + 1,
      depth: depth + 1,
      build: (builder, it) => builder.compute(opcode, [build(builder, it), it], "scaled"),
    };
  };
  return [product(factor), ...(factor > 2n && trailingZeros(factor) === 0 ? [nextTo(1n), nextTo(-1n)] : [])].reduce(
    smaller,
  );
}

function smaller(a: Network, b: Network): Network {
  return (b.adders - a.adders || b.depth - a.depth) < 0 ? b : a;
}

function chained(first: Network, second: Network): Network {
  return {
    adders: first.adders + second.adders,
    depth: first.depth + second.depth,
    build: (builder, operand) => second.build(builder, first.build(builder, operand)),
  };
}

/** The canonical signed digits, of which no two are adjacent. Those past the width make no difference. */
function digitsOf(factor: bigint, width: number): Digit[] {
  const digits: Digit[] = [];
  for (let [rest, shift] = [factor, 0]; rest !== 0n && shift < width; [rest, shift] = [rest >> 1n, shift + 1]) {
    if ((rest & 1n) === 0n) continue;
    const isNegative = (rest & 3n) === 3n;
    digits.push({ shift, isNegative });
    rest += isNegative ? 1n : -1n;
  }
  return digits;
}

function treeOf(factor: bigint, width: number): Network {
  const digits = digitsOf(factor, width);
  const needsZero = digits.every(({ isNegative }) => isNegative);
  const leaves = digits.length + Number(needsZero);
  return {
    adders: leaves - 1,
    depth: Math.ceil(Math.log2(leaves)),
    build(builder, operand) {
      const terms = digits.map(({ shift, isNegative }): Term => ({
        operand: builder.computeWith("shl", operand, shift, "scaled"),
        isNegative,
      }));
      if (needsZero) terms.push({ operand: constant(0, width), isNegative: false });
      while (terms.length > 1) terms.push(addTerms(builder, present(terms.shift()), present(terms.shift()), "scaled"));
      return present(terms[0]).operand;
    },
  };
}
