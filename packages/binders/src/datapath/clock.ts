import {
  findCycle,
  getOrInsert,
  kindsOf,
  maximum,
  present,
  reversePostorder,
  type Catalogue,
  type UnitLibrary,
} from "@wavestep/ir";
import type { Entity } from "./entities.js";
import { widthOf, type Group } from "./group.js";
import type { Interconnect } from "./interconnect.js";

/** Some hardware on the paths of a cycle. */
interface Node {
  delay: number;
  /** When its inputs are ready, and how long the paths from its output take. */
  before: number;
  after: number;
  readonly feeders: Set<Node>;
  readonly readers: Set<Node>;
}

/** A unit with latency has two sides. Otherwise they are one node. */
interface Sides {
  readonly input: Node;
  readonly output: Node;
}

/**
 * Keeps shared hardware within the clock. Paths join at a group, whatever states they belong to, since that is how
 * static timing analysis sees them. Only the entities of limited pools stay apart: their sharing is no choice.
 */
export class Clock {
  readonly #sides = new Map<Group | Entity, Sides>();
  readonly #hasLoop: boolean;

  constructor(
    entities: readonly Entity[],
    private readonly interconnect: Interconnect,
    private readonly catalogue: Catalogue,
    private readonly library: UnitLibrary,
  ) {
    for (const entity of entities) {
      for (const feeder of entity.feeders) link(this.#sidesOf(feeder).output, this.#sidesOf(entity).input);
      this.#sidesOf(entity);
    }
    const nodes = [...this.#sides.values()].flatMap(({ input, output }) => [input, output]);
    this.#hasLoop = findCycle(nodes, ({ readers }) => [...readers]) !== undefined;
    const successors = (node: Node | "start"): Node[] => (node === "start" ? nodes : [...node.readers]);
    const order = reversePostorder({ entry: "start", successors }).filter((node) => node !== "start");
    for (const node of order) node.before = maximum(node.feeders, ({ before, delay }) => before + delay);
    for (const node of order.reverse()) node.after = maximum(node.readers, ({ after, delay }) => after + delay);
  }

  /** Whether every group that is shared by choice is on time. */
  holds(): boolean {
    const isOnTime = (group: Group): boolean => {
      const { input, output } = present(this.#sides.get(group));
      const isSlowed = group.members.some(({ timing }) => (timing?.outputDelay ?? 0) < output.delay);
      return this.#fits(input.delay, [input]) && (input === output || !isSlowed || this.#fits(output.delay, [output]));
    };
    return (
      !this.#hasLoop && this.interconnect.groups.filter((it) => it.members.length > 1 && isJoined(it)).every(isOnTime)
    );
  }

  /** Whether two groups would be on time as one. There must be no path between them. */
  admits(a: Group, b: Group): boolean {
    if (!isJoined(a)) return true;
    const [ours, theirs] = [present(this.#sides.get(a)), present(this.#sides.get(b))];
    if (!this.#fits(this.#mergedDelay(a, b), [ours.input, theirs.input])) return false;
    if (ours.input === ours.output) return true;
    const [quicker, slower] = ours.output.delay < theirs.output.delay ? [ours, theirs] : [theirs, ours];
    return (
      quicker.output.delay === slower.output.delay || this.#fits(slower.output.delay, [ours.output, theirs.output])
    );
  }

  /** To be called just before the groups are merged. */
  join(host: Group, guest: Group): void {
    const [ours, theirs] = [present(this.#sides.get(host)), present(this.#sides.get(guest))];
    if (ours.input !== ours.output)
      absorb(ours.output, theirs.output, Math.max(ours.output.delay, theirs.output.delay));
    absorb(ours.input, theirs.input, this.#mergedDelay(host, guest));
  }

  /** What adds no delay is never late. */
  #fits(delay: number, nodes: readonly Node[]): boolean {
    return (
      delay === 0 || this.library.fits(maximum(nodes, (it) => it.before) + delay + maximum(nodes, (it) => it.after))
    );
  }

  #mergedDelay(a: Group, b: Group): number {
    const logic = Math.max(logicDelay(a.members), logicDelay(b.members));
    return this.interconnect.whileMerged(a, b, (merged) => this.#delayOf(merged, logic, true));
  }

  #delayOf(group: Group, logic: number, isShared: boolean): number {
    const { catalogue } = this;
    const [{ widths, pin }, kinds] = [group.needs, kindsOf(group.needs.circuits)];
    const counts = this.interconnect.sourceCounts(group);
    const selection = maximum(counts.entries(), ([position, count]) =>
      catalogue.multiplexerDelay(count, widths[position] ?? 0),
    );
    const timing = group.members[0]?.timing;
    if (!timing) return Math.max(0, selection - this.library.target.loadDelay);
    const kind = isJoined(group) ? (pin?.kind ?? (kinds.length > 1 ? catalogue.combinationOf(kinds) : "")) : "";
    const hasMultiplexers = group.pool !== undefined && (isShared || timing.latency > 0);
    return (hasMultiplexers ? selection : 0) + Math.max(logic, catalogue.combinationDelay(kind ?? "", widthOf(group)));
  }

  #sidesOf(entity: Entity): Sides {
    const group = this.interconnect.groupOf(entity);
    return getOrInsert(this.#sides, isJoined(group) ? group : entity, () => {
      const members = isJoined(group) ? group.members : [entity];
      const input = newNode(this.#delayOf(group, logicDelay(members), group.members.length > 1));
      const outputDelay = maximum(members, ({ timing }) => timing?.outputDelay ?? 0);
      return { input, output: entity.timing?.latency ? newNode(outputDelay) : input };
    });
  }
}

function isJoined({ pool }: Group): boolean {
  return pool?.limit === Infinity;
}

function logicDelay(entities: readonly Entity[]): number {
  return maximum(entities, ({ timing }) => (timing ? timing.delay - timing.multiplexerDelay : 0));
}

function newNode(delay: number): Node {
  return { delay, before: 0, after: 0, feeders: new Set(), readers: new Set() };
}

function link(feeder: Node, reader: Node): void {
  feeder.readers.add(reader);
  reader.feeders.add(feeder);
}

function absorb(host: Node, guest: Node, delay: number): void {
  for (const feeder of guest.feeders) if (feeder.readers.delete(guest)) link(feeder, host);
  for (const reader of guest.readers) if (reader.feeders.delete(guest)) link(host, reader);
  host.delay = delay;
  host.before = Math.max(host.before, guest.before);
  host.after = Math.max(host.after, guest.after);
  spread(host, "readers", "before");
  spread(host, "feeders", "after");
}

function spread(start: Node, direction: "readers" | "feeders", time: "before" | "after"): void {
  const changed = new Set([start]);
  for (const node of changed) {
    changed.delete(node);
    for (const next of node[direction]) {
      if (next[time] >= node[time] + node.delay) continue;
      next[time] = node[time] + node.delay;
      changed.add(next);
    }
  }
}
