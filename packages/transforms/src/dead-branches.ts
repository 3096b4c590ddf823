import { falsePaths, reasoningOptions, reasoningStrength } from "@wavestep/analyses";
import { orderBlocks, present } from "@wavestep/ir";
import { defineTransform } from "@wavestep/pass-manager";

/**
 * An edge that lies only on false paths goes, and with it what only it led to. `dead-code` then sweeps its condition.
 */
export const deadBranches = defineTransform({
  name: "dead-branches",
  summary: "Removes the branches that can never be taken.",
  options: reasoningOptions.extend({ reasoning: reasoningStrength.default("relations") }),
  async run(module, options, context) {
    let changed = false;
    for (const [process, paths] of await context.analyse(falsePaths, module, options)) {
      const branches = paths.region.blocks.flatMap(({ terminator }) =>
        terminator.kind === "branch" ? [terminator] : [],
      );
      const verdicts = branches.map((branch) => ({
        branch,
        taken: branch.edges.filter((edge) => paths.mayTake(edge)),
      }));
      // A block with no edge left cannot be reached, and goes when the edges into it have.
      for (const { branch, taken } of verdicts.filter(
        (it) => it.taken.length > 0 && it.taken.length < it.branch.edges.length,
      )) {
        branch.edges = [...taken.slice(0, -1), { ...present(taken.at(-1)), condition: undefined }];
        changed = true;
      }
      if (!paths.exact) context.note(`a budget ran out, so ${process.name} may keep branches that are never taken`);
      changed = orderBlocks(process) || changed;
    }
    return changed;
  },
});
