import { constant, fold, isComparison, lowBits, present, trailingZeros, type Opcode } from "@wavestep/ir";
import {
  anything,
  exactly,
  greatest,
  knownLowBits,
  least,
  restrict,
  signedWidth,
  union,
  wrapped,
  type Claims,
  type Range,
} from "./range.js";

/** The range of a result, from those of the operands. Undefined if they are contradictory. */
export function rangeOfResult(opcode: Opcode, width: number, operands: readonly Range[]): Range | undefined {
  const a = present(operands[0]);
  const b = operands[1] ?? a;
  if (operands.every(({ min, max }) => min === max))
    return exactly(
      fold(
        opcode,
        width,
        operands.map((it) => constant(it.min, it.width)),
      ),
    );
  if (opcode === "select") return a.min === 1n ? b : a.max === 0n ? operands[2] : union(b, present(operands[2]));
  if (opcode === "match")
    return restrict(anything(1), { max: operands.slice(1).some((it) => restrict(a, it)) ? 1n : 0n });
  if (!isComparison(opcode)) return restrict(anything(width), ...claimsOf(opcode, width, a, b));
  return restrict(anything(1), {
    min: assume(opcode, false, a, b) ? 0n : 1n,
    max: assume(opcode, true, a, b) ? 1n : 0n,
  });
}

/** What a comparison's outcome says of its operands. Undefined if it cannot have that outcome. */
export function assume(opcode: Opcode, holds: boolean, a: Range, b: Range): [Range, Range] | undefined {
  const pair = (left: Range | undefined, right: Range | undefined): [Range, Range] | undefined =>
    left && right && [left, right];
  if (opcode === "eq" || opcode === "ne")
    return (opcode === "eq") === holds ? pair(restrict(a, b), restrict(b, a)) : pair(without(a, b), without(b, a));
  const [lesser, greater] = holds ? [a, b] : [b, a];
  const gap = (opcode === "ult" || opcode === "slt") === holds ? 1n : 0n;
  const isSigned = opcode === "slt" || opcode === "sle";
  const below = restrict(lesser, isSigned ? { signedMax: greater.signedMax - gap } : { max: greater.max - gap });
  const above = restrict(greater, isSigned ? { signedMin: lesser.signedMin + gap } : { min: lesser.min + gap });
  return holds ? pair(below, above) : pair(above, below);
}

/** Only a number at either end can be taken out of a range. */
function without(range: Range, { min: number, max, signedMin: signed }: Range): Range | undefined {
  if (number !== max) return range;
  return restrict(range, {
    min: range.min + BigInt(range.min === number),
    max: range.max - BigInt(range.max === number),
    signedMin: range.signedMin + BigInt(range.signedMin === signed),
    signedMax: range.signedMax - BigInt(range.signedMax === signed),
  });
}

type Operator = (a: bigint, b: bigint) => bigint;
type Bounds = Pick<Range, "min" | "max">;

const unsigned = (range: Range): Bounds => range;
const signed = (range: Range): Bounds => ({ min: range.signedMin, max: range.signedMax });

function claimsOf(opcode: Opcode, width: number, a: Range, b: Range): Claims[] {
  /** For an operator that is monotonic in each operand, so that its extremes are at the corners. */
  const between = (operator: Operator, x: Bounds, y: Bounds): Claims => {
    const corners = [operator(x.min, y.min), operator(x.min, y.max), operator(x.max, y.min), operator(x.max, y.max)];
    return wrapped(width, corners.reduce(least), corners.reduce(greatest));
  };
  const inRing = (operator: Operator): Claims[] => {
    const [known, bits] = [lowBits(Math.min(knownLowBits(a), knownLowBits(b))), operator(a.ones, b.ones)];
    const low = { zeros: known & ~bits, ones: known & bits };
    return [low, between(operator, unsigned(a), unsigned(b)), between(operator, signed(a), signed(b))];
  };
  const amounts = { min: least(b.min, BigInt(width)), max: least(b.max, BigInt(width)) };
  const amount = amounts.min;
  const shifted = (operator: Operator): Claims[] => {
    const bits = b.min === b.max ? { zeros: operator(a.zeros, amount), ones: operator(a.ones, amount) } : {};
    return [bits, between(operator, opcode === "ashr" ? signed(a) : unsigned(a), amounts)];
  };
  const bitwise = (): Claims => {
    const signBits = lowBits(Math.max(signedWidth(a), signedWidth(b)) - 1);
    return { signedMin: ~signBits, signedMax: signBits };
  };
  const factorsOfTwo = (range: Range): number => trailingZeros(~range.zeros);

  switch (opcode) {
    case "add":
    case "offset":
      return inRing((x, y) => x + y);
    case "sub":
      return inRing((x, y) => x - y);
    case "mul":
      return [...inRing((x, y) => x * y), { zeros: lowBits(factorsOfTwo(a) + factorsOfTwo(b)) }];
    case "udiv":
      return b.min > 0n ? [between((x, y) => x / y, unsigned(a), unsigned(b))] : [];
    case "sdiv":
      return b.signedMin > 0n || b.signedMax < 0n ? [between((x, y) => x / y, signed(a), signed(b))] : [];
    case "urem":
      return [{ max: b.min > 0n ? least(a.max, b.max - 1n) : a.max }];
    case "srem": {
      const most = b.min > 0n ? greatest(-b.signedMin, b.signedMax) - 1n : lowBits(width);
      return [
        { signedMin: least(0n, greatest(a.signedMin, -most)), signedMax: greatest(0n, least(a.signedMax, most)) },
      ];
    }
    case "and":
      return [bitwise(), { zeros: a.zeros | b.zeros, ones: a.ones & b.ones, max: least(a.max, b.max) }];
    case "or":
      return [bitwise(), { zeros: a.zeros & b.zeros, ones: a.ones | b.ones, min: greatest(a.min, b.min) }];
    case "xor":
      return [
        bitwise(),
        { zeros: (a.zeros & b.zeros) | (a.ones & b.ones), ones: (a.zeros & b.ones) | (a.ones & b.zeros) },
      ];
    case "shl": {
      const low = { zeros: lowBits(factorsOfTwo(a) + Number(amount)) };
      return [...shifted((x, y) => x << y), low, between((x, y) => x << y, signed(a), amounts)];
    }
    case "lshr":
    case "ashr":
      return shifted((x, y) => x >> y);
    case "trunc":
      return [{ zeros: a.zeros, ones: a.ones }, wrapped(width, a.min, a.max), wrapped(width, a.signedMin, a.signedMax)];
    case "zext":
      return [{ zeros: a.zeros, ones: a.ones, min: a.min, max: a.max }];
    case "sext":
      return [{ zeros: a.zeros, ones: a.ones, signedMin: a.signedMin, signedMax: a.signedMax }];
    case "concat": {
      const join: Operator = (high, low) => (high << BigInt(b.width)) + low;
      const bits = { zeros: join(a.zeros, b.zeros), ones: join(a.ones, b.ones) };
      return [bits, between(join, unsigned(a), unsigned(b)), between(join, signed(a), unsigned(b))];
    }
    default:
      return [];
  }
}
