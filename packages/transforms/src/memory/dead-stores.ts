import { orderBlocks, type Operation, type Process, type Storage } from "@wavestep/ir";
import { defineTransform } from "@wavestep/pass-manager";
import { z } from "zod";
import { joinReturns } from "../joins.js";
import { Overwriting } from "./overwriting.js";
import { StoreMerging } from "./store-merging.js";

/** Nothing is removed across a wait, or for the sake of a store in a later iteration. */
export const deadStores = defineTransform({
  name: "dead-stores",
  summary: "Removes stores that are overwritten before anything reads them, and merges those on paths that join.",
  options: z.object({
    merge: z.boolean().default(true).describe("Whether stores to one word on paths that join become one."),
  }),
  run: (module, { merge }) => module.processes.filter((process) => removeStores(process, merge)).length > 0,
});

export function removeStores(
  process: Process,
  merges: boolean,
  isChosen: (storage: Storage) => boolean = () => true,
): boolean {
  const ordered = orderBlocks(process);
  const overwriting = new Overwriting(process, isChosen);
  const dead = new Set<Operation>(
    process.blocks.flatMap((block) =>
      block.operations.filter((it, index) => overwriting.mayGo(it) && overwriting.isOverwritten(block, index)),
    ),
  );
  for (const block of process.blocks) block.operations = block.operations.filter((it) => !dead.has(it));
  return (merges && mergeStores(process, isChosen)) || dead.size > 0 || ordered;
}

/** The returns count as a join, but stay apart unless that merges something. */
function mergeStores(process: Process, isChosen: (storage: Storage) => boolean): boolean {
  const returns = new Map(
    process.blocks.filter((it) => it.terminator.kind === "return").map((it) => [it, it.terminator]),
  );
  if (returns.size > 1) joinReturns(process, [...returns.keys()]);
  const changed = new StoreMerging(process, new Overwriting(process, isChosen)).run();
  for (const [block, terminator] of changed ? [] : returns) block.terminator = terminator;
  orderBlocks(process);
  return changed;
}
