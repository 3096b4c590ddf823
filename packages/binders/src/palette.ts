import { getOrInsert } from "@wavestep/ir";
import type { Datapath } from "./datapath/datapath.js";
import type { Group } from "./datapath/group.js";

/** Where a node would go, and the area that this would save. Without a host, it keeps hardware of its own. */
export interface Choice {
  readonly host?: Group;
  readonly saving: number;
}

export interface Preferences {
  /** Whether free hardware is taken even where its multiplexers cost more than new hardware would. */
  readonly isFrugal?: boolean;
  /** More edges of the conflict graph. Limited pools ignore them. */
  readonly isBarred?: (host: Group, node: Group) => boolean;
  /** In an unlimited pool, a node weighs only so many of the newest hosts, and so many that have a neighbour of its own. */
  readonly window?: number;
}

/** The hardware that a constructive binder has built so far, and the nodes that it has still to place. */
export class Palette {
  readonly unplaced: Set<Group>;
  readonly #hosts = new Map<Group["pool"], Group[]>();
  /** For any group, the hosts that its neighbours went to, the latest last. */
  readonly #hostsBeside = new Map<Group, Group[]>();

  constructor(
    nodes: readonly Group[],
    private readonly datapath: Datapath,
    private readonly preferences: Preferences = {},
  ) {
    this.unplaced = new Set(nodes);
    for (const node of nodes.filter(({ needs }) => needs.pin)) this.place(node, { saving: 0 });
  }

  hostsOf({ pool }: Group): Group[] {
    return getOrInsert(this.#hosts, pool, () => []);
  }

  /** Whether its pool has all the hardware that it may. */
  isFull(node: Group): boolean {
    return this.hostsOf(node).length >= (node.pool?.limit ?? Infinity);
  }

  /**
   * BestBinding (Ellervee 2000, Fig. 6.6): the cheapest of new hardware and all that is free. A merge takes the type
   * that can run both sides, so the loop over types is the datapath's.
   */
  bestBinding(node: Group, hosts: readonly Group[] = this.#hostsInView(node)): Choice {
    const { isFrugal, isBarred } = this.preferences;
    const allowed = isBarred && node.pool?.limit === Infinity ? hosts.filter((host) => !isBarred(host, node)) : hosts;
    return this.datapath.bestHost(node, allowed, isFrugal || this.isFull(node) ? -Infinity : 0) ?? { saving: 0 };
  }

  /** Gives the group that the node is then in. */
  place(node: Group, { host }: Choice): Group {
    this.unplaced.delete(node);
    for (const neighbour of this.preferences.window ? this.datapath.neighboursOf(node) : [])
      getOrInsert(this.#hostsBeside, neighbour, () => []).push(host ?? node);
    if (host) this.datapath.merge(host, node);
    else this.hostsOf(node).push(node);
    return host ?? node;
  }

  /**
   * Always places the node whose best binding has the highest merit, the first on a tie. After each step, only what
   * that step can have changed is weighed again.
   */
  placeDynamically(merit: (node: Group, choice: Choice) => number): void {
    const { datapath } = this;
    const weighed = (node: Group, choice = this.bestBinding(node)): { choice: Choice; merit: number } => ({
      choice,
      merit: merit(node, choice),
    });
    const offers = new Map([...this.unplaced].map((node) => [node, weighed(node)]));
    while (offers.size > 0) {
      const [node, { choice }] = [...offers].reduce((best, next) => (next[1].merit > best[1].merit ? next : best));
      if (choice.host && !datapath.canMerge(choice.host, node)) {
        offers.set(node, weighed(node));
        continue;
      }
      offers.delete(node);
      const changed = this.place(node, choice);
      const neighbours = choice.host ? datapath.neighboursOf(changed) : new Set<Group>();
      const hasFilled = !choice.host && this.isFull(changed);
      for (const [other, { choice: known }] of offers) {
        if (known.host === changed || neighbours.has(other) || hasFilled) {
          offers.set(other, weighed(other));
        } else if (other.pool === changed.pool) {
          const rival = this.bestBinding(other, [changed]);
          if (rival.host && (!known.host || rival.saving > known.saving)) offers.set(other, weighed(other, rival));
        }
      }
    }
  }

  /** Only a host with a source or a reader in common can save a multiplexer. Of the rest, the oldest are mostly full. */
  #hostsInView(node: Group): readonly Group[] {
    const [hosts, { window = Infinity }] = [this.hostsOf(node), this.preferences];
    if (hosts.length <= window || node.pool?.limit !== Infinity) return hosts;
    const neighbours = [...this.datapath.neighboursOf(node)];
    const related = new Set(neighbours.filter((it) => it.pool === node.pool && !this.unplaced.has(it)).slice(-window));
    for (let age = 1; age <= window; age++) {
      for (const host of neighbours.map((it) => this.#hostsBeside.get(it)?.at(-age)))
        if (host?.pool === node.pool && related.size < window) related.add(host);
    }
    return [...new Set([...related, ...hosts.slice(-window)])];
  }
}
