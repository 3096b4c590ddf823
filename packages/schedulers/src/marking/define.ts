import { probabilities, probabilitySource } from "@wavestep/analyses";
import {
  demand,
  formatLocation,
  groupBy,
  UnitLibrary,
  type Module,
  type Operation,
  type Process,
  type Schedule,
} from "@wavestep/ir";
import {
  definePass,
  stepOption,
  type Awaitable,
  type Declaration,
  type NoOptions,
  type Pass,
  type PassContext,
} from "@wavestep/pass-manager";
import { z } from "zod";
import { narrowBranches } from "../control-flow/blocks.js";
import { oddsOf } from "../control-flow/flow-order.js";
import { firstStatedDistance, linesOf, refuseDistances } from "../control-flow/remarks.js";
import { isGraphScheduler } from "../driver/define.js";
import { scheduleBlocks } from "../driver/machine.js";
import { scheduleProcesses } from "../loop-winding/wound.js";
import { buildOnTime } from "./on-time.js";
import type { MarkedState } from "./machine.js";
import { Marking, type MarkedFlow, type PathLimit } from "./marked-flow.js";
import { elementAt } from "./places.js";
import { rules } from "./rules.js";
import { readMarks } from "./stored-marks.js";

export interface StateMarkerDefinition<Options extends z.ZodObject> extends Declaration<Options> {
  /** The default is 16 paths, past which they are collapsed. */
  limit?(options: z.output<Options>): PathLimit;
  /** May reorder the operations of each block, before there are any places. */
  prepare?(process: Process, library: UnitLibrary, options: z.output<Options>): Awaitable<void>;
  /** Places the marks of one process. */
  mark(
    flow: MarkedFlow,
    options: z.output<Options>,
    context: PassContext & { readonly module: Module },
  ): Awaitable<void>;
}

export const markerOptions = z.object({
  probabilities: probabilitySource.default("annotations"),
  explain: z.boolean().default(false).describe("Whether to say why each state begins where it does."),
  fallback: stepOption
    .optional()
    .describe("A graph scheduler, which takes any design that has a stated distance between operations."),
});

/**
 * Declares a scheduler that puts state marks on the flow graph. The machine is built for it. It gets the options
 * `probabilities`, `explain` and `fallback`.
 */
export function defineStateMarker<Options extends z.ZodObject = NoOptions>(
  definition: StateMarkerDefinition<Options>,
): Pass;
export function defineStateMarker(definition: StateMarkerDefinition<z.ZodObject>): Pass {
  const { prerequisites = [], options: own = z.object({}) } = definition;
  return definePass({
    ...definition,
    takes: "behaviour",
    leaves: "schedule",
    options: own instanceof z.ZodObject ? own.safeExtend(markerOptions.shape) : own,
    prerequisites: [...prerequisites, "step-lowering"],
    delegates: { ...definition.delegates, fallback: "scheduler" },
    run(module, options, context) {
      const timed = markerOptions.parse(options).fallback && firstStatedDistance(module);
      if (timed) return fallBack(module, timed, context);
      return scheduleProcesses(module, context, async (processes) => {
        const flows = await markProcesses(processes, definition, options, { ...context, module });
        const built = buildOnTime(flows, new UnitLibrary(context.target, module));
        report(
          built.flatMap(({ states }) => explained(states)),
          markerOptions.parse(options).explain,
          context,
        );
        for (const { machine, states } of built) reportCuts(machine.process, states, context);
        return built.map(({ machine }) => machine);
      });
    },
  });
}

async function fallBack(module: Module, { location }: Operation, context: PassContext): Promise<Schedule> {
  const { pass, options } = context.delegate("fallback");
  demand(isGraphScheduler(pass), `the fallback "${pass.name}" is no graph scheduler`, options.location);
  context.note(`it cannot keep the distance at ${formatLocation(location)}, so ${pass.name} scheduled the design`);
  return (await scheduleBlocks(module, context, pass.solver(options, context))).schedule;
}

export async function markProcesses<Options extends z.ZodObject>(
  processes: readonly Process[],
  definition: StateMarkerDefinition<Options>,
  options: z.output<Options>,
  context: PassContext & { readonly module: Module },
): Promise<Marking[]> {
  const { module } = context;
  refuseDistances(module, definition.name);
  const odds = oddsOf(context.analyse(probabilities, module, { from: markerOptions.parse(options).probabilities }));
  const library = new UnitLibrary(context.target, module);
  const limit = definition.limit?.(options) ?? { paths: 16, excess: "collapse" };
  for (const process of processes) {
    narrowBranches(process);
    await definition.prepare?.(process, library, options);
  }
  context.invalidate();
  const flows = processes.map((process) => new Marking(process, library, odds, limit));
  for (const flow of flows) {
    readMarks(flow);
    await definition.mark(flow, options, context);
  }
  return flows;
}

interface Explanation {
  readonly state: string;
  readonly location: string;
  readonly reasons: readonly string[];
}

function explained(states: readonly MarkedState[]): Explanation[] {
  const entrances = groupBy(
    states.flatMap(({ exits }) => exits),
    ({ to }) => to,
  );
  return states.slice(1).map(({ state, start }) => ({
    state: state.name,
    location: formatLocation(state.location),
    reasons: [...new Set(entrances.get(start)?.map(({ reason }) => reason))],
  }));
}

function report(marks: readonly Explanation[], explains: boolean, context: PassContext): void {
  context.figure("marks", marks);
  for (const { state, location, reasons } of explains ? marks : [])
    context.note(`${state} begins at ${location}: ${reasons.join("; ")}`);
}

function reportCuts({ name }: Process, states: readonly MarkedState[], context: PassContext): void {
  const cuts = states.flatMap(({ exits }) =>
    exits.flatMap(({ reason, to }) => (to && reason === rules.paths ? elementAt(to.place) : [])),
  );
  if (cuts.length > 0) context.note(`to keep within its limit on paths, ${name} is cut at ${linesOf(cuts)}`);
}
