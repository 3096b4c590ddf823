import { defineTransform, isConstant, rewriteOperations, z, type Builder, type Operand } from "wavestep";

/**
 * Multiplies by a constant with a shift for each of its 1 bits, and adds those up: 10 * x is (x << 1) + (x << 3).
 * A shift by a constant is only wiring, so a few adders take the place of a multiplier.
 */
export default defineTransform({
  name: "NAME",
  summary: "Multiplies by constants that have few 1 bits with shifts and additions.",

  // Set these with `--option NAME.terms=2`, or in pipeline.json.
  options: z.object({
    terms: z.int().positive().default(3).describe("The most shifted copies to add up."),
  }),

  // It changes the module in place, and returns whether it did.
  run(module, { terms }) {
    const changed = module.processes.filter((process) =>
      // The rule gives "keep", "drop", or what replaces the result. Whatever it builds goes before the operation.
      rewriteOperations(process, ({ opcode, operands }, builder) => {
        const factor = operands.find(isConstant);
        const other = operands.find((operand) => operand !== factor);
        if (opcode !== "mul" || !factor || !other) return "keep";
        const shifts = placesOfOnes(factor.bits);
        return shifts.length > 0 && shifts.length <= terms ? sumOfShifts(builder, other, shifts) : "keep";
      }),
    );
    return changed.length > 0;
  },
});

/** Start here: with subtraction too, 15 * x would take one unit instead of three, as (x << 4) - x. */
function sumOfShifts(builder: Builder, operand: Operand, shifts: readonly number[]): Operand {
  return shifts
    .map((shift) => builder.computeWith("shl", operand, shift))
    .reduce((sum, term) => builder.compute("add", [sum, term]));
}

function placesOfOnes(bits: bigint): number[] {
  const digits = [...bits.toString(2)].reverse();
  return digits.flatMap((digit, place) => (digit === "1" ? [place] : []));
}
