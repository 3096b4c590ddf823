import { present, sum, type Catalogue, type Target } from "@wavestep/ir";
import type { Entity, Wire } from "./entities.js";
import { combined, needsOf, type Group, type Needs } from "./group.js";

/** For each input of a group, how many wires bring each different signal. */
type Sources = Map<number, number>[];

/** Which group each entity is in, and so the multiplexers before every group, and what all that costs. */
export class Interconnect {
  /** One for each entity, which starts in it alone. */
  readonly groups: readonly Group[];
  readonly #groupOf = new Map<Entity, Group>();
  readonly #sources: Sources[];

  constructor(
    entities: readonly Entity[],
    private readonly catalogue: Catalogue,
    private readonly target: Target,
  ) {
    this.groups = entities.map((entity, number) => {
      const group = { number, pool: entity.pool, members: [entity], needs: needsOf(entity, undefined) };
      this.#groupOf.set(entity, group);
      return group;
    });
    this.#sources = entities.map(() => []);
    for (const { inputs } of entities) for (const wire of inputs) this.#count(wire, 1);
  }

  groupOf(entity: Entity): Group {
    return present(this.#groupOf.get(entity));
  }

  /** Moves an entity's wires to another group. The groups' members and needs are the caller's to keep. */
  rewire(entity: Entity, group: Group): void {
    for (const wire of entity.inputs) this.#count(wire, -1);
    for (const wire of entity.readers) if (wire.sink !== entity) this.#count(wire, -1);
    this.#groupOf.set(entity, group);
    for (const wire of entity.inputs) this.#count(wire, 1);
    for (const wire of entity.readers) if (wire.sink !== entity) this.#count(wire, 1);
  }

  /** Runs `measure` while two groups are one, which it is given. */
  whileMerged<T>(a: Group, b: Group, measure: (merged: Group) => T): T {
    const [host, guest] = a.members.length < b.members.length ? [b, a] : [a, b];
    const { needs } = host;
    host.needs = combined(needs, guest.needs);
    for (const member of guest.members) this.rewire(member, host);
    const result = measure(host);
    for (const member of guest.members) this.rewire(member, guest);
    host.needs = needs;
    return result;
  }

  /** The groups whose multiplexers may change when these entities move. */
  readersOf(entities: readonly Entity[]): Set<Group> {
    const readers = new Set<Group>();
    for (const entity of entities) for (const { sink } of entity.readers) readers.add(this.groupOf(sink));
    return readers;
  }

  /** The different sources of each input. */
  sourceCounts({ number }: Group): number[] {
    return Array.from(present(this.#sources[number]), (sources) => sources?.size ?? 0);
  }

  /** Its hardware, and the multiplexers before it. Glue logic has a fixed cost, which is left out. */
  cost(group: Group): number {
    const { pool, needs, number, members } = group;
    if (!pool && members[0]?.timing) return 0;
    const holds = Number(pool?.holds === "values" && !this.target.estimates.hasEnable);
    let multiplexers = 0;
    let constant: bigint | undefined;
    present(this.#sources[number]).forEach((sources, position) => {
      multiplexers += this.catalogue.multiplexerArea(sources.size + holds, needs.widths[position] ?? 0);
      if (sources.size === 1) constant ??= members[0]?.inputs.find((wire) => wire.position === position)?.constant;
    });
    return multiplexers + this.hardwareCost(group, needs, constant);
  }

  hardwareCost({ pool, members }: Group, { widths: [width = 0], circuits, pin }: Needs, constant?: bigint): number {
    const { registerArea, memoryArea } = this.target.estimates;
    if (pool?.holds === "values") return width * registerArea;
    const timing = members[0]?.timing;
    const memory = timing?.resource?.memory;
    // Each port is taken to cost as much as the memory, so that one is added only where that saves much.
    if (memory) return memory.width * memory.depth * memoryArea;
    if (!pool) return 0;
    const whole =
      pool.limit < Infinity ? (Object.hasOwn(this.target.kinds, pool.name) ? pool.name : undefined) : pin?.kind;
    const operandRegisters = timing?.structure === "multi-cycle" ? 2 * width * registerArea : 0;
    return operandRegisters + this.catalogue.unitArea(circuits, width, constant, whole);
  }

  totalCost(groups: Iterable<Group>): number {
    return sum(groups, (group) => (group.members.length > 0 ? this.cost(group) : 0));
  }

  #count({ source, shape, sink, position, isMove }: Wire, change: number): void {
    const [from, to] = [source && this.groupOf(source), this.groupOf(sink)];
    if (isMove && from === to) return;
    const key = shape * (this.groups.length + 1) + (from ? from.number + 1 : 0);
    const sources = (present(this.#sources[to.number])[position] ??= new Map());
    const count = (sources.get(key) ?? 0) + change;
    if (count === 0) sources.delete(key);
    else sources.set(key, count);
  }
}
