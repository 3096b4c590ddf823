import { z } from "zod";
import { defineBinder } from "./binder.js";
import { Palette } from "./palette.js";

/**
 * Greedy construction (Gajski et al. 1992, §8.4, Algorithm 8.1). It adds hardware only where none is free, and takes
 * the free hardware that adds the least wiring. Operations and values compete in one list. A wire whose other end is
 * not bound yet is taken to need a multiplexer input, where the book counts nothing until then.
 */
export const greedyBinder = defineBinder({
  name: "greedy-binder",
  summary: "Builds the datapath up, each time by the operation or value that adds the least area.",
  options: z.object({
    order: z.enum(["dynamic", "static"]).default("dynamic").describe("Static takes them in the order of the states."),
  }),
  bind(pools, datapath, { order }) {
    const nodes = pools.flatMap((pool) => datapath.groupsOf(pool)).sort((a, b) => a.needs.start - b.needs.start);
    const palette = new Palette(nodes, datapath, { isFrugal: true });
    if (order === "dynamic") palette.placeDynamically((node, { saving }) => saving - datapath.costOf(node));
    for (const node of palette.unplaced) palette.place(node, palette.bestBinding(node));
  },
});
