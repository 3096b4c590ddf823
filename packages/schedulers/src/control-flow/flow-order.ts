import type { Probabilities } from "@wavestep/analyses";
import {
  edgesOf,
  entryOf,
  LoopForest,
  maximum,
  present,
  type Block,
  type Edge,
  type Loop,
  type Process,
} from "@wavestep/ir";

/** The chance that an edge is taken, if none before it is. */
export type Odds = (edge: Edge) => number;

/** An edge that a profile never took can still be taken, and a loop that it never left can still end. */
const leastChance = 1e-4;

/** These stay true while a scheduler splits blocks and branches, since the edges stay. */
export function oddsOf({ branches }: Probabilities): Odds {
  const odds = new Map<Edge, number>();
  for (const [block, { chances }] of branches) {
    let rest = 0;
    for (const [index, edge] of [...edgesOf(block).entries()].reverse()) {
      const chance = Math.max(leastChance, chances[index] ?? 0);
      odds.set(edge, chance / (rest += chance));
    }
  }
  return (edge) => (edge.condition ? (odds.get(edge) ?? 0.5) : 1);
}

/** The order in which to sweep a process: a block after all that lead to it, and the likelier of two arms first. */
export class FlowOrder {
  readonly loops: LoopForest<Block>;
  readonly #chances = new Map<Edge, number>();
  readonly #positions = new Map<Block | Loop<Block>, number>();

  constructor(process: Process, odds: Odds) {
    for (const block of process.blocks) {
      let rest = 1;
      for (const edge of edgesOf(block)) {
        this.#chances.set(edge, rest * odds(edge));
        rest *= 1 - odds(edge);
      }
    }
    const successors = (block: Block): Block[] =>
      edgesOf(block)
        .toSorted((a, b) => this.chanceOf(b) - this.chanceOf(a))
        .map(({ target }) => target);
    this.loops = new LoopForest({ entry: entryOf(process), successors });
    this.loops.order.forEach((block, position) => this.#positions.set(block, position));
    for (const loop of this.loops.loops) {
      const last = maximum(loop.nodes, (block) => present(this.#positions.get(block)));
      const outer = loop.parent ? present(this.#positions.get(loop.parent)) : Infinity;
      this.#positions.set(loop, (last + Math.min(outer, last + 1)) / 2);
    }
  }

  /** The chance of an edge, once its block is reached. */
  chanceOf(edge: Edge): number {
    return present(this.#chances.get(edge));
  }

  /** When the sweep takes an edge. The next iteration of a loop comes after all of this one, and before the exits. */
  positionOf(from: Block, { target }: Edge): number {
    return present(
      this.#positions.get(this.loops.repeats(from, target) ? present(this.loops.headedBy(target)) : target),
    );
  }
}
