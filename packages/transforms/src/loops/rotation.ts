import { loops } from "@wavestep/analyses";
import { copyBlocks, edgesOf, isPinned, orderBlocks, present, type Block, type Loop, type Process } from "@wavestep/ir";
import { defineTransform } from "@wavestep/pass-manager";
import { z } from "zod";
import { interpose } from "../joins.js";
import { isFree } from "../motion.js";
import { promoteTemporaries } from "../promote/ssa.js";
import { demoteEscaping } from "./temporaries.js";

/**
 * Turns `while (c) b` into `if (c) do b while (c)`, the two forms of Ellervee 2000, Fig. 5.10. The test then shares a
 * block with the body, and the guard of a counted loop folds away.
 */
export const loopRotation = defineTransform({
  name: "loop-rotation",
  summary: "Moves a loop's test from before its body to after it, with a copy to guard the entry.",
  options: z.object({
    operations: z
      .int()
      .nonnegative()
      .default(16)
      .describe("The most operations in a test that is copied, besides wiring."),
  }),
  run(module, { operations }, { analyse }) {
    const changed = module.processes.filter((process) => {
      const chosen = analyse(loops, process).loops.filter((loop) => isTestedFirst(loop, operations));
      if (chosen.length > 0) rotate(process, chosen);
      return chosen.length > 0;
    });
    return changed.length > 0;
  },
});

function isTestedFirst({ headers: [header, another], nodes }: Loop<Block>, most: number): boolean {
  if (!header || another || edgesOf(header).some(isPinned)) return false;
  const leaves = (block: Block): boolean => edgesOf(block).some(({ target }) => !nodes.has(target));
  const latches = [...nodes].filter((block) => edgesOf(block).some(({ target }) => target === header));
  const inward = edgesOf(header).filter(({ target }) => nodes.has(target));
  const isSmall = header.operations.filter((it) => !isFree(it)).length <= most;
  return leaves(header) && !latches.some(leaves) && inward.length === 1 && isSmall;
}

function rotate(process: Process, chosen: readonly Loop<Block>[]): void {
  orderBlocks(process);
  const byHeader = new Map(chosen.map((loop) => [present(loop.headers[0]), loop]));
  const temporaries = demoteEscaping(process, (block) => byHeader.get(block));
  /** The block of the old loops whose place each new one has. */
  const origins = new Map<Block, Block>();
  const guards = new Map<Block, Block>();
  for (const [header, { nodes }] of byHeader) {
    // The new header is a block of its own, in case the body begins with an inner loop.
    const edge = present(edgesOf(header).find(({ target }) => nodes.has(target)));
    const top = interpose(process, [edge]);
    [top.location, top.attributes, header.attributes] = [header.location, header.attributes, undefined];
    const guard = present(copyBlocks([header]).get(header));
    guards.set(header, guard);
    origins.set(top, header).set(guard, header);
  }
  process.blocks = [...process.blocks, ...guards.values()];
  for (const block of process.blocks) {
    for (const edge of edgesOf(block)) {
      const isEntry = byHeader.get(edge.target)?.nodes.has(origins.get(block) ?? block) === false;
      if (isEntry) edge.target = present(guards.get(edge.target));
    }
  }
  promoteTemporaries(process, temporaries);
}
