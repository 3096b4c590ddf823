import { connectedGroups, groupBy } from "@wavestep/ir";
import { defineTransform } from "@wavestep/pass-manager";
import { z } from "zod";
import { sinkComputations, type Grouping } from "./sinking.js";

/**
 * Lazy execution (Kountouris and Wolinski 2000, §2.4), as far as the branches that exist can express it: a computation
 * gets the narrowest guard that covers its uses. It never enters a loop.
 */
export const lazyGuards = defineTransform({
  name: "lazy-guards",
  summary: "Moves each computation down into the branch that needs it.",
  run: (module, _, context) => sinkComputations(module, (uses) => [uses], context),
});

/** Node duplication (Kountouris and Wolinski 2000, §2.4). No path runs more than one copy, so they can share a unit. */
export const guardDuplication = defineTransform({
  name: "guard-duplication",
  summary: "Gives a computation that is used under exclusive guards a copy under each.",
  options: z.object({
    copies: z.int().min(2).default(4).describe("The most copies of one computation. One that needs more stays whole."),
  }),
  run(module, { copies }, context) {
    const byExclusion: Grouping = (uses, home, known) => {
      const { region, logic, bdd } = known;
      const guarded = [...groupBy(uses, ({ block }) => region.seenFrom(home, block, known.guardOf(block), logic))];
      const groups = connectedGroups(guarded, ([guard]) => guarded.filter(([other]) => bdd.overlap(guard, other)));
      return groups.length > 1 && groups.length <= copies
        ? groups.map((group) => group.flatMap(([, alike]) => alike))
        : [];
    };
    return sinkComputations(module, byExclusion, context);
  },
});
