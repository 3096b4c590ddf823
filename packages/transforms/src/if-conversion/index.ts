import {
  Builder,
  edgesOf,
  entrancesOf,
  flowOf,
  hasSideEffect,
  isPinned,
  LoopForest,
  mayBeConditional,
  orderBlocks,
  present,
  replaceUses,
  sum,
  UnitLibrary,
  type Block,
  type Operand,
  type Operation,
  type Process,
} from "@wavestep/ir";
import { defineTransform } from "@wavestep/pass-manager";
import { z } from "zod";
import { joinReturns } from "../joins.js";
import { isFree } from "../motion.js";
import { Flattening } from "./flattening.js";

const options = z.object({
  operations: z.int().nonnegative().default(16).describe("The most operations under one branch, besides wiring."),
  effects: z.boolean().default(true).describe("Whether stores, writes and prints may become conditional."),
  loads: z.boolean().default(true).describe("Whether loads may run on paths that do not need them."),
});

/**
 * Control flow to data flow (Gajski et al. 1992, §5.7.2), from the innermost conditional outwards. It leaves a branch
 * that has a loop, a call or an operation of several cycles under it.
 */
export const ifConversion = defineTransform({
  name: "if-conversion",
  summary: "Computes all the arms of a small conditional, and selects among their results.",
  options,
  run(module, settings, { target }) {
    const library = new UnitLibrary(target, module);
    const sizeOf = (operation: Operation): number => {
      const { opcode, attributes } = operation;
      const isAllowed = hasSideEffect(operation)
        ? settings.effects && mayBeConditional(operation)
        : opcode !== "load" || settings.loads;
      const isQuick = opcode === "load" || library.timing(operation).latency <= 1;
      const isPlain = opcode !== "peek" && attributes?.label === undefined && attributes?.after === undefined;
      return isAllowed && isQuick && isPlain ? Number(!isFree(operation)) : Infinity;
    };
    return module.processes.filter((process) => convert(process, sizeOf, settings.operations)).length > 0;
  },
});

function convert(process: Process, sizeOf: (operation: Operation) => number, most: number): boolean {
  let changed = orderBlocks(process);
  const forest = new LoopForest(flowOf(process));
  const entrances = new Map([...entrancesOf(process)].map(([block, { length }]) => [block, length]));
  const values = new Map<Operand, Operand>();
  for (const head of forest.order.toReversed().filter((block) => edgesOf(block).length > 1)) {
    const region = regionFrom(head, entrances, most, (block) =>
      forest.headedBy(block) || forest.loopOf(block) !== forest.loopOf(head) ? Infinity : sum(block.operations, sizeOf),
    );
    if (!region) continue;
    const builder = new Builder(process, head, head.terminator.location);
    if (region.some(({ terminator }) => terminator.kind === "return")) joinReturns(process, region);
    const exits = region.flatMap(edgesOf).filter(({ target }) => target === head || !region.includes(target));
    const { target } = present(exits[0]);
    const flat = new Flattening(region, builder, values, "originals");
    builder.location = head.terminator.location;
    builder.jump(target, flat.argumentsOf(exits));
    entrances.set(target, (entrances.get(target) ?? exits.length) - exits.length + 1);
    changed = true;
  }
  orderBlocks(process);
  replaceUses(process, values);
  return changed;
}

/** The fewest blocks from a branch on that only it leads into, and whose paths all go on to one block or all return. */
function regionFrom(
  head: Block,
  entrances: ReadonlyMap<Block, number>,
  most: number,
  sizeOf: (block: Block) => number,
): Block[] | undefined {
  const [region, arrivals] = [[head], new Map<Block, number>()];
  let [size, returns] = [0, false];
  for (const block of region) {
    if (edgesOf(block).some(isPinned)) return undefined;
    for (const { target } of edgesOf(block)) arrivals.set(target, (arrivals.get(target) ?? 0) + 1);
    size += Math.max(0, edgesOf(block).length - 2);
    returns ||= block.terminator.kind === "return";
    if (size > most) return undefined;
    if (arrivals.size === (returns ? 0 : 1)) return region;
    const [next] = [...arrivals].find(([it, count]) => count === entrances.get(it) && size + sizeOf(it) <= most) ?? [];
    if (!next) return undefined;
    arrivals.delete(next);
    size += sizeOf(next);
    region.push(next);
  }
  return undefined;
}
