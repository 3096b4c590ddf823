import { groupBy, isConstant, isOffModule, operationsOf, present } from "@wavestep/ir";
import { defineTransform } from "@wavestep/pass-manager";
import { z } from "zod";
import { isAccess } from "./accesses.js";
import { intoRegisters } from "./splitting.js";

/** Registers have no latency and no limit on ports. `promote` then makes SSA values of those that are local. */
export const arrayRegisters = defineTransform({
  name: "array-registers",
  summary: "Holds small arrays in registers.",
  options: z.object({
    words: z.int().nonnegative().default(8).describe("The most words in an array that is indexed by a variable."),
    constantWords: z
      .int()
      .nonnegative()
      .default(256)
      .describe("The most words in one that is indexed only by constants."),
  }),
  run(module, { words, constantWords }) {
    const chosen = [...groupBy(operationsOf(module).filter(isAccess), ({ storage }) => storage)].filter(
      ([memory, accesses]) => {
        const isFixed = accesses.every(({ operands }) => isConstant(present(operands[0])));
        const isFree =
          !isOffModule(memory) && !memory.attributes?.mapped && accesses.every(({ attributes }) => !attributes);
        return isFree && memory.depth <= Math.max(words, isFixed ? constantWords : 0);
      },
    );
    intoRegisters(
      module,
      chosen.map(([memory]) => memory),
    );
    return chosen.length > 0;
  },
});
