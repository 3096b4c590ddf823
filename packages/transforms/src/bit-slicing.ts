import { ranges, type Range } from "@wavestep/analyses";
import {
  constant,
  countOnes,
  exactLog2,
  isComputation,
  isConstant,
  isShift,
  lowBits,
  present,
  rewriteOperations,
  trailingZeros,
  type Builder,
  type Computation,
  type Operand,
} from "@wavestep/ir";
import { defineTransform } from "@wavestep/pass-manager";
import { demandsOfIndices } from "./narrowing/demand.js";

/** Past these, the wiring would be harder to read than the operation, and the selections slower than a shifter. */
const [mostSlices, mostAmountBits] = [6, 2];

/**
 * C has no slices, so a program masks, shifts and adds to move bits about. A scheduler would give each of those a unit and
 * a delay. Where the known bits show that they only move bits, this makes them wiring. Indices are left as they are, for
 * the dependence analysis.
 */
export const bitSlicing = defineTransform({
  name: "bit-slicing",
  summary: "Turns masks, sums of disjoint bits, short shifts and tests of high bits into slices.",
  run(module, _, { analyse }) {
    const changed = [...analyse(ranges, module)].filter(([process, known]) => {
      const inIndices = demandsOfIndices(process);
      // Rewriting replaces operands, so their ranges are looked up first.
      const operandRanges = new Map(
        process.blocks.flatMap((block) =>
          block.operations.map((it) => [it, it.operands.map((operand) => known.at(operand, block))]),
        ),
      );
      return rewriteOperations(process, (operation, builder) => {
        const [[a, b], [aRange, bRange] = []] = [operation.operands, operandRanges.get(operation)];
        if (!isComputation(operation) || operation.attributes || !a || !b || !aRange || !bRange) return "keep";
        if (a.width === 1 || (operation.opcode === "add" && inIndices.has(operation.result))) return "keep";
        return sliced(builder, operation, { ...aRange, operand: a }, { ...bRange, operand: b }) ?? "keep";
      });
    });
    return changed.length > 0;
  },
});

interface Input extends Range {
  readonly operand: Operand;
}

function sliced(builder: Builder, operation: Computation, a: Input, b: Input): Operand | undefined {
  const { opcode, result } = operation;
  const [all, { name }] = [lowBits(a.width), result];
  const wired = (...sources: [Operand, bigint][]): Operand | undefined => assembled(builder, sources, name);
  if (isShift(opcode)) return bySelections(builder, operation, b);
  switch (opcode) {
    case "and":
      return wired([constant(0, a.width), a.zeros | b.zeros], [a.operand, b.ones], [b.operand, a.ones]);
    case "or":
      return wired([constant(all, a.width), a.ones | b.ones], [a.operand, b.zeros], [b.operand, a.zeros]);
    case "xor":
      return wired([a.operand, b.zeros], [b.operand, a.zeros]);
    case "add":
      return wired([a.operand, b.zeros], [b.operand, a.zeros]) ?? aboveZeros(builder, a, b, name);
    default:
      return highBitsTest(builder, operation, a.operand, b.operand);
  }
}

/** Takes each bit from the first source whose mask has it. Undefined if some bit has no source. */
function assembled(builder: Builder, sources: readonly [Operand, bigint][], name: string): Operand | undefined {
  const [{ width }] = present(sources[0]);
  const slices: { source: Operand; low: number; count: number }[] = [];
  for (let low = 0; low < width;) {
    const runs = sources.map(([source, mask]) => ({ source, low, count: trailingZeros(~(mask >> BigInt(low))) }));
    const longest = runs.reduce((best, run) => (run.count > best.count ? run : best));
    if (longest.count === 0 || slices.push(longest) > mostSlices) return undefined;
    low += longest.count;
  }
  return builder.join(
    slices.map(({ source, low, count }) => builder.extract(source, low, count, name)),
    name,
  );
}

/** No carry leaves the low bits that are 0 in one term, so the adder starts above them. */
function aboveZeros(builder: Builder, a: Input, b: Input, name: string): Operand | undefined {
  const zerosOf = ({ zeros }: Input): number => trailingZeros(~zeros);
  const [other, low] = zerosOf(a) > zerosOf(b) ? [b, zerosOf(a)] : [a, zerosOf(b)];
  if (low < 8) return undefined;
  const terms = [a, b].map(({ operand, width }) => builder.extract(operand, low, width - low, name));
  return builder.join([builder.resize(other.operand, low), builder.compute("add", terms, name)], name);
}

/** A selection for each bit of the amount that is not known. */
function bySelections(builder: Builder, { opcode, operands, result }: Computation, amount: Input): Operand | undefined {
  const [{ name, width }, open] = [result, lowBits(amount.width) ^ (amount.zeros | amount.ones)];
  if (isConstant(amount.operand) || countOnes(open) > mostAmountBits || amount.max >= width) return undefined;
  let shifted = builder.computeWith(opcode, present(operands[0]), amount.ones, name);
  for (let rest = open; rest > 0n; rest &= rest - 1n) {
    const isSet = builder.extract(amount.operand, trailingZeros(rest), 1, "by");
    shifted = builder.select(isSet, builder.computeWith(opcode, shifted, rest & -rest, name), shifted, name);
  }
  return shifted;
}

/** A comparison with 0 or -1 tests the sign. One with a power of two tests the bits from there up for zero. */
function highBitsTest(builder: Builder, { opcode, result }: Computation, a: Operand, b: Operand): Operand | undefined {
  const [isOrEqual, isSigned] = [opcode === "ule" || opcode === "sle", opcode === "slt" || opcode === "sle"];
  const [subject, number] = isConstant(a) ? [b, a] : [a, b];
  if ((!isOrEqual && !isSigned && opcode !== "ult") || !isConstant(number)) return undefined;
  // The comparison holds just if the subject is less than this bound, or just if it is not.
  const holdsBelow = subject === a;
  const bound = (isSigned ? BigInt.asIntN(number.width, number.bits) : number.bits) + BigInt(isOrEqual === holdsBelow);
  if (isSigned && bound === 0n) {
    const sign = builder.signBit(subject, result.name);
    return holdsBelow ? sign : builder.not(sign, result.name);
  }
  const low = isSigned ? undefined : exactLog2(bound);
  if (low === undefined || low >= subject.width) return undefined;
  const high = builder.extract(subject, low, subject.width - low, "high");
  return builder.computeWith(holdsBelow ? "eq" : "ne", high, 0, result.name);
}
