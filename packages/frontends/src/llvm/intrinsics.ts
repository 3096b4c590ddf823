import { constant, exactLog2, indexWidth, present, type Builder, type Opcode, type Operand } from "@wavestep/ir";

/** `resultWidth` matters only where the operands do not decide it. */
type Expansion = (builder: Builder, a: Operand, b: Operand, c: Operand, resultWidth: number) => Operand;

const extremum =
  (less: Opcode, isMaximum: boolean): Expansion =>
  (builder, a, b) =>
    builder.select(builder.compute(less, isMaximum ? [b, a] : [a, b]), a, b, isMaximum ? "max" : "min");

const threeWay =
  (less: Opcode): Expansion =>
  (builder, a, b, _, width) =>
    builder.select(
      builder.compute(less, [a, b]),
      constant(-1, width),
      builder.resize(builder.compute(less, [b, a]), width),
    );

const overflowing =
  (opcode: Opcode, signed: boolean): Expansion =>
  (builder, a, b, _, width) => {
    const { result, overflows } = exactly(builder, opcode, signed, a, b);
    return builder.join([builder.resize(result, width / 2), builder.resize(overflows, width / 2)]);
  };

const saturating =
  (opcode: Opcode, signed: boolean): Expansion =>
  (builder, a, b) => {
    const { result, overflows, exact } = exactly(builder, opcode, signed, a, b);
    const least = signed ? 1n << BigInt(a.width - 1) : 0n;
    const bound = builder.select(builder.signBit(exact), constant(least, a.width), constant(least - 1n, a.width));
    return builder.select(overflows, bound, result, "saturated");
  };

const funnel =
  (isLeft: boolean): Expansion =>
  (builder, high, low, amount) => {
    const { width } = high;
    const isPowerOfTwo = exactLog2(BigInt(width)) !== undefined;
    const reduced = builder.computeWith(isPowerOfTwo ? "and" : "urem", amount, isPowerOfTwo ? width - 1 : width);
    const shifted = builder.compute(isLeft ? "shl" : "lshr", [
      builder.join([low, high]),
      builder.resize(reduced, 2 * width),
    ]);
    return builder.extract(shifted, isLeft ? width : 0, width, "rotated");
  };

/** LLVM's integer intrinsics, by their names without `llvm.` and the types. */
export const intrinsics: Readonly<Record<string, Expansion>> = {
  abs: (builder, a) => builder.select(builder.signBit(a), builder.negate(a), a, "abs"),
  smax: extremum("slt", true),
  smin: extremum("slt", false),
  umax: extremum("ult", true),
  umin: extremum("ult", false),
  scmp: threeWay("slt"),
  ucmp: threeWay("ult"),
  fshl: funnel(true),
  fshr: funnel(false),
  bswap: (builder, a) => builder.join(slices(builder, a, 8).reverse(), "swapped"),
  bitreverse: (builder, a) => builder.join(slices(builder, a, 1).reverse(), "reversed"),
  ctpop: (builder, a) => builder.resize(sum(builder, slices(builder, a, 1)), a.width),
  ctlz: (builder, a) => builder.resize(zerosBeforeOne(builder, slices(builder, a, 1).reverse()), a.width),
  cttz: (builder, a) => builder.resize(zerosBeforeOne(builder, slices(builder, a, 1)), a.width),
  "is.constant": () => constant(0, 1),
  "sadd.with.overflow": overflowing("add", true),
  "uadd.with.overflow": overflowing("add", false),
  "ssub.with.overflow": overflowing("sub", true),
  "usub.with.overflow": overflowing("sub", false),
  "smul.with.overflow": overflowing("mul", true),
  "umul.with.overflow": overflowing("mul", false),
  "sadd.sat": saturating("add", true),
  "uadd.sat": saturating("add", false),
  "ssub.sat": saturating("sub", true),
  "usub.sat": saturating("sub", false),
};

/** Computes in enough bits that nothing is lost and the top one is a sign. */
function exactly(
  builder: Builder,
  opcode: Opcode,
  signed: boolean,
  a: Operand,
  b: Operand,
): Record<"exact" | "result" | "overflows", Operand> {
  const width = opcode === "mul" ? 2 * a.width : a.width + 2;
  const exact = builder.compute(opcode, [builder.resize(a, width, signed), builder.resize(b, width, signed)]);
  const result = builder.resize(exact, a.width);
  return {
    exact,
    result,
    overflows: builder.compute("ne", [builder.resize(result, width, signed), exact], "overflows"),
  };
}

/** From the least significant up. */
function slices(builder: Builder, operand: Operand, width: number): Operand[] {
  return Array.from({ length: operand.width / width }, (_, index) => builder.extract(operand, index * width, width));
}

function sum(builder: Builder, bits: readonly Operand[]): Operand {
  if (bits.length === 1) return present(bits[0]);
  const halves = [bits.slice(0, bits.length >> 1), bits.slice(bits.length >> 1)];
  return builder.compute(
    "add",
    halves.map((half) => builder.resize(sum(builder, half), indexWidth(bits.length + 1))),
    "ones",
  );
}

/** The index of the first bit that is 1, or the number of bits, by a tree of selections. */
function zerosBeforeOne(builder: Builder, bits: readonly Operand[]): Operand {
  const search = (start: number, end: number): { found: Operand; index: Operand } => {
    if (end - start === 1)
      return { found: bits[start] ?? constant(1, 1), index: constant(start, indexWidth(bits.length + 1)) };
    const [first, second] = [search(start, (start + end) >> 1), search((start + end) >> 1, end)];
    const found = builder.compute("or", [first.found, second.found], "found");
    return { found, index: builder.select(first.found, first.index, second.index, "zeros") };
  };
  return search(0, bits.length + 1).index;
}

/** The `double` equal to a `float`, which C makes of any `float` that is printed. It only moves bits. */
export function widenFloat(builder: Builder, float: Operand): Operand {
  const [fraction, exponent] = [builder.extract(float, 0, 23), builder.extract(float, 23, 8)];
  const shift = builder.computeWith(
    "add",
    builder.resize(zerosBeforeOne(builder, slices(builder, fraction, 1).reverse()), 23),
    1,
  );
  const isSubnormal = builder.computeWith("eq", exponent, 0);
  const subnormalExponent = builder.compute("sub", [constant(1023 - 126, 11), builder.resize(shift, 11)]);
  const smallExponent = builder.select(builder.computeWith("eq", fraction, 0), constant(0, 11), subnormalExponent);
  const normalExponent = builder.computeWith("add", builder.resize(exponent, 11), 1023 - 127);
  const largeExponent = builder.select(builder.computeWith("eq", exponent, 0xff), constant(-1, 11), normalExponent);
  return builder.join([
    constant(0, 29),
    builder.select(isSubnormal, builder.compute("shl", [fraction, shift]), fraction),
    builder.select(isSubnormal, smallExponent, largeExponent),
    builder.signBit(float),
  ]);
}
