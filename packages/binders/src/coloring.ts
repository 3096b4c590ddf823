import { Chance, present, seedOption, sum } from "@wavestep/ir";
import { z } from "zod";
import { defineBinder } from "./binder.js";
import type { Arrangement, Datapath } from "./datapath/datapath.js";
import type { Pool } from "./datapath/entities.js";
import { widthOf, type Group } from "./datapath/group.js";
import { Palette, type Preferences } from "./palette.js";

/**
 * Unified allocation and binding by weighted graph colouring (Ellervee 2000, chapter 6). A node takes the colour that
 * costs the least, with its type, width and multiplexers, or a new one. The five heuristics differ in the order of the
 * nodes, and none is exact. The thesis gives a colour's multiplexers an input for each node; we count each different
 * source once, and count the multiplexers after the colour too.
 */
export const coloringBinder = defineBinder({
  name: "coloring-binder",
  summary: "Colours the conflict graph for the least area of units, registers and multiplexers together.",
  options: z.object({
    order: z
      .enum(["H1", "H2", "H3", "H4", "H5"])
      .default("H1")
      .describe(
        "The costliest node first, the cheapest first, the best of random orders, dynamic, or branch and bound.",
      ),
    extraEdges: z
      .boolean()
      .default(false)
      .describe("Keeps nodes apart that would not gain by sharing as a pair (§6.4)."),
    window: z
      .int()
      .positive()
      .optional()
      .describe(
        "A node weighs only so many new colours, and so many of its neighbours'. The default is all, in quadratic time.",
      ),
    trials: z
      .int()
      .positive()
      .optional()
      .describe("H3's orders. The default is one for each node, as far as the budget goes."),
    budget: z
      .int()
      .positive()
      .default(10_000)
      .describe("About how many nodes H3 or H5 may place in one pool, over all its orders."),
    seed: seedOption,
  }),
  bind(pools, datapath, { order, extraEdges, window, trials, budget, seed }, { note }) {
    for (const pool of pools) {
      const coloring = new Coloring(pool, datapath, { isBarred: extraEdges ? extraEdge(datapath) : undefined, window });
      const { length } = coloring.nodes;
      if (order === "H1" || order === "H5") coloring.colorInOrder(coloring.byCost(-1));
      if (order === "H2") coloring.colorInOrder(coloring.byCost(1));
      if (order === "H4") coloring.colorDynamically();
      if (order === "H3") {
        const [chance, count] = [new Chance(seed), trials ?? Math.min(length, Math.ceil(budget / length))];
        for (let trial = 0; trial < count; trial++) coloring.colorInOrder(chance.shuffled(coloring.nodes));
        if (count < (trials ?? length))
          note(`H3 tried ${count} orders of the ${length} nodes of ${pool.name}, for want of budget`);
      }
      if (order === "H5" && !coloring.branchAndBound(budget))
        note(`H5 ran out of budget on the ${length} nodes of ${pool.name}`);
      coloring.keepBest();
    }
  },
});

/** §6.4: two nodes conflict if one unit for both, with its multiplexers, costs more than one for each. */
function extraEdge(datapath: Datapath): Preferences["isBarred"] {
  return (host, node) => {
    const width = Math.max(widthOf(host), widthOf(node));
    const multiplexers = node.needs.widths.length * datapath.catalogue.multiplexerArea(2, width);
    return datapath.hardwareCost(host, node) + multiplexers > datapath.hardwareCost(host) + datapath.hardwareCost(node);
  };
}

/** Tries colourings of one pool, and remembers the best: the nearest to the limit, and then the cheapest. */
class Coloring {
  readonly nodes: readonly Group[];
  readonly #blank: Arrangement;
  #best: { readonly excess: number; readonly saving: number; readonly arrangement: Arrangement } | undefined;

  constructor(
    private readonly pool: Pool,
    private readonly datapath: Datapath,
    private readonly preferences: Preferences,
  ) {
    this.nodes = datapath.groupsOf(pool);
    this.#blank = datapath.arrangementOf(pool.entities);
  }

  /** Equal nodes stay in the order of their states. */
  byCost(direction: 1 | -1): Group[] {
    const costs = new Map(this.nodes.map((node) => [node, direction * this.datapath.hardwareCost(node)]));
    return this.nodes.toSorted((a, b) => present(costs.get(a)) - present(costs.get(b)));
  }

  /** StaticGreedy (Fig. 6.7). */
  colorInOrder(order: readonly Group[]): void {
    this.datapath.arrange(this.#blank);
    const palette = new Palette(order, this.datapath, this.preferences);
    const saving = sum(palette.unplaced, (node) => {
      const choice = palette.bestBinding(node);
      palette.place(node, choice);
      return choice.saving;
    });
    this.#offer(saving);
  }

  /** DynamicGreedy (Fig. 6.8), which there colours inside its search for the best node. */
  colorDynamically(): void {
    new Palette(this.nodes, this.datapath, this.preferences).placeDynamically((_, { saving }) => saving);
    this.#offer(0);
  }

  /**
   * BranchAndBound (Fig. 6.9): every order of the nodes, each node with its best binding. Where the figure returns at a
   * bound, we go on to the next node. The bound is what the uncoloured nodes could save at most. Orders that reach the same colouring are followed once. Gives whether the search was complete.
   */
  branchAndBound(budget: number): boolean {
    const { datapath, pool } = this;
    datapath.arrange(this.#blank);
    const order = this.byCost(-1);
    const ceilings = new Map(order.map((node) => [node, datapath.greatestSaving(node)]));
    const seen = new Set<string>();
    const search = (colors: readonly Group[], rest: readonly Group[], saving: number): void => {
      if (rest.length === 0) return this.#offer(saving);
      const { excess = 0, saving: record = 0 } = this.#best ?? {};
      if (excess === 0 && saving + sum(rest, (node) => present(ceilings.get(node))) <= record) return;
      const before = datapath.arrangementOf(pool.entities);
      for (const node of rest) {
        // To go back, the whole design must be timed again.
        if ((budget -= Math.ceil(datapath.size / 32)) < 0) return;
        const palette = new Palette([], datapath, this.preferences);
        palette.hostsOf(node).push(...colors);
        const choice = palette.bestBinding(node);
        palette.place(node, choice);
        const key = palette
          .hostsOf(node)
          .map(({ members }) => members.map((it) => present(this.#blank.get(it)).number).sort())
          .sort()
          .join(";");
        if (seen.size < seen.add(key).size)
          search(
            palette.hostsOf(node),
            rest.filter((other) => other !== node),
            saving + choice.saving,
          );
        datapath.arrange(before);
      }
    };
    search(
      order.filter(({ needs }) => needs.pin),
      order.filter(({ needs }) => !needs.pin),
      0,
    );
    return budget >= 0;
  }

  keepBest(): void {
    this.datapath.arrange(this.#best?.arrangement ?? this.#blank);
  }

  #offer(saving: number): void {
    const excess = Math.max(0, this.datapath.groupsOf(this.pool).length - this.pool.limit);
    const best = this.#best;
    if (best && (excess > best.excess || (excess === best.excess && saving <= best.saving + 1e-9))) return;
    this.#best = { excess, saving, arrangement: this.datapath.arrangementOf(this.pool.entities) };
  }
}
