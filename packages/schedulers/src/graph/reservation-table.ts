import { getOrInsert, maximum, type Resource } from "@wavestep/ir";
import type { Problem, Solution, Task } from "./problem.js";

/** A schedule in the making, which takes only placements that are legal. */
export class ReservationTable {
  readonly #start = new Map<Task, number>();
  readonly #used = new Map<Resource, number[]>();

  constructor(readonly problem: Problem) {}

  get complete(): boolean {
    return this.#start.size === this.problem.tasks.length;
  }

  startOf(task: Task): number | undefined {
    return this.#start.get(task);
  }

  /** The first step that a task's dependences allow; `Infinity` until all that it depends on are placed. */
  earliest(task: Task): number {
    return maximum(this.problem.incoming(task), ({ from, lag }) => (this.#start.get(from) ?? Infinity) + lag);
  }

  hasRoom(resource: Resource | undefined, step: number): boolean {
    return !resource || (this.#used.get(resource)?.[step] ?? 0) < resource.limit;
  }

  /** Starts a task at a step, if its dependences and its resource allow that. */
  tryPlace(task: Task, step: number): boolean {
    const { resource, interval } = task;
    const steps = Array.from({ length: interval }, (_, offset) => step + offset);
    if (this.#start.has(task) || step < this.earliest(task) || !steps.every((at) => this.hasRoom(resource, at)))
      return false;
    const used = resource ? getOrInsert(this.#used, resource, (): number[] => []) : [];
    if (resource) for (const at of steps) used[at] = (used[at] ?? 0) + 1;
    this.#start.set(task, step);
    return true;
  }

  solution(): Solution {
    return { start: this.#start };
  }
}
