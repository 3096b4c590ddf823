import { knownLowBits, ranges, type Range } from "@wavestep/analyses";
import {
  groupBy,
  isOffModule,
  maximum,
  present,
  sum,
  type Load,
  type Memory,
  type Module,
  type Operation,
  type Store,
} from "@wavestep/ir";
import { defineTransform, type AnalysisContext } from "@wavestep/pass-manager";
import { z } from "zod";
import { isAccess } from "./accesses.js";
import { intoBanks } from "./splitting.js";

/**
 * Cyclic banking. A memory is split if the low bits of all its indices are known, as they are after unrolling, and its
 * ports then take fewer cycles over the blocks' accesses. It takes the fewest banks that do as well as any.
 */
export const memoryBanking = defineTransform({
  name: "memory-banking",
  summary: "Splits a memory into banks where a block has more accesses than it has ports.",
  options: z.object({ banks: z.int().min(2).default(8).describe("The most banks of one memory.") }),
  run(module, settings, context) {
    const bankOf = knownBanks(module, context);
    const sites = module.processes.flatMap(({ blocks }) =>
      blocks.flatMap((block) => block.operations.filter(isAccess).map((access) => ({ block, access }))),
    );
    const counts = new Map<Memory, number>();
    for (const [memory, own] of groupBy(sites, ({ access }) => access.storage)) {
      if (isOffModule(memory) || memory.attributes?.mapped || own.some(({ access }) => access.attributes)) continue;
      const cyclesWith = (banks: number): number =>
        sum(groupBy(own, ({ block }) => block).values(), (together) =>
          maximum(groupBy(together, ({ access }) => bankOf(access, banks)).values(), ({ length }) =>
            Math.ceil(length / context.target.memory.ports),
          ),
        );
      for (let banks = 2; banks <= settings.banks && canBank(memory, banks); banks *= 2) {
        if (own.some(({ access }) => bankOf(access, banks) === undefined)) break;
        if (cyclesWith(banks) < cyclesWith(counts.get(memory) ?? 1)) counts.set(memory, banks);
      }
    }
    intoBanks(module, counts, bankOf);
    for (const [{ name }, banks] of counts) context.note(`${name} is split into ${banks} banks`);
    return counts.size > 0;
  },
});

export function canBank({ depth }: Memory, banks: number): boolean {
  return Number.isInteger(Math.log2(banks)) && depth % banks === 0 && banks < depth;
}

/** Gives the bank of an access, where the low bits of its index are known. */
export function knownBanks(
  module: Module,
  { analyse }: AnalysisContext,
): (access: Load | Store, banks: number) => number | undefined {
  const indices = new Map<Operation, Range | undefined>();
  for (const [{ blocks }, known] of analyse(ranges, module)) {
    for (const block of blocks)
      for (const access of block.operations.filter(isAccess))
        indices.set(access, known.at(present(access.operands[0]), block));
  }
  return (access, banks) => {
    const range = indices.get(access);
    return !range ? 0 : 2 ** knownLowBits(range) >= banks ? Number(range.ones % BigInt(banks)) : undefined;
  };
}
