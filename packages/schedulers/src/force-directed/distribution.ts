import { getOrInsert, maximum, type Resource } from "@wavestep/ir";
import type { Frame } from "./frames.js";

/**
 * A distribution graph: the units of one resource that each step is expected to need, if every task is as likely to start
 * at one step of its frame as at another. A task adds a trapezium, which is four numbers in the second difference.
 */
export class Distribution {
  readonly #curvature: Float64Array;
  /** The graph summed twice, from which the mean under any trapezium is again four numbers. */
  #sums: Float64Array | undefined;

  constructor(steps: number) {
    this.#curvature = new Float64Array(steps + 2);
  }

  /** Adds a task with this frame, or with `copies` of -1 takes it away. */
  spread(interval: number, earliest: number, latest: number, copies = 1): void {
    const probability = copies / (latest - earliest + 1);
    this.#bend(earliest, probability);
    this.#bend(earliest + interval, -probability);
    this.#bend(latest + 1, -probability);
    this.#bend(latest + 1 + interval, probability);
    this.#sums = undefined;
  }

  levels(): Float64Array {
    return summed(summed(this.#curvature));
  }

  peak(): number {
    let [slope, level, peak] = [0, 0, 0];
    for (const bend of this.#curvature) peak = Math.max(peak, (level += slope += bend));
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

  #bend(step: number, amount: number): void {
    this.#curvature[step] = (this.#curvature[step] ?? 0) + amount;
  }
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
