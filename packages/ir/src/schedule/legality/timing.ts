import type { Operation } from "../../behaviour/operations.js";
import { demand, WavestepError, type Location } from "../../diagnostics.js";
import type { UnitLibrary } from "../../target/library.js";
import { describeOperation } from "../../text/describe.js";
import type { Operand } from "../../values.js";
import { decisionsOf, inputsOf, type State } from "../schedule.js";
import type { Timeline } from "../timeline.js";

/** How far into the cycle a value is ready, and the operation that starts its slowest chain. */
interface Arrival {
  readonly time: number;
  readonly head?: Operation;
}

/** Throws if an instance has the wrong latency, a value is read in flight, or a chain misses the clock. */
export function checkTiming(timeline: Timeline, library: UnitLibrary): void {
  for (const state of timeline.machine.states) {
    checkState(state, timeline, library);
    checkCalls(state, timeline);
  }
}

function checkState(state: State, timeline: Timeline, library: UnitLibrary): void {
  const chained = new Map<Operand, Arrival>();
  const arrivalOf = (operand: Operand, reader: () => string, location: Location): Arrival => {
    const arrivals = [...timeline.whereabouts(state, operand).flights].map(({ instance, origin, age, next }) => {
      if (!next) return { time: library.timing(instance.source).outputDelay, head: instance.operation };
      const producer = `${describeOperation(instance.operation)} starts in state ${origin.name}`;
      const reason = `${reader()} in state ${state.name} reads its result after ${age}`;
      throw new WavestepError(`${producer} and takes ${cycles(instance.latency)}, but ${reason}`, location);
    });
    return chained.get(operand) ?? latest(arrivals);
  };

  for (const instance of state.instances) {
    const { operation, source, latency } = instance;
    const name = (): string => describeOperation(operation);
    const timing = library.timing(source);
    if (latency !== timing.latency) {
      throw new WavestepError(`${name()} takes ${cycles(timing.latency)}, not ${latency}`, operation.location);
    }
    const start = latest(inputsOf(instance).map((operand) => arrivalOf(operand, name, operation.location)));
    const end = { time: start.time + timing.delay, head: start.head ?? operation };
    if (!library.fits(end.time)) {
      const chain = `in state ${state.name}, the chain from ${describeOperation(end.head)} to ${name()}`;
      const excess = library.target.chaining
        ? `takes ${end.time.toFixed(2)} ns, and the clock leaves ${library.budget.toFixed(2)} ns`
        : `is not allowed: ${library.target.name} has no chaining`;
      throw new WavestepError(`${chain} ${excess}`, operation.location);
    }
    if (operation.result && latency === 0) chained.set(operation.result, end);
  }
  for (const operand of decisionsOf(state)) arrivalOf(operand, () => "a transition", state.location);
}

function latest(arrivals: readonly Arrival[]): Arrival {
  return arrivals.reduce((a, b) => (b.time > a.time ? b : a), { time: 0 });
}

function cycles(count: number): string {
  return count === 1 ? "1 cycle" : `${count} cycles`;
}

/** A callee takes over the units and the memories, so the state after a call awaits it with nothing else in flight. */
function checkCalls(state: State, timeline: Timeline): void {
  const fail = (operation: Operation, reason: string): never => {
    throw new WavestepError(`${describeOperation(operation)} ${reason}`, operation.location);
  };
  const call = state.instances.find(({ operation }) => operation.opcode === "call");
  if (call && state.transitions.some(({ kind }) => kind === "return")) {
    fail(call.operation, `is still running when state ${state.name} returns`);
  }
  const underway = timeline.underway(state);
  demand(
    !state.awaits || underway.length > 0,
    `state ${state.name} awaits a call that no state before it makes`,
    state.location,
  );
  for (const { instance } of underway) {
    const { operation } = instance;
    if (operation.opcode === "call") {
      if (state.awaits !== operation.callee) fail(operation, `is not awaited by the next state, ${state.name}`);
    } else if (state.awaits) {
      fail(operation, `is still in flight while state ${state.name} awaits ${state.awaits.name}`);
    }
  }
}
