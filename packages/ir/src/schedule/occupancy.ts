import { isComputation, isExchange } from "../behaviour/operations.js";
import { isWiring, type UnitLibrary } from "../target/library.js";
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
    // Wiring, a read and what an exchange gives are only wires, which no guard switches.
    const { operation } = instance;
    const isWires =
      operation.opcode === "read" || isExchange(operation) || (isComputation(operation) && isWiring(operation));
    const inputs = isWires ? operation.operands : inputsOf(instance);
    const reaching = [...new Set(inputs.flatMap((operand) => carried.get(operand) ?? []))];
    if (isChosen(instance)) feeders.set(instance, reaching);
    if (instance.latency === 0) carried.set(operation.result, isChosen(instance) ? [instance] : reaching);
  }
  return feeders;
}
