import { getOrInsert, maximum, present } from "@wavestep/ir";
import type { Task } from "../graph/problem.js";
import type { Placement, Slot } from "../local-search/placement.js";
import { Profile } from "../local-search/profile.js";

export interface Weights {
  readonly registerCost: number;
  readonly busCost: number;
}

/**
 * The weighted sum of units, registers and buses. A result needs a register at each clock edge before its last use, and
 * a unit needs a bus for each of two operands and one for its result in the step that it starts.
 */
export class DatapathCost {
  readonly #parts: readonly { readonly weight: number; readonly profile: Profile }[];
  readonly #registers: Profile;
  readonly #starts: Profile;
  readonly #consumers = new Map<Slot, Slot[]>();
  /** For each task, itself and the tasks whose results it uses. */
  readonly #values = new Map<Slot, Slot[]>();

  constructor(
    private readonly placement: Placement,
    { registerCost, busCost }: Weights,
  ) {
    const { problem, slots, profiles, horizon } = placement;
    [this.#registers, this.#starts] = [new Profile(horizon), new Profile(horizon)];
    this.#parts = [
      ...profiles.map(({ resource, profile }) => ({ weight: resource.cost, profile })),
      { weight: registerCost, profile: this.#registers },
      { weight: 3 * busCost, profile: this.#starts },
    ];
    const slotOf = new Map<Task, Slot>(slots.map((slot) => [slot.task, slot]));
    for (const { from, to } of registerCost > 0 ? problem.dependences.filter(({ kind }) => kind === "data") : []) {
      const [producer, consumer] = [present(slotOf.get(from)), present(slotOf.get(to))];
      getOrInsert(this.#consumers, producer, (): Slot[] => []).push(consumer);
      getOrInsert(this.#values, producer, () => [producer]);
      getOrInsert(this.#values, consumer, () => [consumer]).push(producer);
    }
    for (const slot of slots) {
      this.#hold(slot, 1);
      if (slot.profile) this.#starts.add(slot.start, slot.start + 1, 1);
    }
  }

  get total(): number {
    return this.#parts.reduce((sum, { weight, profile }) => sum + weight * profile.peak, 0);
  }

  /** The total, less credit for each peak that few steps reach. That gives the search a slope between peaks. */
  get smoothed(): number {
    return this.#parts.reduce((sum, { weight, profile }) => sum + weight * (profile.peak - 1 + profile.plateau), 0);
  }

  get greatestWeight(): number {
    return maximum(this.#parts, ({ weight }) => weight);
  }

  move(slot: Slot, start: number): void {
    const values = this.#values.get(slot) ?? [];
    for (const value of values) this.#hold(value, -1);
    if (slot.profile) this.#starts.add(slot.start, slot.start + 1, -1);
    this.placement.move(slot, start);
    if (slot.profile) this.#starts.add(start, start + 1, 1);
    for (const value of values) this.#hold(value, 1);
  }

  #hold(producer: Slot, change: 1 | -1): void {
    const ready = producer.start + Math.max(0, producer.task.duration - 1);
    this.#registers.add(
      ready,
      maximum(this.#consumers.get(producer) ?? [], ({ start }) => start),
      change,
    );
  }
}
