import {
  conditionOf,
  DominatorTree,
  edgesOf,
  flowOf,
  isWait,
  LoopForest,
  newValue,
  orderBlocks,
  present,
  storageOf,
  valuesOf,
  type Block,
  type Edge,
  type Operand,
  type Operation,
  type Process,
  type Storage,
  type Store,
} from "@wavestep/ir";
import { defineTransform } from "@wavestep/pass-manager";
import { z } from "zod";
import { Accesses } from "./accesses.js";

/** Ports are left alone: each write of one is an event that the outside sees. */
export const deadStores = defineTransform({
  name: "dead-stores",
  summary: "Removes stores that are overwritten before anything reads them, and merges those on paths that join.",
  options: z.object({
    merge: z
      .boolean()
      .default(true)
      .describe("Whether stores to one word on all the paths into a block become one in it."),
  }),
  run: (module, { merge }) => module.processes.filter((process) => removeStores(process, merge)).length > 0,
});

/** How many operations a search looks at before it gives up. */
const reach = 1000;

export function removeStores(
  process: Process,
  merges: boolean,
  isChosen: (storage: Storage) => boolean = () => true,
): boolean {
  const ordered = orderBlocks(process);
  const stores = new Stores(process, isChosen);
  const removed = stores.removeOverwritten();
  return (merges && stores.mergeAtJoins()) || removed || ordered;
}

interface Site {
  readonly block: Block;
  readonly store: Operation;
}

class Stores {
  readonly #forest: LoopForest<Block>;
  readonly #tree: DominatorTree<Block>;
  readonly #accesses: Accesses;

  constructor(
    private readonly process: Process,
    private readonly isChosen: (storage: Storage) => boolean,
  ) {
    this.#forest = new LoopForest(flowOf(process));
    this.#tree = new DominatorTree(flowOf(process));
    this.#accesses = new Accesses(process);
  }

  removeOverwritten(): boolean {
    const dead = new Set<Operation>();
    for (const block of this.#forest.order) {
      for (const [index, store] of block.operations.entries())
        if (this.#isCandidate(store) && this.#isOverwritten({ block, store }, index)) dead.add(store);
    }
    for (const block of this.process.blocks) block.operations = block.operations.filter((it) => !dead.has(it));
    return dead.size > 0;
  }

  mergeAtJoins(): boolean {
    const homes = new Map<Operand, Block>(
      this.process.blocks.flatMap((block) => valuesOf(block).map((it) => [it, block])),
    );
    let changed = false;
    for (const join of this.#forest.order.filter(
      (it) => !this.#forest.headedBy(it) && this.#sourcesOf(it).length > 1,
    )) {
      const ways = [...new Set(this.#sourcesOf(join))].flatMap((from) =>
        edgesOf(from).flatMap((edge) => (edge.target === join ? { edge, trail: this.#trailTo(from) } : [])),
      );
      const candidates = ways[0]?.trail.flatMap(({ operations }) => operations.toReversed()) ?? [];
      for (const store of candidates.filter((it) => it.opcode === "store").filter((it) => this.#isCandidate(it))) {
        const sites = ways.map(({ trail }) => this.#lastStore(trail, store));
        if (!sites.every((site) => site !== undefined) || new Set(sites.map((it) => it.store)).size < 2) continue;
        if (!sites.every((site) => this.#isOverwritten(site, site.block.operations.indexOf(site.store), join)))
          continue;
        const isKnownThere = (index: Operand): boolean =>
          index.kind === "constant" || this.#isAbove(homes.get(index), join);
        this.#sink(
          store,
          sites,
          ways.map(({ edge }) => edge),
          isKnownThere,
        );
        changed = true;
      }
    }
    return changed;
  }

  #sink(model: Store, sites: readonly Site[], edges: readonly Edge[], isKnownThere: (index: Operand) => boolean): void {
    const join = present(edges[0]).target;
    const passed = (position: number, name: string): Operand => {
      const operands = sites.map(({ store }) => present(store.operands[position]));
      const parameter = newValue(name, present(operands[0]).width);
      edges.forEach((edge, index) => (edge.arguments = [...edge.arguments, present(operands[index])]));
      join.parameters = [...join.parameters, parameter];
      return parameter;
    };
    const index = sites.map(({ store }) => present(store.operands[0])).find(isKnownThere) ?? passed(0, "index");
    join.operations = [{ ...model, operands: [index, passed(1, `${model.storage.name}.word`)] }, ...join.operations];
    for (const { block, store } of sites) block.operations = block.operations.filter((it) => it !== store);
  }

  #isAbove(home: Block | undefined, block: Block): boolean {
    return home !== undefined && home !== block && this.#tree.dominates(home, block);
  }

  #sourcesOf(block: Block): readonly Block[] {
    return present(this.#tree.predecessors.get(block));
  }

  /** A block, and before it those that are the only way to it. */
  #trailTo(block: Block): Block[] {
    const trail = [block];
    for (const last of trail) {
      const [only, another] = this.#sourcesOf(last);
      if (only && !another && trail.length < 8) trail.push(only);
    }
    return trail;
  }

  /** The last thing on a trail that touches a store's word, if that is a store to just that word. */
  #lastStore(trail: readonly Block[], like: Operation): Site | undefined {
    for (const block of trail) {
      const store = block.operations.findLast((it) => this.#accesses.mayTouch(it, like));
      if (store) return this.#overwrites(store, like) && this.#isCandidate(store) ? { block, store } : undefined;
    }
    return undefined;
  }

  #isCandidate(operation: Operation): boolean {
    const storage = operation.opcode === "store" || operation.opcode === "write" ? storageOf(operation) : undefined;
    return storage !== undefined && storage.kind !== "port" && !operation.attributes && this.isChosen(storage);
  }

  #overwrites(later: Operation, store: Operation): boolean {
    return later.opcode === store.opcode && !conditionOf(later) && this.#accesses.areSame(later, store);
  }

  /**
   * Whether on every path another store replaces it before anything may read it. A path may also end at `join`, if
   * nothing on the way may write the word either.
   */
  #isOverwritten({ block, store }: Site, position: number, join?: Block): boolean {
    const reached = new Set([block]);
    let steps = 0;
    for (const current of reached) {
      const start = current === block ? position + 1 : 0;
      const operations = current.operations.slice(start, start + reach);
      const isInTheWay = (it: Operation): boolean =>
        (join !== undefined || it.opcode !== store.opcode) && this.#accesses.mayTouch(it, store);
      const next = operations.find((it) => this.#overwrites(it, store) || isInTheWay(it));
      if (next && !this.#overwrites(next, store)) return false;
      if (next) continue;
      steps += operations.length + 1;
      const edges = edgesOf(current);
      if (steps > reach || edges.length === 0 || edges.some((it) => isWait(it) || this.#forest.headedBy(it.target)))
        return false;
      for (const { target } of edges) if (target !== join) reached.add(target);
    }
    return true;
  }
}
