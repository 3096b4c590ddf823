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

/** The places of a block at which a value is live. */
interface Span {
  readonly value: Value;
  first: number;
  readonly last: number;
}

/** A long block is cut into stretches of so many places, so that a question about one place need not read all of it. */
const stretchLength = 64;

/** For each stretch of a block, the spans that reach into it. */
function stretchesOf({ operations }: Block, liveAtEnd: Iterable<Value> = []): Span[][] {
  const spans = new Map<Value | undefined, Span>();
  const use = (value: Value, last: number): Span => getOrInsert(spans, value, () => ({ value, first: 0, last }));
  for (const value of liveAtEnd) use(value, operations.length);
  for (const [index, { result, operands }] of [...operations.entries()].reverse()) {
    const span = spans.get(result);
    if (span) span.first = index + 1;
    for (const operand of operands.filter(isValue)) use(operand, index);
  }
  const stretches: Span[][] = [];
  for (const span of spans.values()) {
    for (let at = Math.floor(span.first / stretchLength); at * stretchLength <= span.last; at++)
      (stretches[at] ??= []).push(span);
  }
  return stretches;
}

/** The places of a process, and the values that are live at them. */
export class Places {
  readonly #inBlocks = new Map<Block, Place[]>();
  readonly #onEdges = new Map<Edge, Place>();
  readonly #starts = new Map<Place, Map<string, Start>>();
  readonly #live = new Map<Place, Value[]>();
  readonly #stretches = new Map<Block, readonly (readonly Span[])[]>();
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
      const stretches = getOrInsert(this.#stretches, block, () => stretchesOf(block, this.#atTerminators.get(block)));
      const spans = stretches[Math.floor(index / stretchLength)] ?? [];
      return spans.filter(({ first, last }) => first <= index && index <= last).map(({ value }) => value);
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
