import { findCycle, getOrInsert, kindsOf, present, sum, type Catalogue, type Unit } from "@wavestep/ir";
import { Clock } from "./clock.js";
import type { Entities, Entity, Pool, Wire } from "./entities.js";
import { combined, needsOf, noNeeds, type Group, type Needs } from "./group.js";
import { Interconnect } from "./interconnect.js";

/** Which group each of some entities is in. */
export type Arrangement = ReadonlyMap<Entity, Group>;

/**
 * A binding in the making. Every entity starts with hardware of its own, and a binder merges those groups. The datapath
 * knows what each merge would save, and refuses one that would break a lifetime, a pin or the clock, or close a loop.
 */
export class Datapath {
  readonly catalogue: Catalogue;
  readonly #interconnect: Interconnect;
  readonly #pins = new Map<Entity, Unit>();
  /** Those that need each entity's output in the cycle of its inputs. */
  readonly #chained = new Map<Entity, Entity[]>();
  /** Built when it is next needed, after any change that it cannot follow. */
  #clock: Clock | undefined;

  constructor(private readonly entities: Entities) {
    const { library } = entities.transfers;
    this.catalogue = entities.catalogue;
    this.#interconnect = new Interconnect(entities.all, this.catalogue, library.target);
    for (const entity of entities.all) {
      for (const feeder of chainedInto(entity)) getOrInsert(this.#chained, feeder, () => []).push(entity);
    }
  }

  /** How many entities it has. */
  get size(): number {
    return this.entities.all.length;
  }

  /** The area of all units, registers and multiplexers. */
  get cost(): number {
    return this.#interconnect.totalCost(this.#interconnect.groups);
  }

  groupOf(entity: Entity): Group {
    return this.#interconnect.groupOf(entity);
  }

  /** By their first states, and of those that start together the longest first (Gajski et al. 1992, §8.5.2). */
  groupsOf({ entities }: Pool): Group[] {
    const groups = [...new Set(entities.map((entity) => this.groupOf(entity)))];
    return groups.sort((a, b) => a.needs.start - b.needs.start || b.needs.end - a.needs.end);
  }

  /** The area of a group's hardware and of the multiplexers before it. */
  costOf(group: Group): number {
    return this.#interconnect.cost(group);
  }

  /** The area of a group's hardware alone, or of what two would need together. */
  hardwareCost(group: Group, partner?: Group): number {
    return this.#interconnect.hardwareCost(group, partner ? combined(group.needs, partner.needs) : group.needs);
  }

  /** The different sources of each of a group's inputs. */
  sourceCounts(group: Group): number[] {
    return this.#interconnect.sourceCounts(group);
  }

  /** Whether two groups need their hardware at the same time. */
  overlap(a: Group, b: Group): boolean {
    if (a.needs.end < b.needs.start || b.needs.end < a.needs.start || (a.needs.states & b.needs.states) === 0n)
      return false;
    const [smaller, larger] = a.members.length < b.members.length ? [a, b] : [b, a];
    const isInLarger = (rival: Entity): boolean => this.groupOf(rival) === larger;
    return smaller.members.some(({ value, rivals }) => value !== undefined || [...rivals].some(isInLarger));
  }

  /** Whether two groups are joined by an edge of the conflict graph. */
  conflict(a: Group, b: Group): boolean {
    if (a === b || !a.pool || a.pool !== b.pool || this.overlap(a, b)) return true;
    return !this.#agree(a.pool, a.needs, b.needs);
  }

  /** Whether a group could take an entity, if lifetimes and the clock allowed. */
  suits({ pool, needs }: Group, entity: Entity): boolean {
    return pool !== undefined && pool === entity.pool && this.#agree(pool, needs, needsOf(entity, this.pinOf(entity)));
  }

  /** Whether one unlimited unit, or that one, can hold the logic of these kinds. */
  canRun(kinds: readonly string[], unit?: Unit): boolean {
    const { combinations } = this.entities.transfers.library.target;
    if (!unit) return this.catalogue.combinationOf(kinds) !== undefined;
    const offered = Object.hasOwn(combinations, unit.kind) ? present(combinations[unit.kind]).kinds : [unit.kind];
    return kinds.every((kind) => offered.includes(kind));
  }

  /** Whether sharing would close a combinational loop. */
  wouldLoop(a: Group, b: Group): boolean {
    if (a.pool?.holds !== "operations") return false;
    const [smaller, larger] = a.members.length < b.members.length ? [a, b] : [b, a];
    return (
      this.#reached(smaller, (it) => this.#chained.get(it) ?? []).has(larger) || this.upstreamOf(smaller).has(larger)
    );
  }

  canMerge(a: Group, b: Group): boolean {
    return !this.conflict(a, b) && (a.pool?.limit !== Infinity || this.#timing.admits(a, b)) && !this.wouldLoop(a, b);
  }

  /** The area that a merge would save, in hardware and in the multiplexers before and after it. */
  saving(a: Group, b: Group): number {
    const interconnect = this.#interconnect;
    const others = interconnect.readersOf((a.members.length < b.members.length ? a : b).members);
    others.delete(a);
    others.delete(b);
    const before = interconnect.cost(a) + interconnect.cost(b) + interconnect.totalCost(others);
    return settled(
      before - interconnect.whileMerged(a, b, (merged) => interconnect.cost(merged) + interconnect.totalCost(others)),
    );
  }

  /** What a group would save if it vanished, with its input of each multiplexer that it feeds. No merge saves more. */
  greatestSaving(group: Group): number {
    const inputArea = ({ sink, position }: Wire): number => {
      const reader = this.groupOf(sink);
      const [count = 0, width = 0] = [this.sourceCounts(reader)[position], reader.needs.widths[position]];
      const area = (inputs: number): number => this.catalogue.multiplexerArea(inputs, width);
      return Math.max(area(Math.min(count, 2)), area(count) - area(count - 1));
    };
    return (
      this.costOf(group) +
      sum(
        group.members.flatMap(({ readers }) => readers),
        inputArea,
      )
    );
  }

  /** Moves all the guest's entities to the host. Ask `canMerge` first. */
  merge(host: Group, guest: Group): void {
    if (host.pool?.limit === Infinity) this.#clock?.join(host, guest);
    else this.#clock = undefined;
    for (const member of guest.members) this.#interconnect.rewire(member, host);
    host.members.push(...guest.members.splice(0));
    [host.needs, guest.needs] = [combined(host.needs, guest.needs), noNeeds];
  }

  /** Of some hosts, the one that saves the most by taking the guest, with that saving. Earlier ones win ties. */
  bestHost(guest: Group, hosts: Iterable<Group>, least = -Infinity): { host: Group; saving: number } | undefined {
    const offers = [...hosts]
      .filter((host) => !this.conflict(host, guest))
      .map((host) => ({ host, saving: this.saving(host, guest) }));
    const worthwhile = offers.filter(({ saving }) => saving > least).sort((a, b) => b.saving - a.saving);
    return worthwhile.find(({ host }) => this.canMerge(host, guest));
  }

  /** The groups whose outputs reach this one within a cycle, in any states. */
  upstreamOf(group: Group): Set<Group> {
    return this.#reached(group, chainedInto);
  }

  /** The groups that a wire joins to this one. */
  neighboursOf({ members }: Group): Set<Group> {
    const sources = members.flatMap(({ inputs }) => inputs.flatMap(({ source }) => source ?? []));
    return new Set([...this.#interconnect.readersOf(members), ...sources.map((source) => this.groupOf(source))]);
  }

  pinOf(entity: Entity): Unit | undefined {
    return this.#pins.get(entity);
  }

  /** Names the hardware of an entity that is still alone. */
  pin(entity: Entity, unit: Unit): void {
    this.#pins.set(entity, unit);
    this.groupOf(entity).needs = needsOf(entity, unit);
    this.#clock = undefined;
  }

  arrangementOf(entities: readonly Entity[]): Arrangement {
    return new Map(entities.map((entity) => [entity, this.groupOf(entity)]));
  }

  /** Puts entities in groups with no check, and gives the area that this saves. `isLegal` tells if they may stay. */
  arrange(arrangement: Arrangement): number {
    const moves = [...arrangement].filter(([entity, group]) => this.groupOf(entity) !== group);
    const changed = new Set(moves.flatMap(([entity, group]) => [this.groupOf(entity), group]));
    const affected = new Set([...changed, ...this.#interconnect.readersOf(moves.map(([entity]) => entity))]);
    const before = this.#interconnect.totalCost(affected);
    for (const [entity, group] of moves) {
      const { members } = this.groupOf(entity);
      members.splice(members.indexOf(entity), 1);
      group.members.push(entity);
      this.#interconnect.rewire(entity, group);
    }
    for (const group of changed) {
      group.needs = group.members.map((member) => needsOf(member, this.pinOf(member))).reduce(combined, noNeeds);
      this.#clock = undefined;
    }
    return settled(before - this.#interconnect.totalCost(affected));
  }

  /** Whether the groups close no loop and are on time. */
  isLegal(): boolean {
    return !this.hasLoop() && this.#timing.holds();
  }

  hasLoop(): boolean {
    const successors = ({ members }: Group): Group[] =>
      members.flatMap((member) => this.#chained.get(member) ?? []).map((reader) => this.groupOf(reader));
    return findCycle(this.#interconnect.groups, successors) !== undefined;
  }

  /** Pins and clusters must be the same, and there must be a kind of unit for both. Limits come before clusters. */
  #agree({ limit }: Pool, ours: Needs, theirs: Needs): boolean {
    if (ours.pin && theirs.pin) return ours.pin.kind === theirs.pin.kind && ours.pin.index === theirs.pin.index;
    if (limit < Infinity) return true;
    if ((ours.cluster ?? theirs.cluster) !== (theirs.cluster ?? ours.cluster)) return false;
    if (ours.circuits.every((circuit) => theirs.circuits.includes(circuit))) return true;
    const kinds = kindsOf([...ours.circuits, ...theirs.circuits]);
    return kinds.length === 1 || this.canRun(kinds, ours.pin ?? theirs.pin);
  }

  get #timing(): Clock {
    return (this.#clock ??= new Clock(
      this.entities.all,
      this.#interconnect,
      this.catalogue,
      this.entities.transfers.library,
    ));
  }

  #reached(start: Group, neighboursOf: (entity: Entity) => readonly Entity[]): Set<Group> {
    const reached = new Set([start]);
    for (const { members } of reached) {
      for (const member of members) for (const next of neighboursOf(member)) reached.add(this.groupOf(next));
    }
    reached.delete(start);
    return reached;
  }
}

function chainedInto({ feeders }: Entity): Entity[] {
  return [...feeders].filter(({ timing }) => timing?.latency === 0);
}

/** Costs are sums of decimals, and equal savings must compare as equal. */
function settled(saving: number): number {
  return Math.round(saving * 1e6) / 1e6;
}
