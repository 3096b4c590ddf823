import { isComputation, type Opcode, type Operand, type Operation } from "@wavestep/ir";

/** That `a = b`, or `a < b` in one of the two orders; or that this is not so. */
export interface Relation {
  readonly opcode: "eq" | "ult" | "slt";
  readonly operands: readonly [a: Operand, b: Operand];
  readonly holds: boolean;
}

const complements: Partial<Record<Opcode, Relation["opcode"]>> = { ne: "eq", ule: "ult", sle: "slt" };

/** What a comparison says of its operands if it has this outcome. `rename` gives the operands to say it of. */
export function relationOf(
  operation: Operation | undefined,
  holds = true,
  rename = (operand: Operand): Operand => operand,
): Relation | undefined {
  const [a, b, more] = operation?.operands.map(rename) ?? [];
  if (!operation || !isComputation(operation) || !a || !b || more) return undefined;
  const { opcode } = operation;
  if (opcode === "eq" || opcode === "match") return { opcode: "eq", operands: [a, b], holds };
  if (opcode === "ult" || opcode === "slt") return { opcode, operands: [a, b], holds };
  const complement = complements[opcode];
  return complement && { opcode: complement, operands: [b, a], holds: !holds };
}
