import type { Instance, Machine, Schedule, State } from "../schedule/schedule.js";
import type { Timeline } from "../schedule/timeline.js";
import type { Value } from "../values.js";

/** Where a schedule's instances run and its values wait. Things with the same number share hardware. */
export interface Binding {
  readonly form: "binding";
  readonly schedule: Schedule;
  /** For each instance that needs a resource: which unit of that kind in the design, or which port of that memory. */
  readonly units: ReadonlyMap<Instance, number>;
  /** For each value that a machine must store: which of the machine's registers. */
  readonly registers: ReadonlyMap<Machine, ReadonlyMap<Value, number>>;
}

/** The values that are in registers when a state begins. The top's caller holds its arguments, so they need none. */
export function storedValues({ module }: Schedule, timeline: Timeline, state: State): Value[] {
  const { process, parameters } = timeline.machine;
  const held = timeline.held(state);
  return process === module.top ? held.filter((value) => !parameters.includes(value)) : held;
}
