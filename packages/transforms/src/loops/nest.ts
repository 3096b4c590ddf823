import {
  edgesOf,
  flowOf,
  getOrInsert,
  isPinned,
  LoopForest,
  present,
  reversePostorder,
  type Block,
  type Edge,
  type Loop,
  type Process,
} from "@wavestep/ir";
import { interpose } from "../joins.js";

/** A process's loops, kept up to date as blocks are put before and after them. */
export class Nest {
  readonly forest: LoopForest<Block>;
  /** For each block that has been added, the innermost loop that it is in. */
  readonly #added = new Map<Block, Loop<Block> | undefined>();
  readonly #preheaders = new Map<Loop<Block>, Block>();

  constructor(private readonly process: Process) {
    this.forest = new LoopForest(flowOf(process));
  }

  /** Those with one header and no wait or state mark, each after its inner loops. */
  get plainLoops(): Loop<Block>[] {
    const isPlain = ({ headers, nodes }: Loop<Block>): boolean =>
      headers.length === 1 && ![...nodes].flatMap(edgesOf).some(isPinned);
    return this.forest.loops.filter(isPlain).reverse();
  }

  holds(loop: Loop<Block>, block: Block): boolean {
    const inner = this.#added.get(block);
    return loop.nodes.has(inner?.headers[0] ?? block);
  }

  /** Each after its dominators. */
  blocksOf(loop: Loop<Block>): Block[] {
    const successors = (block: Block): Block[] =>
      edgesOf(block).flatMap(({ target }) => (this.holds(loop, target) ? target : []));
    return reversePostorder({ entry: present(loop.headers[0]), successors });
  }

  /** The edges into a loop's header from outside it. */
  entrancesOf(loop: Loop<Block>): { from: Block; edge: Edge }[] {
    const outside = this.process.blocks.filter((block) => !this.holds(loop, block));
    return outside.flatMap((from) =>
      edgesOf(from).flatMap((edge) => (edge.target === loop.headers[0] ? { from, edge } : [])),
    );
  }

  /** A block that every entry into a loop passes last. It may also lead elsewhere, so it suits only what has no effect. */
  preheaderOf(loop: Loop<Block>): Block {
    return getOrInsert(this.#preheaders, loop, () => {
      const entrances = this.entrancesOf(loop);
      const [only, another] = entrances;
      const around = only && (this.#added.has(only.from) ? this.#added.get(only.from) : this.forest.loopOf(only.from));
      if (only && !another && !isPinned(only.edge) && around === loop.parent) return only.from;
      return this.#interpose(
        entrances.map(({ edge }) => edge),
        loop.parent,
      );
    });
  }

  /** A new block on each edge that leaves a loop. */
  splitExits(loop: Loop<Block>): Block[] {
    const exits = this.blocksOf(loop)
      .flatMap(edgesOf)
      .filter(({ target }) => !this.holds(loop, target));
    return exits.map((edge) => {
      let around = loop.parent;
      while (around && !this.holds(around, edge.target)) around = around.parent;
      return this.#interpose([edge], around);
    });
  }

  #interpose(edges: readonly Edge[], around: Loop<Block> | undefined): Block {
    const block = interpose(this.process, edges);
    this.#added.set(block, around);
    return block;
  }
}
