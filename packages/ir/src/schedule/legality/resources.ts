import { getOrInsert, groupBy } from "../../collections.js";
import { present, WavestepError } from "../../diagnostics.js";
import { reversePostorder } from "../../flow.js";
import type { Resource, UnitLibrary } from "../../target/library.js";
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

/** Packs exclusive flights together, and gives one flight from each pack. */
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
 * Limited units are shared by all states. If one state chains an adder into a shifter and another does the reverse,
 * the multiplexers before them close a combinational loop, though no state uses it.
 */
export function checkChainingOrder({ machines }: Schedule, library: UnitLibrary): void {
  const resourceOf = ({ source }: Instance): Resource => present(library.timing(source).resource);
  const isLimited = ({ source }: Instance): boolean => (library.timing(source).resource?.limit ?? Infinity) < Infinity;
  const chains = new Map<Resource, Map<Resource, [Instance, Instance]>>();
  for (const state of machines.flatMap(({ states }) => states)) {
    for (const [instance, feeders] of chainedFeeders(state, isLimited)) {
      for (const feeder of feeders.filter((other) => resourceOf(other) !== resourceOf(instance))) {
        getOrInsert(chains, resourceOf(feeder), () => new Map()).set(resourceOf(instance), [feeder, instance]);
      }
    }
  }

  const successors = (resource: Resource): Resource[] => [...(chains.get(resource)?.keys() ?? [])];
  for (const [from, targets] of chains) {
    for (const [to, [feeder, { operation }]] of targets) {
      if (!reversePostorder({ entry: to, successors }).includes(from)) continue;
      const chain = `${describeOperation(feeder.operation)} is chained into ${describeOperation(operation)}`;
      const loop = `other chains lead from ${to.name} back to ${from.name}, so the shared units would form a loop`;
      throw new WavestepError(`${chain}, but ${loop}`, operation.location);
    }
  }
}
