import { getOrInsert, type Resource } from "@wavestep/ir";
import TinyQueue from "tinyqueue";
import { linkTasks, type Linked } from "./linked.js";
import type { Task } from "./problem.js";
import type { ReservationTable } from "./reservation-table.js";

interface Entry extends Linked<Entry> {
  readonly urgency: number;
  readonly rank: number;
  /** How many of the tasks that it depends on are placed, and the first step that those allow. */
  met: number;
  earliest: number;
}

const byUrgency = (a: Entry, b: Entry): number => b.urgency - a.urgency || a.rank - b.rank;

/** The tasks whose dependences are met, in a priority queue for each resource. Ties go to the problem's order. */
export class ReadyList {
  readonly #queues = new Map<Resource | undefined, TinyQueue<Entry>>();
  /** The tasks that become ready at each later step. */
  readonly #arriving = new Map<number, Entry[]>();

  constructor(
    private readonly table: ReservationTable,
    urgency: (task: Task) => number,
  ) {
    const entryFor = (task: Task, rank: number): Entry => ({
      task,
      before: [],
      after: [],
      urgency: urgency(task),
      rank,
      met: 0,
      earliest: 0,
    });
    for (const entry of linkTasks(table.problem, entryFor)) if (entry.before.length === 0) this.#enqueue(entry);
  }

  /**
   * Offers the ready tasks whose resource has room, most urgent first. Those that can chain after a task that is placed
   * are offered in the same step, and those that are passed over come again in the next. Take the steps in order.
   */
  *at(step: number): Iterable<Task> {
    for (const entry of this.#arriving.get(step) ?? []) this.#enqueue(entry);
    for (let entry = this.#next(step); entry; entry = this.#next(step)) {
      yield entry.task;
      const start = this.table.startOf(entry.task);
      if (start === undefined) this.#postpone(entry, step + 1);
      else this.#release(entry, start, step);
    }
  }

  /** A task with no resource goes first, so that whatever follows it competes with the rest. */
  #next(step: number): Entry | undefined {
    let best: Entry | undefined;
    for (const [resource, queue] of this.#queues) {
      const head = queue.peek();
      if (head && !resource) return queue.pop();
      if (head && (!best || byUrgency(head, best) < 0) && this.table.room(resource, step) > 0) best = head;
    }
    return best && this.#queues.get(best.task.resource)?.pop();
  }

  #release(placed: Entry, start: number, step: number): void {
    for (const { node, lag } of placed.after) {
      node.earliest = Math.max(node.earliest, start + lag);
      if (++node.met < node.before.length) continue;
      if (node.earliest <= step) this.#enqueue(node);
      else this.#postpone(node, node.earliest);
    }
  }

  #enqueue(entry: Entry): void {
    getOrInsert(this.#queues, entry.task.resource, () => new TinyQueue<Entry>([], byUrgency)).push(entry);
  }

  #postpone(entry: Entry, step: number): void {
    getOrInsert(this.#arriving, step, (): Entry[] => []).push(entry);
  }
}
