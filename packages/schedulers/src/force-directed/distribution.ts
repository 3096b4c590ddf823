import { getOrInsert, maximum, type Resource } from "@wavestep/ir";
import type { Frame } from "./frames.js";

/**
 * A distribution graph: the units of one resource that each step is expected to need, if every task is as likely to
 * start at one step of its frame as at another. That is the sum of `1 / (latest - earliest + 1)` over each start of
 * each task that would occupy the step (Gajski et al. 1992, §7.2.1). A task adds a trapezium, which is four numbers in
 * the second difference.
 */
export class Distribution {
  readonly #curvature: Float64Array;
  readonly #supposed: Float64Array;
  /** The graph summed twice, from which the mean under any trapezium is again four numbers. */
  #sums: Float64Array | undefined;

  constructor(steps: number) {
    this.#curvature = new Float64Array(steps + 2);
    this.#supposed = new Float64Array(steps + 2);
  }

  /** Adds a task with this frame. All must be added before any load is asked for. */
  spread(interval: number, earliest: number, latest: number): void {
    addTrapezium(this.#curvature, interval, earliest, latest, 1);
  }

  /** Adds a task, or with `copies` of -1 takes it away, only for the next call of `peak`. */
  suppose(interval: number, earliest: number, latest: number, copies: number): void {
    addTrapezium(this.#supposed, interval, earliest, latest, copies);
  }

  levels(): Float64Array {
    return summed(summed(this.#curvature));
  }

  peak(): number {
    const curvature = this.#curvature;
    const supposed = this.#supposed;
    let peak = 0;
    for (let step = 0, slope = 0, level = 0; step < curvature.length; step++) {
      slope += (curvature[step] ?? 0) + (supposed[step] ?? 0);
      level += slope;
      if (level > peak) peak = level;
      supposed[step] = 0;
    }
    return peak;
  }

  /** The graph's sum over the steps that a task occupies, on average over the starts of a frame. */
  load(interval: number, earliest: number, latest: number): number {
    const sums = (this.#sums ??= summed(summed(this.levels())));
    const upTo = (step: number): number => (step < 0 ? 0 : (sums[step] ?? 0));
    return (
      (upTo(latest + interval - 1) - upTo(latest - 1) - upTo(earliest + interval - 2) + upTo(earliest - 2)) /
      (latest - earliest + 1)
    );
  }
}

function addTrapezium(
  curvature: Float64Array,
  interval: number,
  earliest: number,
  latest: number,
  copies: number,
): void {
  const probability = copies / (latest - earliest + 1);
  bend(curvature, earliest, probability);
  bend(curvature, earliest + interval, -probability);
  bend(curvature, latest + 1, -probability);
  bend(curvature, latest + 1 + interval, probability);
}

function bend(curvature: Float64Array, step: number, amount: number): void {
  curvature[step] = (curvature[step] ?? 0) + amount;
}

function summed(numbers: Float64Array): Float64Array {
  let sum = 0;
  return numbers.map((number) => (sum += number));
}

export function distributionsOf(frames: readonly Frame[]): Map<Resource, Distribution> {
  const steps = maximum(frames, ({ latest, task }) => latest + task.interval);
  const distributions = new Map<Resource, Distribution>();
  for (const { task, earliest, latest } of frames) {
    if (task.resource)
      getOrInsert(distributions, task.resource, () => new Distribution(steps)).spread(task.interval, earliest, latest);
  }
  return distributions;
}
