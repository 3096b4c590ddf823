import { groupBy } from "../collections.js";
import type { Instance, Machine, Schedule, State } from "../schedule/schedule.js";
import type { Timeline } from "../schedule/timeline.js";
import { firstTwins } from "../schedule/twins.js";
import type { UnitLibrary } from "../target/library.js";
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

/** Tells whether an instance's unit has multiplexers. One of an unlimited kind that serves only twins has none. */
export function sharingIn(
  { units }: Binding,
  timelines: readonly Timeline[],
  library: UnitLibrary,
): (instance: Instance) => boolean {
  const twins = new Map(timelines.flatMap((timeline) => [...firstTwins(timeline)]));
  const shared = new Set<Instance>();
  for (const [{ limit }, bound] of groupBy(units, ([{ source }]) => library.timing(source).resource)) {
    for (const users of groupBy(bound, ([, unit]) => unit).values()) {
      const distinct = new Set(users.map(([instance]) => (limit === Infinity ? twins.get(instance) : instance)));
      if (distinct.size === 1) continue;
      for (const [instance] of users) shared.add(instance);
    }
  }
  return (instance) => shared.has(instance);
}
