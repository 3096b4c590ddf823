import { getOrInsert, groupBy } from "../../collections.js";
import { present, WavestepError } from "../../diagnostics.js";
import { findCycle } from "../../flow.js";
import type { UnitLibrary } from "../../target/library.js";
import { describeOperation } from "../../text/describe.js";
import { chainedFeeders, occupants } from "../occupancy.js";
import type { Instance, Schedule } from "../schedule.js";
import { canShareUnit, type Flight, type Timeline } from "../timeline.js";

/** Throws if a state needs more units of a kind, or more ports of a memory, than there are. */
export function checkResources(timeline: Timeline, library: UnitLibrary): void {
  for (const state of timeline.machine.states) {
    const users = groupBy(
      occupants(state, timeline, library),
      ({ instance }) => library.timing(instance.source).resource,
    );
    for (const [{ name, limit, memory }, flights] of users) {
      if (flights.length <= limit) continue;
      const rivals = rivalsAmong(flights).map(({ instance }) => instance.operation);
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

/** Packs exclusive flights together, greedily in their order, and gives one flight from each pack. */
function rivalsAmong(flights: readonly Flight[]): Flight[] {
  const packs: [Flight, ...Flight[]][] = [];
  for (const flight of flights) {
    const pack = packs.find((members) => members.every((member) => canShareUnit(member, flight)));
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
): void {
  const chains = new Map<string, Map<string, [feeder: Instance, fed: Instance]>>();
  for (const state of machines.flatMap(({ states }) => states)) {
    for (const [instance, feeders] of chainedFeeders(state, (it) => sharedUnitOf(it) !== undefined)) {
      for (const feeder of feeders) {
        const [from, to] = [present(sharedUnitOf(feeder)), present(sharedUnitOf(instance))];
        if (from !== to) getOrInsert(chains, from, () => new Map()).set(to, [feeder, instance]);
      }
    }
  }

  const [from, to] = findCycle(chains.keys(), (unit) => [...(chains.get(unit)?.keys() ?? [])]) ?? [];
  if (from === undefined || to === undefined) return;
  const [feeder, { operation }] = present(chains.get(from)?.get(to));
  const chain = `${describeOperation(feeder.operation)} is chained into ${describeOperation(operation)}`;
  const loop = `other chains lead from ${to} back to ${from}, so the shared units would form a loop`;
  throw new WavestepError(`${chain}, but ${loop}`, operation.location);
}
