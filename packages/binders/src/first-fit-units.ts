import {
  canShareUnit,
  chainedFeeders,
  describeOperation,
  getOrInsert,
  groupBy,
  maximum,
  occupants,
  present,
  WavestepError,
  type Flight,
  type Instance,
  type Resource,
  type Timeline,
  type UnitLibrary,
} from "@wavestep/ir";

/**
 * All machines draw on the same units, since a caller waits while its callee runs. Cheap unlimited units are not shared:
 * the scheduler has left no time for a multiplexer before them, and it would be larger than the unit.
 */
export function bindUnits(timelines: readonly Timeline[], library: UnitLibrary): Map<Instance, number> {
  const units = new Map<Instance, number>();
  /** The latency of each unit of an unlimited kind. Only instances with that latency join it. */
  const latencies = new Map<Resource, (number | "unshared")[]>();
  const resourceOf = ({ source }: Instance): Resource | undefined => library.timing(source).resource;

  for (const timeline of timelines) {
    const crowds = crowdsOf(timeline, library);
    for (const state of timeline.machine.states) {
      for (const [resource, instances] of groupBy(state.instances, resourceOf)) {
        const isLimited = resource.limit < Infinity;
        const feeders = isLimited ? chainedFeeders(state, (other) => resourceOf(other) === resource) : undefined;
        const existing = getOrInsert(latencies, resource, () => []);
        for (const instance of instances) {
          const isShared = isLimited || instance.latency > 0 || !library.target.chaining;
          const taken = new Set(isShared ? rivalsOf(instance, crowds).map((rival) => units.get(rival)) : []);
          const suits = (unit: number): boolean =>
            isLimited || (existing[unit] ?? instance.latency) === instance.latency;
          // Chains only ever lead to a higher number, so the multiplexers form no loop.
          let unit = isShared
            ? maximum(feeders?.get(instance) ?? [], (feeder) => present(units.get(feeder)) + 1)
            : existing.length;
          while (taken.has(unit) || !suits(unit)) unit++;
          if (unit >= resource.limit) {
            const { operation } = instance;
            throw new WavestepError(
              `first-fit-binder finds no ${resource.name} free for ${describeOperation(operation)}`,
              operation.location,
            );
          }
          existing[unit] = isShared ? instance.latency : "unshared";
          units.set(instance, unit);
        }
      }
    }
  }
  return units;
}

type Crowds = Map<Instance, { flight: Flight; crowd: readonly Flight[] }[]>;

/** For each state in which an instance occupies its resource, all that do. */
function crowdsOf(timeline: Timeline, library: UnitLibrary): Crowds {
  const crowds: Crowds = new Map();
  for (const state of timeline.machine.states) {
    const byResource = groupBy(
      occupants(state, timeline, library),
      ({ instance }) => library.timing(instance.source).resource,
    );
    for (const crowd of byResource.values()) {
      for (const flight of crowd) getOrInsert(crowds, flight.instance, () => []).push({ flight, crowd });
    }
  }
  return crowds;
}

function rivalsOf(instance: Instance, crowds: Crowds): Instance[] {
  return present(crowds.get(instance)).flatMap(({ flight, crowd }) =>
    crowd.filter((other) => !canShareUnit(other, flight)).map((other) => other.instance),
  );
}
