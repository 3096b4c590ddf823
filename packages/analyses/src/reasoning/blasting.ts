import { FALSE, not, TRUE, type Bdd, type BddManager } from "@wavestep/bdd";
import { present, zip, type Computation } from "@wavestep/ir";

/** A value as a function for each bit, from the least significant up. */
export type Bits = readonly Bdd[];

/** The opcodes as circuits of decision diagrams. */
export class Circuits {
  constructor(private readonly bdd: BddManager) {}

  apply({ opcode, result: { width } }: Computation, operands: readonly Bits[]): Bits {
    const { bdd } = this;
    const [a = [], b = [], c = []] = operands;
    const pairwise = (gate: "and" | "or" | "xor"): Bits => zip(a, b).map(([x, y]) => bdd[gate](x, y));
    switch (opcode) {
      case "and":
      case "or":
      case "xor":
        return pairwise(opcode);
      case "add":
      case "offset":
        return this.#add(a, b);
      case "sub":
        return this.#add(a, b.map(not), TRUE);
      case "mul":
        return b.reduce(
          (sum, bit, place) =>
            this.#add(
              sum,
              shiftedUp(a, place).map((it) => bdd.and(it, bit)),
            ),
          zeros(width),
        );
      case "udiv":
      case "urem":
        return this.#divide(a, b)[opcode];
      case "sdiv":
      case "srem":
        return this.#divideSigned(a, b, opcode);
      case "shl":
        return this.#shift(a, b, shiftedUp);
      case "lshr":
      case "ashr":
        return this.#shift(a, b, (bits, by) => resized(bits.slice(by), width, opcode === "ashr" ? signOf(a) : FALSE));
      case "eq":
      case "match":
        return [not(this.bdd.all(operands.slice(1).map((other) => not(this.#equal(a, other)))))];
      case "ne":
        return [not(this.#equal(a, b))];
      case "ult":
        return [this.#less(a, b)];
      case "ule":
        return [not(this.#less(b, a))];
      case "slt":
        return [this.#less(biased(a), biased(b))];
      case "sle":
        return [not(this.#less(biased(b), biased(a)))];
      case "select":
        return this.choose(present(a[0]), b, c);
      case "trunc":
      case "zext":
      case "sext":
        return resized(a, width, opcode === "sext" ? signOf(a) : FALSE);
      case "concat":
        return [...b, ...a];
    }
  }

  choose(condition: Bdd, ifTrue: Bits, ifFalse: Bits): Bits {
    return zip(ifTrue, ifFalse).map(([high, low]) => this.bdd.ite(condition, high, low));
  }

  #equal(a: Bits, b: Bits): Bdd {
    return this.bdd.all(zip(a, b).map(([x, y]) => not(this.bdd.xor(x, y))));
  }

  #less(a: Bits, b: Bits): Bdd {
    return zip(a, b).reduce((below, [x, y]) => this.bdd.ite(this.bdd.xor(x, y), y, below), FALSE);
  }

  #add(a: Bits, b: Bits, carry = FALSE): Bits {
    return zip(a, b).map(([x, y]) => {
      const differ = this.bdd.xor(x, y);
      const sum = this.bdd.xor(differ, carry);
      carry = this.bdd.ite(differ, carry, x);
      return sum;
    });
  }

  #shift(bits: Bits, amount: Bits, move: (bits: Bits, by: number) => Bits): Bits {
    const stage = (moved: Bits, bit: Bdd, place: number): Bits =>
      this.choose(bit, move(moved, Math.min(2 ** place, bits.length)), moved);
    return amount.reduce(stage, bits);
  }

  /** Restoring division, which gives the stated results for a zero divisor by itself. */
  #divide(dividend: Bits, divisor: Bits): Record<"udiv" | "urem", Bits> {
    const wide = [...divisor, FALSE];
    let remainder = zeros(dividend.length);
    const quotient = dividend.toReversed().map((bit) => {
      const trial = [bit, ...remainder];
      const fits = not(this.#less(trial, wide));
      remainder = this.choose(fits, this.#add(trial, wide.map(not), TRUE), trial).slice(0, -1);
      return fits;
    });
    return { udiv: quotient.reverse(), urem: remainder };
  }

  #divideSigned(a: Bits, b: Bits, opcode: "sdiv" | "srem"): Bits {
    const { bdd } = this;
    const negatedIf = (condition: Bdd, bits: Bits): Bits =>
      this.#add(
        bits.map((bit) => bdd.xor(bit, condition)),
        zeros(bits.length),
        condition,
      );
    const { udiv, urem } = this.#divide(negatedIf(signOf(a), a), negatedIf(signOf(b), b));
    if (opcode === "srem") return negatedIf(signOf(a), urem);
    return negatedIf(bdd.and(bdd.xor(signOf(a), signOf(b)), not(this.bdd.all(b.map(not)))), udiv);
  }
}

const zeros = (width: number): Bits => resized([], width, FALSE);
const signOf = (bits: Bits): Bdd => present(bits.at(-1));
const shiftedUp = (bits: Bits, by: number): Bits => [...zeros(by), ...bits].slice(0, bits.length);

/** With its sign flipped, a signed number is ordered like an unsigned one. */
const biased = (bits: Bits): Bits => bits.with(-1, not(signOf(bits)));

function resized(bits: Bits, width: number, filler: Bdd): Bits {
  return Array.from({ length: width }, (_, place) => bits[place] ?? filler);
}
