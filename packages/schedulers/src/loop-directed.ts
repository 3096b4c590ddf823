import { z } from "zod";
import { defineStateMarker } from "./marking/define.js";

/**
 * Loop-directed scheduling (Bhattacharya, Dey and Brglez 1994, as Ellervee 2000, §5.2 and §5.5, outlines it). A state
 * is the tree of paths from an operation, in the source's order and on through back edges, so the end of one iteration
 * and the start of the next share a cycle. Each leaf begins another state. Branches grow in order of probability: the
 * likeliest path has the first claim on the units, and past the limit the least likely are cut.
 *
 * That is how a marked flow grows its states where it has no marks, so this places none. Minimises the expected cycles
 * for the given order of operations; heuristic. Unlike the original, it chains operations where the target allows.
 */
export const loopDirected = defineStateMarker({
  name: "loop-directed",
  summary: "Runs each path through back edges as far as one cycle allows, the likeliest first.",
  options: z.object({
    paths: z.int().min(1).max(1024).default(16).describe("The most paths that one state may follow."),
  }),
  limit: ({ paths }) => ({ paths, excess: "cut" }),
  mark: () => undefined,
});
