import { getOrInsert, type Resource } from "@wavestep/ir";
import type { Task } from "../graph/problem.js";

/** The use of a loop's limited resources. A row stands for all the steps that are a whole number of intervals apart. */
export class ModuloTable {
  readonly #rows = new Map<Resource, Task[][]>();

  constructor(private readonly interval: number) {}

  /** The first step of the next interval, from `from` on, at which a task has room. */
  firstFree(task: Task, from: number): number | undefined {
    const limit = task.resource?.limit ?? Infinity;
    for (let step = from; step < from + this.interval; step++) {
      const rows = this.#rowsOf(task, step);
      const laps = (age: number): number => 1 + Math.floor(age / this.interval);
      if (rows.every((row, age) => row.length + laps(age) <= limit)) return step;
    }
    return undefined;
  }

  add(task: Task, step: number): void {
    for (const row of this.#rowsOf(task, step)) row.push(task);
  }

  remove(task: Task, step: number): void {
    for (const row of this.#rowsOf(task, step)) row.splice(row.indexOf(task), 1);
  }

  /** Another task in a row that this one has made overfull. */
  rivalOf(task: Task, step: number): Task | undefined {
    const overfull = this.#rowsOf(task, step).find((row) => row.length > (task.resource?.limit ?? Infinity));
    return overfull?.find((other) => other !== task);
  }

  #rowsOf({ resource, interval: busy }: Task, step: number): Task[][] {
    if (!resource || resource.limit === Infinity) return [];
    const rows = getOrInsert(this.#rows, resource, (): Task[][] => []);
    return Array.from({ length: busy }, (_, age) => (rows[(step + age) % this.interval] ??= []));
  }
}
