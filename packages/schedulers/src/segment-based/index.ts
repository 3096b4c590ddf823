import { printIr } from "@wavestep/ir";
import { defineTransform } from "@wavestep/pass-manager";
import { z } from "zod";
import { defineStateMarker, markerOptions, markProcesses, type StateMarkerDefinition } from "../marking/define.js";
import { buildMachine } from "../marking/machine.js";
import { writeMarks } from "../marking/stored-marks.js";
import { Marker } from "./marker.js";
import { reorderBlocks } from "./reorder.js";

const options = z.object({
  orientation: z
    .enum(["transition", "state"])
    .default("transition")
    .describe("Whether a mark ends only the segments that need it, or all that reach it."),
  loopsFirst: z.boolean().default(true).describe("Whether loops are marked before the code around them."),
  placement: z
    .enum(["speed", "registers"])
    .default("speed")
    .describe("Whether a mark stands as late as it can, or where the fewest bits are live."),
  reorder: z.boolean().default(true).describe("Whether the operations of a block may be reordered."),
  paths: z
    .int()
    .min(1)
    .max(1024)
    .default(16)
    .describe("The most paths that one state follows apart. More are collapsed."),
  leastChance: z
    .number()
    .min(0)
    .max(1)
    .default(0)
    .describe("A path that is less likely than this within its state goes through no further branch there."),
  mostAdders: z
    .number()
    .positive()
    .optional()
    .describe("An unlikely path leaves to the next state an unlimited unit that is larger than so many 32-bit adders."),
});

const definition: StateMarkerDefinition<typeof options> = {
  name: "segment-based",
  summary: "Marks states on the flow graph while it walks from mark to mark, loops first.",
  options,
  limit: ({ paths, leastChance, mostAdders }) => ({ paths, leastChance, mostAdders, excess: "collapse" }),
  prepare: (process, library, { reorder }) => (reorder ? reorderBlocks(process, library) : undefined),
  mark: (flow, settings) => new Marker(flow, settings).markAll(),
};

/**
 * Segment-based scheduling (Ellervee 2000, chapter 5). It looks at one segment at a time, from a state mark to the next
 * ones, so it never lists whole paths. Minimises the cycles of loops and likely paths; heuristic.
 */
export const segmentBased = defineStateMarker(definition);

export const segmentMarks = defineTransform({
  name: "segment-marks",
  summary: "Stores the marks of segment-based in the behaviour, for a later run to keep.",
  options: options.extend({ probabilities: markerOptions.shape.probabilities }),
  prerequisites: ["step-lowering"],
  async run(module, settings, context) {
    const before = printIr(module);
    for (const flow of await markProcesses(module.processes, definition, settings, { ...context, module }))
      writeMarks(flow, buildMachine(flow).states);
    return printIr(module) !== before;
  },
});
