import { probabilities, probabilitySource, Region } from "@wavestep/analyses";
import { liveAtEntries, UnitLibrary, type Block, type Machine, type Module, type Process } from "@wavestep/ir";
import { definePass, type PassContext } from "@wavestep/pass-manager";
import { z } from "zod";
import { endBlocksAtCalls, narrowBranches } from "../control-flow/blocks.js";
import { scheduleAroundExchanges } from "../control-flow/exchanges.js";
import { linesOf, refuseDistances } from "../control-flow/remarks.js";
import { markWaits, separateWaits } from "../control-flow/waits.js";
import { expectedSteps } from "./jumps.js";
import { assembleMachine } from "./machine.js";
import { placeTasks } from "./placement.js";
import { divideIntoRegions, guardsOfRegion } from "./regions.js";
import { relateComparisons } from "./relations.js";
import { TaskGraph, type TaskOptions } from "./tasks.js";
import type { Timetable } from "./timetable.js";
import { joinTwins } from "./twins.js";

const options = z.object({
  speculate: z.boolean().default(true).describe("Whether an idle unit may run an operation that may not be needed."),
  duplicate: z
    .boolean()
    .default(true)
    .describe("Whether an operation with exclusive uses may run at a different step for each."),
  probabilities: probabilitySource.default("annotations"),
  cases: z.int().min(1).max(1024).default(64).describe("The most outcomes of its conditions that one region may have."),
});

/**
 * The list scheduler of CODESIS (Kountouris and Wolinski 2000, §2.4 and §3). Operations are lazy, and copied for
 * exclusive uses. Each step fills each unit with a clique of exclusive operations, the likeliest first, and then
 * speculates on what is still idle. Minimises the expected cycles under unit limits; heuristic.
 *
 * The paper has no loops, calls or memories. Here each region without loops, calls or waits is scheduled by itself.
 */
export const guardedList = definePass({
  name: "guarded-list",
  summary: "Schedules across branches, sharing units between exclusive operations and speculating on idle ones.",
  takes: "behaviour",
  leaves: "schedule",
  options,
  prerequisites: ["step-lowering"],
  run(module, settings, context) {
    refuseDistances(module, "guarded-list");
    return scheduleAroundExchanges(module, context, () => machineBuilder(module, settings, context));
  },
});

function machineBuilder(
  module: Module,
  settings: z.output<typeof options>,
  context: PassContext,
): (process: Process) => Machine {
  const { ofCondition } = context.analyse(probabilities, module, { from: settings.probabilities });
  const library = new UnitLibrary(context.target, module);
  return (process) => {
    narrowBranches(process);
    const resumptions = separateWaits(process);
    const awaited = endBlocksAtCalls(process);
    const { regions, cuts } = divideIntoRegions(process, settings.cases);
    if (cuts.length > 0)
      context.note(`to keep within ${settings.cases} cases, ${process.name} is cut at ${linesOf(cuts)}`);
    for (const blocks of regions) joinTwins(process, new Region(blocks));
    const originals = new Map(regions.flatMap((blocks) => relateComparisons(process, guardsOfRegion(blocks))));

    const tasks: TaskOptions = {
      live: liveAtEntries(process),
      chanceOf: (condition) => ofCondition(originals.get(condition) ?? condition),
      duplicates: settings.duplicate,
    };
    const machine = assembleMachine(process, regions, awaited, (blocks) =>
      scheduleRegion(blocks, library, tasks, settings.speculate),
    );
    markWaits(machine, (_, { target: { enters } }) => enters !== undefined && resumptions.has(enters));
    return machine;
  };
}

/**
 * Testing the quickest conditions first frees the result from the source's nesting. But if they compete for a unit, it
 * may test some that the source's own order never needs, so that order is tried too.
 */
function scheduleRegion(
  blocks: readonly Block[],
  library: UnitLibrary,
  tasks: TaskOptions,
  speculates: boolean,
): Timetable {
  const schedule = (keepsOrder: boolean): Timetable =>
    placeTasks(new TaskGraph(guardsOfRegion(blocks, keepsOrder), library, tasks), library, speculates);
  const [quickestFirst, asWritten] = [schedule(false), schedule(true)];
  return expectedSteps(asWritten) < expectedSteps(quickestFirst) - 1e-9 ? asWritten : quickestFirst;
}
