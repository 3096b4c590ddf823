import { probabilities, probabilitySource } from "@wavestep/analyses";
import { counted, UnitLibrary } from "@wavestep/ir";
import { definePass } from "@wavestep/pass-manager";
import { z } from "zod";
import { scheduleAroundExchanges } from "../control-flow/exchanges.js";
import { oddsOf } from "../control-flow/flow-order.js";
import { refuseDistances } from "../control-flow/remarks.js";
import { Expander } from "./expand.js";
import { buildMachine } from "./machine.js";
import { Scopes } from "./scopes.js";
import { Terrain } from "./terrain.js";
import { keepingWaits } from "./waits.js";

const options = z.object({
  unroll: z
    .int()
    .min(0)
    .max(64)
    .default(4)
    .describe("The most iterations of a loop that may begin before the oldest has finished."),
  overlap: z
    .boolean()
    .default(true)
    .describe("Whether a loop may run together with other loops, and with the code around it."),
  lookahead: z.int().min(0).max(6).default(3).describe("The most undecided conditions that it may look past for work."),
  threshold: z
    .number()
    .min(0)
    .max(1)
    .default(0.2)
    .describe("Outcomes that are less likely than this share compact states."),
  controlChaining: z
    .boolean()
    .default(true)
    .describe("Whether an operation may run in the cycle that computes its condition."),
  states: z
    .int()
    .positive()
    .default(256)
    .describe(
      "The budget of states for each loop, and for the code outside them, unless its operations in a row need more.",
    ),
  probabilities: probabilitySource.default("annotations"),
});

/**
 * Wavesched (Lakshminarayana, Khouri and Jha 1997, §3). A wave of schedulable operations moves over the CDFG, and each
 * state takes from it the ones with the longest expected paths. So independent loops run at once, and a loop unrolls as
 * far as its units allow. It never speculates. Minimises the expected cycles under unit limits; heuristic.
 *
 * The paper has no memories or calls. Here accesses keep their order unless their indices are provably apart, and a
 * call waits for all before it. A state begins at most one iteration of each loop.
 */
export const wavesched = definePass({
  name: "wavesched",
  summary: "Overlaps independent loops and unrolls them implicitly, for the fewest expected cycles.",
  takes: "behaviour",
  leaves: "schedule",
  options,
  prerequisites: ["step-lowering"],
  async run(module, settings, context) {
    refuseDistances(module, "wavesched");
    const narrowings: (Scopes["narrowings"][number] & { process: string })[] = [];
    const schedule = await scheduleAroundExchanges(module, context, () => {
      const odds = oddsOf(context.analyse(probabilities, module, { from: settings.probabilities }));
      const library = new UnitLibrary(context.target, module);
      return (process) =>
        keepingWaits(process, () => {
          const terrain = new Terrain(process, library, odds);
          const scopes = new Scopes(terrain, settings);
          const machine = buildMachine(process, new Expander(terrain, scopes, settings), scopes);
          narrowings.push(...scopes.narrowings.map((narrowing) => ({ process: process.name, ...narrowing })));
          return machine;
        });
    });
    context.figure("narrowings", narrowings);
    for (const { process, loop, changes } of narrowings) {
      const region = loop === undefined ? `${process}, outside its loops,` : `the loop at ${loop}`;
      context.note(
        `to keep within ${counted(settings.states, "state")}, ${region} is narrowed to ${changes.join(", ")}`,
      );
    }
    return schedule;
  },
});
