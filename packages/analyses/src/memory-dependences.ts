import {
  Affine,
  AffineForms,
  areApart,
  getOrInsert,
  hasSideEffect,
  letsOthersRun,
  Numbering,
  present,
  valuesOf,
  type AffineIndex,
  type Block,
  type Loop,
  type LoopForest,
  type Operation,
  type Process,
  type Value,
} from "@wavestep/ir";
import { defineAnalysis } from "@wavestep/pass-manager";
import { placesOf } from "./guards/effect-order.js";
import { inductionsOf } from "./inductions.js";
import { loops } from "./loops.js";

/**
 * How two accesses stand in a run. `{ loop, iterations }` has the later one that many iterations of a loop on, within
 * one iteration of each loop around that. "together" has them in one iteration of every loop that holds both.
 */
export type Separation = "together" | "unknown" | { readonly loop: Loop<Block>; readonly iterations: number };

/** An order that two effects of a loop must keep, `distance` iterations apart. */
export interface LoopDependence {
  readonly from: Operation;
  readonly to: Operation;
  readonly distance: number;
}

/** By default, no greater distance is looked for. */
export const farthest = 16;

/**
 * Which effects must keep their order. Two accesses of one memory are independent if their indices are affine and
 * differ by a constant, or in bits that no atom reaches, as `2i` and `2j + 1` do. Otherwise the worst is assumed.
 */
export class MemoryDependences {
  readonly #forms: AffineForms;
  readonly #homes = new Map<Operation | Value, Block>();
  readonly #strides = new Map<Loop<Block>, ReadonlyMap<Value, bigint>>();
  readonly #numbers = new Numbering<Operation | Loop<Block>>();
  readonly #answers = new Map<string, boolean>();
  readonly #indices = new Map<Operation, AffineIndex<Value> | undefined>();

  constructor(
    process: Process,
    private readonly forest: LoopForest<Block>,
  ) {
    this.#forms = new AffineForms(process);
    for (const block of process.blocks)
      for (const item of [...block.operations, ...valuesOf(block)]) this.#homes.set(item, block);
  }

  /** Whether swapping them could change what the design does. A call or an exchange may touch anything. */
  mayConflict(earlier: Operation, later: Operation, separation: Separation): boolean {
    if (!hasSideEffect(earlier) && !hasSideEffect(later)) return false;
    const [[ours], [theirs]] = [placesOf(earlier), placesOf(later)];
    if (letsOthersRun(earlier)) return letsOthersRun(later) || theirs !== undefined;
    if (letsOthersRun(later)) return ours !== undefined;
    if (ours === undefined || ours !== theirs) return false;
    const [first, second] = [this.#indexOf(earlier), this.#indexOf(later)];
    if (!first || !second) return true;

    if (first.sum.terms.size + second.sum.terms.size === 0) return !areApart(first, second);
    const numbers = this.#numbers;
    const key = `${numbers.of(earlier)} ${numbers.of(later)} ${typeof separation === "string" ? separation : [numbers.of(separation.loop), separation.iterations]}`;
    return getOrInsert(this.#answers, key, () =>
      mayMeet(first, second, this.#drift(this.#homeOf(earlier), this.#homeOf(later), separation)),
    );
  }

  /** The fewest iterations of a loop after which they may conflict, if that is at most `within`. */
  distance(earlier: Operation, later: Operation, loop: Loop<Block>, within = farthest): number | undefined {
    if (!this.mayConflict(earlier, later, "unknown")) return undefined;
    for (let iterations = 1; iterations <= within; iterations++)
      if (this.mayConflict(earlier, later, { loop, iterations })) return iterations;
    return undefined;
  }

  /** The orders that a loop's effects, given in the source's order, must keep. A pair has only its least distance. */
  inLoop(loop: Loop<Block>, operations: readonly Operation[], within = farthest): LoopDependence[] {
    const effects = operations.filter((it) => hasSideEffect(it) || placesOf(it).length > 0);
    return effects.flatMap((from, first) =>
      effects.flatMap((to, second) => {
        const distance =
          first < second && this.mayConflict(from, to, "together") ? 0 : this.distance(from, to, loop, within);
        return distance === undefined ? [] : [{ from, to, distance }];
      }),
    );
  }

  /** By how much each atom has changed from the one access to the other, if that is known. */
  #drift(from: Block, to: Block, separation: Separation): (atom: Value) => bigint | undefined {
    if (separation === "unknown") return () => undefined;
    if (separation === "together") {
      const left = this.forest.separating(from, to);
      return (atom) => (left?.nodes.has(this.#homeOf(atom)) ? undefined : 0n);
    }
    const { loop, iterations } = separation;
    const strides = getOrInsert(this.#strides, loop, () => inductionsOf(loop, this.#forms));
    return (atom) => {
      const stride = loop.nodes.has(this.#homeOf(atom)) ? strides.get(atom) : 0n;
      return stride === undefined ? undefined : stride * BigInt(iterations);
    };
  }

  #homeOf(item: Operation | Value): Block {
    return present(this.#homes.get(item));
  }

  #indexOf(operation: Operation): AffineIndex<Value> | undefined {
    return getOrInsert(this.#indices, operation, () => this.#forms.indexOf(operation));
  }
}

function mayMeet(
  first: AffineIndex<Value>,
  second: AffineIndex<Value>,
  driftOf: (atom: Value) => bigint | undefined,
): boolean {
  const moved = ({ sum, shift }: AffineIndex<Value>, share: bigint): AffineIndex<Value> => {
    const place = (atom: Value): Affine<Value> | undefined => {
      const drift = driftOf(atom);
      return drift === undefined ? undefined : new Affine(atom.width, share * drift, [[atom, 1n]]);
    };
    return { shift, sum: sum.substituted(place) };
  };
  return !areApart(moved(first, 0n), moved(second, 1n));
}

export const memoryDependences = defineAnalysis({
  name: "memory-dependences",
  summary: "Which accesses may touch one word, within an iteration and across iterations.",
  run: (process: Process, _, { analyse }): MemoryDependences => new MemoryDependences(process, analyse(loops, process)),
});
