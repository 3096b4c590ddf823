import { falsePaths, reasoningStrength } from "@wavestep/analyses";
import { counted, edgesOf, present } from "@wavestep/ir";
import { z } from "zod";
import { defineStateMarker } from "../marking/define.js";
import { rules } from "../marking/rules.js";
import { coverRanges, rangesOf } from "./intervals.js";
import { mergePaths } from "./merge.js";
import { chooseCuts, listPaths } from "./paths.js";
import { Reach } from "./reach.js";

/**
 * Path-based scheduling (Camposano 1991; Gajski et al. 1992, §7.4.2). With the back edges removed, each path gets the
 * fewest states that its constraints allow, and the paths' cuts are then merged so that they share as many as they can.
 * As fast as possible on each path for the given order of operations; the number of states is heuristic.
 *
 * Values are in SSA form, so the book's rule against assigning a variable twice in a step never applies.
 */
export const pathBased = defineStateMarker({
  name: "path-based",
  summary: "Schedules each path as fast as possible, and merges their cuts into one machine.",
  options: z.object({
    paths: z.int().min(1).max(1024).default(64).describe("The most paths from one point. Past that, it places cuts."),
    reasoning: reasoningStrength.default("relations"),
  }),
  limit: () => ({ paths: Infinity, excess: "cut" }),
  async mark(flow, { paths: mostPaths, reasoning }, context) {
    const { process, places, loops } = flow;
    const cuts = chooseCuts(loops, mostPaths);
    for (const block of cuts) flow.mark(places.at(block), rules.paths);
    for (const block of process.blocks) {
      for (const edge of edgesOf(block)) if (loops.repeats(block, edge.target)) flow.mark(places.on(edge), rules.loop);
    }

    const feasibility = present((await context.analyse(falsePaths, context.module, { reasoning })).get(process));
    const { roots, paths, dropped } = listPaths(loops, cuts, (edges) => feasibility.mayTake(...edges));
    context.note(
      `${process.name} has ${counted(paths.length + dropped, "path")}, of which ${dropped} ${dropped === 1 ? "is" : "are"} false`,
    );
    const reach = new Reach(flow);
    const shared = coverRanges(
      paths.flatMap((path) => rangesOf(path, flow, reach)),
      roots.map((block) => places.at(block)),
    );
    mergePaths(flow, paths, shared, reach);
  },
});
