import {
  chainedFeeders,
  describeOperation,
  firstTwins,
  getOrInsert,
  groupBy,
  instancesOf,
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
 * All machines draw on the same units, since a caller waits while its callee runs. Cheap unlimited units are not
 * shared: the scheduler has left no time for a multiplexer before them, and it would be larger than the unit. An
 * instance keeps the unit that its scheduler chose. Twins stay together where the units are unlimited.
 */
export function bindUnits(timelines: readonly Timeline[], library: UnitLibrary): Map<Instance, number> {
  const units = new Map<Instance, number>();
  for (const instance of timelines.flatMap(({ machine }) => instancesOf(machine))) {
    if (instance.unit !== undefined) units.set(instance, instance.unit);
  }
  const pools = new Map<Resource, Pool>();
  const resourceOf = ({ source }: Instance): Resource | undefined => library.timing(source).resource;

  for (const timeline of timelines) {
    const [crowds, firsts] = [crowdsOf(timeline, library), firstTwins(timeline)];
    const families = groupBy(firsts.keys(), (instance) => firsts.get(instance));
    /** The twins that may join an instance, which are all of them unless some are under way at once. */
    const companionsOf = (instance: Instance, { limit }: Resource): Instance[] => {
      const { interval } = library.timing(instance.source);
      const twins = limit === Infinity ? (families.get(instance) ?? []) : [];
      const overlap =
        interval > 1 &&
        twins.some((twin) => rivalsOf(twin, crowds, timeline).some((it) => it !== twin && twins.includes(it)));
      return overlap || twins.length === 0 ? [instance] : twins;
    };
    for (const state of timeline.machine.states) {
      for (const [resource, instances] of groupBy(state.instances, resourceOf)) {
        const pool = getOrInsert(pools, resource, () => new Pool(resource));
        const feeders = chainedFeeders(state, (other) => resourceOf(other) === resource);
        for (const instance of instances) {
          if (units.has(instance)) continue;
          const companions = companionsOf(instance, resource);
          // Chains only ever lead to a higher number, so the multiplexers form no loop.
          const lowest = maximum(present(feeders.get(instance)), (feeder) => present(units.get(feeder)) + 1);
          const taken = (): Set<number | undefined> =>
            new Set(companions.flatMap((it) => rivalsOf(it, crowds, timeline)).map((rival) => units.get(rival)));
          const unit = library.timing(instance.source).isShareable
            ? pool.share(instance, lowest, taken())
            : pool.reserve();
          for (const companion of companions) units.set(companion, unit);
        }
      }
    }
  }
  return units;
}

/** The units of one kind, or the ports of one memory. */
class Pool {
  /** Where the kind is unlimited, a unit takes only instances of its own latency. */
  readonly #latencies: (number | "reserved")[] = [];

  constructor(private readonly resource: Resource) {}

  reserve(): number {
    return this.#latencies.push("reserved") - 1;
  }

  share({ latency, operation }: Instance, lowest: number, taken: ReadonlySet<number | undefined>): number {
    const { name, limit } = this.resource;
    const suits = (unit: number): boolean => limit < Infinity || (this.#latencies[unit] ?? latency) === latency;
    let unit = lowest;
    while (taken.has(unit) || !suits(unit)) unit++;
    if (unit >= limit) {
      throw new WavestepError(
        `first-fit-binder finds no ${name} free for ${describeOperation(operation)}`,
        operation.location,
      );
    }
    this.#latencies[unit] = latency;
    return unit;
  }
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

function rivalsOf(instance: Instance, crowds: Crowds, timeline: Timeline): Instance[] {
  return present(crowds.get(instance)).flatMap(({ flight, crowd }) =>
    crowd.filter((other) => !timeline.canShareUnit(other, flight)).map((other) => other.instance),
  );
}
