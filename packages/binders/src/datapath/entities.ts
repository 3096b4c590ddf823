import {
  Catalogue,
  getOrInsert,
  groupBy,
  isInstance,
  isRegister,
  isStored,
  isValue,
  Numbering,
  occupants,
  present,
  storedValues,
  type Circuit,
  type Driver,
  type Flight,
  type Instance,
  type Machine,
  type Process,
  type Receiver,
  type Resource,
  type Timeline,
  type Timing,
  type Transfers,
  type Value,
} from "@wavestep/ir";

/** Entities that may share hardware with each other, and with no others. */
export interface Pool {
  readonly name: string;
  readonly holds: "operations" | "accesses" | "values";
  /** The most units or ports that it may have. */
  readonly limit: number;
  readonly entities: Entity[];
  /** Whose registers it has, if it holds values. */
  readonly machine?: Machine;
  /** Whose units or ports it has, unless they are the top's. */
  readonly thread?: Process;
}

/** Something that needs hardware (Gajski et al. 1992, §8.4): an instance with its twins, or a stored value. */
export interface Entity {
  /** Glue logic, pins and variables have none, since they share nothing. */
  readonly pool: Pool | undefined;
  readonly instances: Instance[];
  readonly value?: Value;
  readonly timing?: Timing;
  readonly circuit?: Circuit;
  /** The width of each of its inputs. */
  readonly widths: number[];
  /** The states in which it keeps its hardware busy, as the bits of a number, and the first and last of those. */
  states: bigint;
  start: number;
  end: number;
  /** Where a partitioner put its operation. */
  cluster?: number;
  readonly inputs: Wire[];
  readonly readers: Wire[];
  /** Those whose outputs it needs within the cycle, as operands or as conditions. */
  readonly feeders: Set<Entity>;
  /** Of an instance: those that are busy at the same time, and not exclusive with it. */
  readonly rivals: Set<Entity>;
}

/** A connection to one input. Wires are the same if their shapes are equal and their sources share hardware. */
export interface Wire {
  readonly source: Entity | undefined;
  readonly shape: number;
  readonly sink: Entity;
  readonly position: number;
  readonly constant?: bigint;
  /** From a register to a register, unchanged. It vanishes if they are the same. */
  readonly isMove: boolean;
}

/** A schedule as binders see it. The machines of a thread draw on the same units, since a caller waits for its callee. */
export class Entities {
  readonly all: Entity[] = [];
  readonly catalogue: Catalogue;
  readonly #pools = new Map<unknown, Pool>();
  readonly #entityOf = new Map<Driver | Receiver, Entity>();
  readonly #threads = new Numbering<Process | undefined>();
  #stateCount = 0;

  constructor(readonly transfers: Transfers) {
    this.catalogue = new Catalogue(transfers.library);
    for (const timeline of transfers.timelines) this.#addMachine(timeline);
    const known = new Map<Entity, Set<string>>();
    const numbers = new Map<Entity | undefined, number>();
    for (const { receiver, position, operand, signals, conditions } of transfers.all) {
      const sink = this.of(receiver);
      sink.widths[position] = Math.max(sink.widths[position] ?? 0, operand.width);
      for (const driver of [...conditions, ...signals.flatMap(({ drivers }) => drivers)]) {
        if (!isStored(driver)) sink.feeders.add(this.of(driver));
      }
      // A value that may instead be arriving passes a selection, even on its way to its own register.
      const isMove = isRegister(receiver) && signals.every(({ isPlain }) => isPlain);
      for (const { origin, shape } of signals) {
        const source = origin && this.of(origin);
        const key = `${position} ${shape} ${isMove} ${getOrInsert(numbers, source, () => numbers.size)}`;
        const keys = getOrInsert(known, sink, () => new Set<string>());
        if (keys.has(key)) continue;
        keys.add(key);
        const wire = {
          source,
          shape,
          sink,
          position,
          constant: isValue(operand) ? undefined : operand.bits,
          isMove,
        };
        sink.inputs.push(wire);
        source?.readers.push(wire);
        if (sink.value) sink.cluster ??= source?.value ? undefined : source?.cluster;
      }
    }
  }

  /** Those with limits come first, then the other units, and then the registers. */
  get pools(): Pool[] {
    const rank = ({ limit, holds }: Pool): number => (limit < Infinity ? 0 : holds === "values" ? 2 : 1);
    return [...this.#pools.values()].sort((a, b) => rank(a) - rank(b));
  }

  of(thing: Driver | Receiver): Entity {
    return getOrInsert(this.#entityOf, thing, () => this.#create(undefined, isInstance(thing) ? thing : undefined));
  }

  #create(pool: Pool | undefined, instance?: Instance, value?: Value): Entity {
    const cluster = instance?.source.attributes?.cluster;
    const entity: Entity = {
      pool,
      instances: instance ? [instance] : [],
      value,
      timing: instance && this.transfers.library.timing(instance.source),
      circuit: instance && this.catalogue.circuitFor(instance.source),
      widths: value ? [value.width] : [],
      states: 0n,
      start: Infinity,
      end: -Infinity,
      cluster: typeof cluster === "number" ? cluster : undefined,
      inputs: [],
      readers: [],
      feeders: new Set(),
      rivals: new Set(),
    };
    pool?.entities.push(entity);
    this.all.push(entity);
    return entity;
  }

  #addMachine(timeline: Timeline): void {
    const [{ machine }, { library, schedule }] = [timeline, this.transfers];
    const crowds = machine.states.map((state) => occupants(state, timeline, library));
    const apart = this.#overlappingTwins(crowds, timeline);
    for (const instance of machine.states.flatMap(({ instances }) => instances)) this.#addInstance(instance, apart);

    const registers: Pool = {
      name: `registers of ${machine.process.name}`,
      holds: "values",
      limit: Infinity,
      entities: [],
      machine,
    };
    this.#pools.set(machine, registers);
    for (const [position, state] of machine.states.entries()) {
      const [index, crowd] = [this.#stateCount++, present(crowds[position])];
      const values = storedValues(schedule, timeline, state).map((value) =>
        getOrInsert(this.#entityOf, value, () => this.#create(registers, undefined, value)),
      );
      const bit = 1n << BigInt(index);
      for (const entity of [...values, ...crowd.map(({ instance }) => this.of(instance))]) {
        entity.states |= bit;
        entity.start = Math.min(entity.start, index);
        entity.end = index;
      }
      for (const flights of groupBy(crowd, ({ instance }) => this.of(instance).pool).values()) {
        for (const [a, b] of rivalries(flights, timeline)) this.of(a).rivals.add(this.of(b));
      }
    }
  }

  /** The first of each family of twins that cannot have one unit, because two of them are under way at once. */
  #overlappingTwins(crowds: readonly Flight[][], timeline: Timeline): Set<Instance | undefined> {
    const { twins } = this.transfers;
    const families = crowds.flatMap((crowd) => [...groupBy(crowd, ({ instance }) => twins.get(instance)).values()]);
    return new Set(families.flatMap((flights) => rivalries(flights, timeline)).map(([twin]) => twins.get(twin)));
  }

  #addInstance(instance: Instance, apart: ReadonlySet<Instance | undefined>): void {
    const { library, twins } = this.transfers;
    const { resource, latency, structure, isBuffered } = library.timing(instance.source);
    if (!resource) return;
    const first = present(twins.get(instance));
    const family = resource.limit === Infinity && !apart.has(first) ? this.#entityOf.get(first) : undefined;
    family?.instances.push(instance);
    this.#entityOf.set(
      instance,
      family ?? this.#create(this.#poolOf(resource, latency, `${structure} ${isBuffered}`), instance),
    );
  }

  /** An unlimited unit takes only operations of one latency. Kinds that a combination joins have one pool. */
  #poolOf(resource: Resource, latency: number, structure: string): Pool {
    const { limit, memory, thread } = resource;
    const { combinations, units } = this.transfers.library.target;
    const related = new Set([resource.name]);
    for (const kind of limit === Infinity && latency === 0 ? related : []) {
      const partners = Object.values(combinations).flatMap(({ kinds }) => (kinds.includes(kind) ? kinds : []));
      for (const partner of partners) if (!(partner in units)) related.add(partner);
    }
    const name = [...related].sort().join(" and ");
    const key =
      limit < Infinity ? resource : `${this.#threads.of(thread)} ${name} ${latency} ${latency > 0 ? structure : ""}`;
    return getOrInsert(this.#pools, key, () => ({
      name,
      holds: memory ? "accesses" : "operations",
      limit,
      entities: [],
      thread,
    }));
  }
}

/** The ordered pairs of different instances that cannot be on one unit. */
function rivalries(flights: readonly Flight[], timeline: Timeline): [Instance, Instance][] {
  return flights.flatMap((a) =>
    flights
      .filter((b) => a.instance !== b.instance && !timeline.canShareUnit(a, b))
      .map((b): [Instance, Instance] => [a.instance, b.instance]),
  );
}
