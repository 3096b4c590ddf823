import {
  present,
  Threads,
  UnitLibrary,
  WavestepError,
  zip,
  type Machine,
  type Module,
  type Process,
  type Schedule,
} from "@wavestep/ir";
import type { Awaitable, PassContext } from "@wavestep/pass-manager";
import { problemOf } from "../driver/sketch.js";
import { checkSolution } from "../graph/check.js";
import { loopBodyOf, sketchOfLoop } from "./body.js";
import { WindingMachine, type WoundLoop } from "./machine.js";
import { assignUnits } from "./units.js";

/** Writes a loop's schedule into its behaviour, as the attributes `interval` and `step`. */
export function storeWinding({ body: { block }, solution }: WoundLoop): void {
  block.attributes = { interval: solution.interval };
  for (const [task, step] of solution.start) {
    const operation = present(task.operation);
    operation.attributes = { ...operation.attributes, step };
  }
}

/**
 * Builds the machines of the loops that have been wound, and has `build` make those of the other processes. Each gets
 * the clock that its thread's attribute `clock` names.
 */
export async function scheduleProcesses(
  module: Module,
  context: PassContext,
  build: (processes: readonly Process[], loops: readonly WoundLoop[]) => Awaitable<readonly Machine[]>,
): Promise<Schedule> {
  const marked = module.processes.filter(({ blocks }) =>
    blocks.some(({ attributes }) => attributes?.interval !== undefined),
  );
  const library = new UnitLibrary(context.target, marked.length > 0 ? module : undefined);
  const loops = marked.flatMap((process) => {
    const loop = storedWinding(process, library);
    const reason = "the steps that loop-winding gave this loop no longer fit it, so it is not wound";
    if (!loop) context.warn(reason, process.location);
    return loop ?? [];
  });
  const others = module.processes.filter((process) => loops.every(({ body }) => body.process !== process));
  const built = [...loops.map((loop) => new WindingMachine(loop).build()), ...(await build(others, loops))];
  const ranks = new Map(module.processes.map((process, rank) => [process, rank]));
  const machines = built.toSorted((a, b) => present(ranks.get(a.process)) - present(ranks.get(b.process)));
  const threads = new Threads(module);
  const onOwnClock = (machine: Machine): Machine => {
    const clock = threads.of(machine.process).attributes?.clock;
    return typeof clock === "string" ? { ...machine, clock } : machine;
  };
  return { form: "schedule", module, machines: machines.map(onOwnClock) };
}

/** Nothing that is stored is believed: a later transform or another target may have made it illegal. */
function storedWinding(process: Process, library: UnitLibrary): WoundLoop | undefined {
  const body = loopBodyOf(process);
  const interval = Number(body?.block.attributes?.interval);
  const steps = body?.block.operations.map(({ attributes }) => Number(attributes?.step)) ?? [];
  if (!body || !(interval >= 1) || !steps.every(Number.isInteger)) return undefined;
  const problem = problemOf(sketchOfLoop(body, library, Math.ceil(Math.max(...steps) / interval)));
  const solution = { interval, start: new Map(zip(problem.tasks, steps)) };
  try {
    checkSolution(problem, solution);
  } catch (fault) {
    if (fault instanceof WavestepError) return undefined;
    throw fault;
  }
  const units = assignUnits(problem, solution);
  return units && { body, problem, solution, units };
}
