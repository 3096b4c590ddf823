import { getOrInsert, groupBy } from "../../collections.js";
import { demand, present, WavestepError } from "../../diagnostics.js";
import { findCycle } from "../../flow.js";
import type { Resource, UnitLibrary } from "../../target/library.js";
import { describeOperation } from "../../text/describe.js";
import { chainedFeeders, occupants } from "../occupancy.js";
import type { Instance, Schedule, State } from "../schedule.js";
import type { Flight, Timeline } from "../timeline.js";

/** Throws if a state needs more units of a kind, or more ports of a memory, than there are. */
export function checkResources(timeline: Timeline, library: UnitLibrary): void {
  for (const state of timeline.machine.states) {
    const users = groupBy(
      occupants(state, timeline, library),
      ({ instance }) => library.timing(instance.source).resource,
    );
    for (const [resource, flights] of users) {
      const { name, limit, memory } = resource;
      checkReissues(flights, state, timeline);
      checkChosenUnits(resource, flights, state, timeline);
      if (flights.length <= limit) continue;
      const rivals = rivalsAmong(flights, timeline).map(({ instance }) => instance.operation);
      const excess = rivals[limit];
      if (!excess) continue;
      const names = rivals.slice(0, limit + 1).map(describeOperation);
      const needed = memory
        ? `a port of ${name}, which has ${limit}`
        : `a unit of kind ${name}, and the limit is ${limit}`;
      throw new WavestepError(`in state ${state.name}, ${names.join(" and ")} each need ${needed}`, excess.location);
    }
  }
}

/** An instance has one unit, however many there are. */
function checkReissues(flights: readonly Flight[], state: State, timeline: Timeline): void {
  for (const [{ operation }, [first, ...others]] of groupBy(flights, ({ instance }) => instance)) {
    if (!first || others.every((other) => timeline.canShareUnit(first, other))) continue;
    const reason = `in state ${state.name}, ${describeOperation(operation)} has been issued again while its unit is busy`;
    throw new WavestepError(reason, operation.location);
  }
}

function checkChosenUnits(
  { name, limit }: Resource,
  flights: readonly Flight[],
  state: State,
  timeline: Timeline,
): void {
  for (const [unit, sharers] of groupBy(flights, ({ instance }) => instance.unit)) {
    const [first, second] = rivalsAmong(sharers, timeline).map(({ instance }) => instance.operation);
    const { location } = present(first);
    const exists = Number.isInteger(unit) && unit >= 0 && unit < limit && limit < Infinity;
    demand(exists, `${name} has no limit that includes a unit ${unit}`, location);
    if (!first || !second) continue;
    const names = `${describeOperation(first)} and ${describeOperation(second)}`;
    throw new WavestepError(`in state ${state.name}, ${names} both take unit ${unit} of ${name}`, location);
  }
}

/**
 * Packs exclusive flights together, and gives one flight from each pack. Those whose units are chosen go by that
 * choice, and the others greedily in their order.
 */
function rivalsAmong(flights: readonly Flight[], timeline: Timeline): Flight[] {
  const packs: [Flight, ...Flight[]][] = [];
  for (const flight of flights) {
    const fits = (member: Flight): boolean =>
      member.instance.unit === flight.instance.unit && timeline.canShareUnit(member, flight);
    const pack = packs.find((members) => members.every(fits));
    if (pack) pack.push(flight);
    else packs.push([flight]);
  }
  return packs.map(([first]) => first);
}

/**
 * If one state chains an adder into a shifter and another does the reverse, on the same units, the multiplexers before
 * them close a combinational loop, though no state uses it. `sharedUnitOf` names the hardware that instances share.
 */
export function checkChainingOrder(
  { machines }: Schedule,
  sharedUnitOf: (instance: Instance) => string | undefined,
  /** Whether it names kinds, within which a chain may go from one unit to another. */
  namesKinds = false,
): void {
  const chains = new Map<string, Map<string, [feeder: Instance, fed: Instance]>>();
  for (const state of machines.flatMap(({ states }) => states)) {
    for (const [instance, feeders] of chainedFeeders(state, (it) => sharedUnitOf(it) !== undefined)) {
      for (const feeder of feeders) {
        const [from, to] = [present(sharedUnitOf(feeder)), present(sharedUnitOf(instance))];
        if (from !== to || !namesKinds) getOrInsert(chains, from, () => new Map()).set(to, [feeder, instance]);
      }
    }
  }

  const [from, to = from] = findCycle(chains.keys(), (unit) => [...(chains.get(unit)?.keys() ?? [])]) ?? [];
  if (from === undefined || to === undefined) return;
  const [feeder, { operation }] = present(chains.get(from)?.get(to));
  const chain = `${describeOperation(feeder.operation)} is chained into ${describeOperation(operation)}`;
  const loop =
    from === to
      ? `both are on ${to}, which would form a loop`
      : `other chains lead from ${to} back to ${from}, so the shared units would form a loop`;
  throw new WavestepError(`${chain}, but ${loop}`, operation.location);
}
