import { BddManager, FALSE, NodeBudgetExceeded, not, TRUE, type Bdd } from "@wavestep/bdd";
import { constant, getOrInsert, isConstant, present, zip, type Computation, type Operand } from "@wavestep/ir";
import { bitsOf, joinBits, knownBits, sliceBits, type Bits } from "./bits.js";
import type { Logic } from "./logic.js";
import { isLogicVector, widthOf, type Datum } from "./types.js";

const widest = 128;

/**
 * A function that adds, subtracts or compares vectors bit by bit becomes the IR's own operation, so that it gets a unit.
 * Decision diagrams prove the two equal on all inputs; its name and its form play no part.
 */
export function asWordOperation(logic: Logic, operands: readonly Datum[], result: Datum): Datum | undefined {
  const [first, second = first, third] = operands.filter(({ type }) => isLogicVector(type));
  const isLogic = isLogicVector(result.type) || result.type.base.isLogic;
  if (!first || !second || third || !isLogic || knownBits(result.bits) !== undefined) return undefined;
  const [width, isOdd] = [
    widthOf(first.type),
    [first, second, result].some(({ bits }) => bits.some(({ metavalue }) => metavalue)),
  ];
  if (width < 2 || width > widest || widthOf(second.type) !== width || isOdd) return undefined;
  const [a, b] = [logic.word(first.bits), logic.word(second.bits)];
  const [zero, one] = [constant(0, width), constant(1, width)];
  const sums =
    a === b
      ? [logic.compute("sub", [zero, a]), logic.compute("add", [a, one]), logic.compute("sub", [a, one])]
      : [logic.compute("add", [a, b]), logic.compute("sub", [a, b]), logic.compute("sub", [b, a])];
  const tests = [
    logic.compute("eq", [a, b]),
    ...[
      [a, b],
      [b, a],
    ].flatMap((pair) => [logic.compute("ult", pair), logic.compute("slt", pair)]),
  ];
  try {
    const diagrams = new Diagrams(logic, [first.bits, second.bits]);
    const among = (candidates: readonly Operand[], bits: Bits): Bits | undefined => {
      const wanted = diagrams.ofBits(bits).join();
      return candidates.map(bitsOf).find((candidate) => diagrams.ofBits(candidate).join() === wanted);
    };
    const sum = among(sums, result.bits);
    if (sum) return { ...result, bits: sum };
    const conditions = [...tests, ...tests.map((test) => logic.not(test))];
    const flags = Array.from({ length: widthOf(result.type) }, (_, index) =>
      among(conditions, sliceBits(result.bits, index, 1)),
    );
    return flags.every((flag) => flag !== undefined) ? { ...result, bits: joinBits(flags) } : undefined;
  } catch (error) {
    if (error instanceof NodeBudgetExceeded || error instanceof Opaque) return undefined;
    throw error;
  }
}

/** Thrown at a value that is not logic of the operands. */
class Opaque extends Error {}

/** The function of each bit of a value, from the lowest up, in terms of the operands' bits, which are interleaved. */
class Diagrams {
  readonly #manager = new BddManager({ nodeBudget: 200_000, stepBudget: 1_000_000 });
  readonly #known = new Map<Operand, (Bdd | undefined)[]>();
  #depth = 0;

  constructor(
    private readonly logic: Logic,
    operands: readonly Bits[],
  ) {
    for (const [side, bits] of operands.entries()) {
      const places = bits.flatMap(({ source, low, width }) =>
        Array.from({ length: width }, (_, index) => ({ source, index: low + index })),
      );
      for (const [position, { source, index }] of places.entries()) {
        if (isConstant(source)) continue;
        const own = getOrInsert(this.#known, source, () =>
          Array.from({ length: source.width }, (): Bdd | undefined => undefined),
        );
        own[index] ??= this.#manager.variable(2 * (widest - position) + side);
      }
    }
  }

  ofBits(bits: Bits): Bdd[] {
    return sure(bits.flatMap(({ source, low, width }) => this.#of(source).slice(low, low + width)));
  }

  #of(operand: Operand): (Bdd | undefined)[] {
    if (isConstant(operand))
      return Array.from({ length: operand.width }, (_, index) => ((operand.bits >> BigInt(index)) & 1n ? TRUE : FALSE));
    return getOrInsert(this.#known, operand, () => {
      const operation = this.logic.definitions.get(operand);
      if (!operation || ++this.#depth > deepest) throw new Opaque();
      const bits = this.#wiring(operation) ?? this.#gates(operation);
      this.#depth--;
      return bits;
    });
  }

  /** Wiring may pass on bits that are outside the operands, so long as nothing uses them. */
  #wiring({ opcode, operands: [first, second], result: { width } }: Computation): (Bdd | undefined)[] | undefined {
    const a = this.#of(present(first));
    const from = (start: number, fill: Bdd | undefined): (Bdd | undefined)[] =>
      Array.from({ length: width }, (_, index) =>
        start + index >= 0 && start + index < a.length ? a[start + index] : fill,
      );
    if (opcode === "trunc" || opcode === "zext") return from(0, FALSE);
    if (opcode === "sext") return from(0, a.at(-1));
    if (opcode === "concat") return [...this.#of(present(second)), ...a];
    const isShift = (opcode === "lshr" || opcode === "shl") && second && isConstant(second);
    return isShift ? from(Number(opcode === "lshr" ? second.bits : -second.bits), FALSE) : undefined;
  }

  #gates({ opcode, operands }: Computation): Bdd[] {
    const manager = this.#manager;
    const [a = [], ...others] = operands.map((operand) => sure(this.#of(operand)));
    const [b = [], c = []] = others;
    const equals = (other: readonly Bdd[]): Bdd => manager.all(zip(a, other).map(([x, y]) => not(manager.xor(x, y))));
    const signed = (bits: readonly Bdd[]): Bdd[] =>
      opcode.startsWith("s") ? bits.with(-1, not(present(bits.at(-1)))) : [...bits];
    if (opcode === "and" || opcode === "or" || opcode === "xor")
      return zip(a, b).map(([x, y]) => manager[opcode](x, y));
    if (opcode === "select") return zip(b, c).map(([x, y]) => manager.ite(present(a[0]), x, y));
    if (opcode === "eq" || opcode === "match") return [not(manager.all(others.map((other) => not(equals(other)))))];
    if (opcode === "ne") return [not(equals(b))];
    if (opcode === "add") return this.#add(a, b, FALSE).slice(0, -1);
    if (opcode === "sub") return this.#add(a, b.map(not), TRUE).slice(0, -1);
    if (/^[us]l[te]$/.test(opcode))
      return this.#add(signed(b), signed(a).map(not), opcode.endsWith("e") ? TRUE : FALSE).slice(-1);
    throw new Opaque();
  }

  /** The sum, and above it the carry. */
  #add(a: readonly Bdd[], b: readonly Bdd[], carry: Bdd): Bdd[] {
    const sum = zip(a, b).map(([x, y]) => {
      const differs = this.#manager.xor(x, y);
      const bit = this.#manager.xor(differs, carry);
      carry = this.#manager.ite(differs, carry, x);
      return bit;
    });
    return [...sum, carry];
  }
}

/** The logic is followed by recursion, which the stack bounds. */
const deepest = 1000;

function sure(bits: readonly (Bdd | undefined)[]): Bdd[] {
  if (!bits.every((bit) => bit !== undefined)) throw new Opaque();
  return [...bits];
}
