import {
  getOrInsert,
  isValue,
  liveAtTerminators,
  Numbering,
  type Block,
  type Edge,
  type Element,
  type Process,
  type Value,
} from "@wavestep/ir";
import type { Underway } from "../control-flow/signal.js";

/**
 * Where a state mark can stand: before an operation, before a terminator, or on an edge. There is one object for each.
 */
export interface Place {
  /** On an edge, its target. */
  readonly block: Block;
  /** How many of the block's operations are behind it. */
  readonly index: number;
  readonly edge?: Edge;
}

/** What a state begins with. There is one object for each. */
export interface Start {
  /** Never on an edge. */
  readonly place: Place;
  /** The live values that are still in flight, or arriving. */
  readonly underway: ReadonlyMap<Value, Underway>;
  readonly awaits?: Process;
}

/** The operation or the terminator that comes after a place. */
export function elementAt({ block, index }: Place): Element {
  return block.operations[index] ?? block.terminator;
}

/** The places of a process, and the values that are live at them. */
export class Places {
  readonly #inBlocks = new Map<Block, Place[]>();
  readonly #onEdges = new Map<Edge, Place>();
  readonly #starts = new Map<Place, Map<string, Start>>();
  readonly #live = new Map<Place, Value[]>();
  readonly #numbers = new Numbering<unknown>();
  readonly #atTerminators: ReadonlyMap<Block, ReadonlySet<Value>>;

  constructor(process: Process) {
    this.#atTerminators = liveAtTerminators(process);
  }

  at(block: Block, index = 0): Place {
    return (getOrInsert(this.#inBlocks, block, (): Place[] => [])[index] ??= { block, index });
  }

  on(edge: Edge): Place {
    return getOrInsert(this.#onEdges, edge, () => ({ block: edge.target, index: 0, edge }));
  }

  liveAt({ block, index }: Place): readonly Value[] {
    return getOrInsert(this.#live, this.at(block, index), () => {
      const live = new Set(this.#atTerminators.get(block));
      for (const { result, operands } of block.operations.slice(index).reverse()) {
        if (result) live.delete(result);
        for (const operand of operands.filter(isValue)) live.add(operand);
      }
      return [...live];
    });
  }

  /** `underway` is in the order of `liveAt`. */
  startAt({ block, index }: Place, underway: Start["underway"] = new Map(), awaits?: Process): Start {
    const place = this.at(block, index);
    const flights = [...underway].map(([value, { operation, age, unit }]) => [
      this.#numbers.of(value),
      this.#numbers.of(operation),
      age,
      unit,
    ]);
    const starts = getOrInsert(this.#starts, place, () => new Map<string, Start>());
    return getOrInsert(starts, [awaits !== undefined, ...flights].join(" "), () => ({ place, underway, awaits }));
  }
}
