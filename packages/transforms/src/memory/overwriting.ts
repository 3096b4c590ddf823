import {
  conditionOf,
  edgesOf,
  flowOf,
  isWait,
  LoopForest,
  present,
  storageOf,
  type Block,
  type Edge,
  type Operation,
  type Process,
  type Storage,
} from "@wavestep/ir";
import { Accesses } from "./accesses.js";

/** How many operations a search looks at before it gives up. */
const reach = 1000;

/** Follows stores forwards, to see what becomes of their words. */
export class Overwriting {
  readonly forest: LoopForest<Block>;
  readonly accesses: Accesses;

  constructor(
    process: Process,
    private readonly isChosen: (storage: Storage) => boolean,
  ) {
    this.forest = new LoopForest(flowOf(process));
    this.accesses = new Accesses(process);
  }

  /** Ports are left alone: each write of one is an event that the outside sees. */
  mayGo(operation: Operation): boolean {
    const storage = operation.opcode === "store" || operation.opcode === "write" ? storageOf(operation) : undefined;
    return storage !== undefined && storage.kind !== "port" && !operation.attributes && this.isChosen(storage);
  }

  /**
   * Whether on every path another store replaces the one at a place before anything may read it. A path may also take
   * one of the edges `ends`, if nothing on the way may write the word either.
   */
  isOverwritten(block: Block, position: number, ends?: ReadonlySet<Edge>): boolean {
    const [store, { accesses }] = [present(block.operations[position]), this];
    const overwrites = (it: Operation): boolean =>
      it.opcode === store.opcode && !conditionOf(it) && accesses.areSame(it, store);
    const isInTheWay = (it: Operation): boolean =>
      (ends !== undefined || it.opcode !== store.opcode) && accesses.mayTouch(it, store);
    const reached = new Set([block]);
    let steps = 0;
    for (const current of reached) {
      const start = current === block ? position + 1 : 0;
      const operations = current.operations.slice(start, start + reach);
      const next = operations.find((it) => overwrites(it) || isInTheWay(it));
      if (next && !overwrites(next)) return false;
      if (next) continue;
      steps += operations.length + 1;
      const edges = edgesOf(current);
      if (steps > reach || edges.length === 0 || edges.some((it) => isWait(it) || this.forest.headedBy(it.target)))
        return false;
      for (const edge of edges) if (!ends?.has(edge)) reached.add(edge.target);
    }
    return true;
  }
}
