import { getOrInsert, maximum, type Resource } from "@wavestep/ir";
import type { Problem, Solution, Task } from "./problem.js";

/** Limits to use in place of the resources' own. */
export type Limits = ReadonlyMap<Resource, number>;

/** A schedule in the making, which takes only placements that meet the dependences and the limits. */
export class ReservationTable {
  readonly #start = new Map<Task, number>();
  readonly #used = new Map<Resource, number[]>();
  /** For each resource and full step, a later step that may not be full. */
  readonly #skips = new Map<Resource, number[]>();

  constructor(
    readonly problem: Problem,
    private readonly limits?: Limits,
  ) {}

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

  /** How many more tasks a resource can take at a step. */
  room(resource: Resource | undefined, step: number): number {
    return resource
      ? (this.limits?.get(resource) ?? resource.limit) - (this.#used.get(resource)?.[step] ?? 0)
      : Infinity;
  }

  /** Starts a task at a step, if its dependences and its resource allow that. */
  tryPlace(task: Task, step: number): boolean {
    const { resource, interval } = task;
    for (let at = step; at < step + interval; at++) if (this.room(resource, at) <= 0) return false;
    if (this.#start.has(task) || step < this.earliest(task)) return false;
    this.#start.set(task, step);
    if (!resource) return true;
    const used = getOrInsert(this.#used, resource, (): number[] => []);
    for (let at = step; at < step + interval; at++) used[at] = (used[at] ?? 0) + 1;
    return true;
  }

  /** Starts a task at the first step, from `from` on, that allows it. All that it depends on must be placed. */
  placeFirst(task: Task, from = 0): void {
    let step = Math.max(from, this.earliest(task));
    if (step === Infinity || this.#start.has(task))
      throw new Error(`${task.name} is placed twice, or before what it depends on`);
    while (!this.tryPlace(task, step)) step = this.#firstWithRoom(task.resource, step + 1);
  }

  solution(): Solution {
    return { start: this.#start };
  }

  #firstWithRoom(resource: Resource | undefined, from: number): number {
    const skips = resource ? getOrInsert(this.#skips, resource, (): number[] => []) : [];
    const passed: number[] = [];
    let step = from;
    for (; this.room(resource, step) <= 0; step = skips[step] ?? step + 1) passed.push(step);
    for (const full of passed) skips[full] = step;
    return step;
  }
}

/** Starts each task, in an order that respects the dependences, at the first step that has room for it. */
export function placeInOrder(problem: Problem, order: readonly Task[], limits?: Limits): Solution {
  const table = new ReservationTable(problem, limits);
  for (const task of order) table.placeFirst(task);
  return table.solution();
}
