import type { Builder, Operand } from "@wavestep/ir";

/** A part of a sum. */
export interface Term {
  readonly operand: Operand;
  readonly isNegative: boolean;
}

/** One adder or subtracter. The result is negative only if both terms are. */
export function addTerms(builder: Builder, a: Term, b: Term, name: string): Term {
  const [first, second] = a.isNegative ? [b, a] : [a, b];
  const opcode = first.isNegative === second.isNegative ? "add" : "sub";
  return { operand: builder.compute(opcode, [first.operand, second.operand], name), isNegative: first.isNegative };
}
