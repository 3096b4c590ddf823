import type { UnitLibrary } from "../target/library.js";
import { inputsOf, type Instance, type State } from "./schedule.js";
import type { Flight, Timeline } from "./timeline.js";

/** The flights that keep a unit or a memory port busy in a state: those from earlier states, then its own. */
export function occupants(state: State, timeline: Timeline, library: UnitLibrary): Flight[] {
  const flights = [...timeline.underway(state), ...state.instances.map((instance) => timeline.issueOf(instance))];
  return flights.filter(({ instance, age }) => {
    const { resource, interval } = library.timing(instance.source);
    return resource !== undefined && age < interval;
  });
}

/** For each chosen instance of a state, the nearest chosen ones whose results reach it within the cycle. */
export function chainedFeeders(state: State, isChosen: (instance: Instance) => boolean): Map<Instance, Instance[]> {
  const feeders = new Map<Instance, Instance[]>();
  const carried = new Map<unknown, Instance[]>();
  for (const instance of state.instances) {
    const reaching = [...new Set(inputsOf(instance).flatMap((operand) => carried.get(operand) ?? []))];
    if (isChosen(instance)) feeders.set(instance, reaching);
    if (instance.latency === 0) carried.set(instance.operation.result, isChosen(instance) ? [instance] : reaching);
  }
  return feeders;
}
