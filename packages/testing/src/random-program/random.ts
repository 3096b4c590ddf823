import { uniformBigInt } from "pure-rand/distribution/uniformBigInt";
import { uniformInt } from "pure-rand/distribution/uniformInt";
import { mersenne } from "pure-rand/generator/mersenne";
import type { RandomGenerator } from "pure-rand/types/RandomGenerator";

/** A weight, and a way to make something. It returns undefined where it does not apply. */
export type Alternative<T> = readonly [weight: number, make: () => T | undefined];

/** Seeded choices. */
export class Random {
  // The xorshift generators start with nearly the same values for neighbouring seeds; this one does not.
  private readonly generator: RandomGenerator;

  constructor(seed: number) {
    this.generator = mersenne(seed);
  }

  /** Both bounds are included. */
  integer(low: number, high: number): number {
    return uniformInt(this.generator, low, high);
  }

  bigInteger(low: bigint, high: bigint): bigint {
    return uniformBigInt(this.generator, low, high);
  }

  chance(percent: number): boolean {
    return this.integer(1, 100) <= percent;
  }

  tryPick<T>(items: readonly T[]): T | undefined {
    return items.length === 0 ? undefined : items[this.integer(0, items.length - 1)];
  }

  pick<T>(items: readonly T[]): T {
    const item = this.tryPick(items);
    if (item === undefined) throw new Error("There is nothing to pick from.");
    return item;
  }

  /** Makes from `low` to `high` items. */
  several<T>(low: number, high: number, make: (index: number) => T): T[] {
    return Array.from({ length: this.integer(low, high) }, (_, index) => make(index));
  }

  /** Draws by weight until an alternative applies. */
  choose<T>(alternatives: readonly Alternative<T>[]): T {
    const remaining = alternatives.filter(([weight]) => weight > 0);
    while (remaining.length > 0) {
      const total = remaining.reduce((sum, [weight]) => sum + weight, 0);
      let ticket = this.integer(1, total);
      const index = remaining.findIndex(([weight]) => (ticket -= weight) <= 0);
      const made = remaining.splice(index, 1)[0]?.[1]();
      if (made !== undefined) return made;
    }
    throw new Error("No alternative applies.");
  }
}
