import { getOrInsert, present, type Resource } from "@wavestep/ir";
import TinyQueue from "tinyqueue";
import type { Task } from "./problem.js";
import type { ReservationTable } from "./reservation-table.js";

/** The tasks whose dependences are met, in a priority queue for each resource. Ties go to the problem's order. */
export class ReadyList {
  readonly #queues = new Map<Resource | undefined, TinyQueue<Task>>();
  /** The tasks that become ready at each later step. */
  readonly #arriving = new Map<number, Task[]>();
  readonly #unmet = new Map<Task, number>();
  readonly #compare: (a: Task, b: Task) => number;

  constructor(
    private readonly table: ReservationTable,
    urgency: (task: Task) => number,
  ) {
    const { problem } = table;
    const ranks = new Map(problem.tasks.map((task, rank) => [task, rank]));
    this.#compare = (a, b) => urgency(b) - urgency(a) || present(ranks.get(a)) - present(ranks.get(b));
    for (const task of problem.tasks) {
      this.#unmet.set(task, problem.incoming(task).length);
      if (problem.incoming(task).length === 0) this.#enqueue(task);
    }
  }

  /**
   * Offers the ready tasks whose resource has room, most urgent first. Those that can chain after a task that is placed
   * are offered in the same step, and those that are passed over come again in the next. Take the steps in order.
   */
  *at(step: number): Iterable<Task> {
    for (const task of this.#arriving.get(step) ?? []) this.#enqueue(task);
    for (let task = this.#next(step); task; task = this.#next(step)) {
      yield task;
      if (this.table.startOf(task) === undefined) this.#postpone(task, step + 1);
      else this.#release(task, step);
    }
  }

  /** A task with no resource goes first, so that whatever follows it competes with the rest. */
  #next(step: number): Task | undefined {
    const free = this.#queues.get(undefined)?.pop();
    if (free) return free;
    const heads = [...this.#queues].flatMap(([resource, queue]) =>
      this.table.hasRoom(resource, step) ? (queue.peek() ?? []) : [],
    );
    const [best] = heads.sort(this.#compare);
    return best && this.#queues.get(best.resource)?.pop();
  }

  #release(placed: Task, step: number): void {
    for (const { to } of this.table.problem.outgoing(placed)) {
      const unmet = present(this.#unmet.get(to)) - 1;
      this.#unmet.set(to, unmet);
      if (unmet > 0) continue;
      const earliest = this.table.earliest(to);
      if (earliest <= step) this.#enqueue(to);
      else this.#postpone(to, earliest);
    }
  }

  #enqueue(task: Task): void {
    getOrInsert(this.#queues, task.resource, () => new TinyQueue<Task>([], this.#compare)).push(task);
  }

  #postpone(task: Task, step: number): void {
    getOrInsert(this.#arriving, step, (): Task[] => []).push(task);
  }
}
