import { signedWidth, unsignedWidth, type Range, type Ranges } from "@wavestep/analyses";
import {
  bitLength,
  constant,
  isComputation,
  lowBits,
  maximum,
  present,
  type Computation,
  type Opcode,
  type Process,
  type Value,
} from "@wavestep/ir";
import { demandsOfIndices } from "./demand.js";
import { isLowBitsOnly, type Narrowing, type Plan } from "./rebuild.js";

const unsignedForms: Partial<Record<Opcode, Opcode>> = {
  sdiv: "udiv",
  srem: "urem",
  ashr: "lshr",
  slt: "ult",
  sle: "ule",
};

/** Plans that keep every bit of every value. */
export function planByRange(process: Process, ranges: Pick<Ranges, "of" | "at">): Map<Value, Plan> {
  // The dependence analysis cannot see through an extension, so an index is computed in all of its bits.
  const inIndices = demandsOfIndices(process);
  const plans = new Map<Value, Plan>();
  const consider = (value: Value, plan: (range: Range, floor: number) => Plan | undefined): void => {
    const range = ranges.of(value);
    const chosen =
      range &&
      (range.min === range.max ? constant(range.min, value.width) : plan(range, bitLength(inIndices.get(value) ?? 0n)));
    if (chosen !== undefined) plans.set(value, chosen);
  };
  for (const [index, block] of process.blocks.entries()) {
    for (const parameter of index > 0 ? block.parameters : [])
      consider(parameter, (range, floor) => fitted([range], floor));
    for (const operation of block.operations.filter(isComputation)) {
      const operands = operation.operands.map((operand) => ranges.at(operand, block));
      if (operands.every((it) => it !== undefined))
        consider(operation.result, (range, floor) => planFor(operation, range, operands, floor));
    }
  }
  return plans;
}

/** The fewest bits, from `floor` up, that hold all the ranges, if that is fewer than they have. */
function fitted(
  ranges: readonly Range[],
  floor = 1,
  signs: "either" | "signed" | "unsigned" = "either",
): Narrowing | undefined {
  const [unsigned, signed] = [maximum(ranges, unsignedWidth, floor), maximum(ranges, signedWidth, floor)];
  const isSigned = signs === "either" ? signed < unsigned : signs === "signed";
  const width = isSigned ? signed : unsigned;
  return width < present(ranges[0]).width ? { width, signed: isSigned } : undefined;
}

function planFor({ opcode }: Computation, result: Range, ranges: readonly Range[], floor: number): Plan | undefined {
  const [a, b = a] = [present(ranges[0]), ranges[1]];
  const unsignedForm = unsignedForms[opcode];
  if (unsignedForm && a.signedMin >= 0n && (opcode === "ashr" || b.signedMin >= 0n))
    return { width: a.width, signed: false, opcode: unsignedForm };
  if (opcode === "and") {
    const kept = ranges.findIndex(
      (range, index) => (range.zeros | present(ranges[1 - index]).ones) === lowBits(range.width),
    );
    if (kept >= 0) return kept;
  }
  if (isLowBitsOnly(opcode)) return fitted([result], floor);

  switch (opcode) {
    case "sext":
      return a.signedMin >= 0n ? { width: a.width, signed: false, opcode: "zext" } : undefined;
    case "shl":
      return fitted([result], Math.max(floor, unsignedWidth(b)));
    case "lshr":
      return fitted([a], Math.max(floor, unsignedWidth(b)), "unsigned");
    case "ashr":
      return fitted([a], Math.max(floor, unsignedWidth(b)), "signed");
    // Extending the sign keeps the unsigned order too.
    case "eq":
    case "ne":
    case "ult":
    case "ule":
      return fitted(ranges);
    case "slt":
    case "sle":
    case "srem":
      return fitted(ranges, 1, "signed");
    case "urem":
      return fitted(ranges, 1, "unsigned");
    // One more bit holds the all-ones of a zero divisor as -1, or the least number divided by -1.
    case "udiv":
      return b.min > 0n
        ? fitted(ranges, 1, "unsigned")
        : a.signedMin >= 0n && b.signedMin >= 0n
          ? fitted(ranges, 1, "signed")
          : undefined;
    case "sdiv":
      return fitted(ranges, signedWidth(a) + 1, "signed");
    default:
      return undefined;
  }
}
