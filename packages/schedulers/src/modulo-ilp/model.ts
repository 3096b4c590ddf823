import { groupBy, LoopForest, maximum, present, sum } from "@wavestep/ir";
import type { LoopSolution, Problem, Task } from "../graph/problem.js";
import { dependencesOfLoop, earliestInRows } from "../graph/repetition.js";
import { LinearProgram, type Quantity, type Term } from "../ilp/linear-program.js";
import { ModuloTable } from "../modulo/table.js";

const isLimited = ({ resource }: Task): boolean => (resource?.limit ?? Infinity) < Infinity;

/**
 * Whether a loop has a schedule at one interval, with a start as a stage and a row (Eichenberger and Davidson 1997).
 *
 * Only the recurrences are modelled: any other dependence can be met afterwards, by delaying tasks for whole intervals.
 * A task on no recurrence that takes its unit for one step fits wherever there is room, so it is left out too.
 */
export class ModuloModel extends LinearProgram {
  /** For each limited task, whether it starts in each row. */
  readonly #rows = new Map<Task, Quantity[]>();

  constructor(
    private readonly problem: Problem,
    private readonly interval: number,
  ) {
    super();
    const dependences = dependencesOfLoop(problem);
    const outgoing = groupBy(dependences, ({ from }) => from);
    const successors = (task: Task | "entry"): readonly Task[] =>
      task === "entry" ? problem.tasks : (outgoing.get(task) ?? []).map(({ to }) => to);
    const forest = new LoopForest<Task | "entry">({ entry: "entry", successors });

    for (const task of problem.tasks.filter((it) => isLimited(it) && (forest.loopOf(it) || it.interval > 1)))
      this.#addRows(task);
    for (const [recurrence, tasks] of groupBy(problem.tasks, (task) => forest.loopOf(task))) {
      const horizon = sum(tasks, (task) => interval + maximum(outgoing.get(task) ?? [], ({ lag }) => lag));
      const starts = new Map(tasks.map((task) => [task, this.#start(task, horizon)]));
      for (const { from, to, lag, distance } of tasks.flatMap((task) => outgoing.get(task) ?? [])) {
        if (!recurrence.nodes.has(to)) continue;
        const later = present(starts.get(to)).map(([coefficient, quantity]): Term => [-coefficient, quantity]);
        this.atMost([...present(starts.get(from)), ...later], interval * distance - lag);
      }
    }
    this.#limitUnits();
  }

  solution(read: (quantity: Quantity) => number): LoopSolution {
    const { problem, interval } = this;
    const rows = new Map([...this.#rows].map(([task, choices]) => [task, choices.findIndex((it) => read(it) === 1)]));
    const table = new ModuloTable(interval);
    for (const [task, row] of rows) table.add(task, row);
    for (const task of problem.tasks.filter((it) => !rows.has(it))) {
      rows.set(task, present(table.firstFree(task, problem.depth(task))));
      table.add(task, present(rows.get(task)));
    }
    return earliestInRows(problem, interval, rows);
  }

  /** A schedule can be rotated, so the first task may as well be in row 0. */
  #addRows(task: Task): void {
    const isFirst = this.#rows.size === 0;
    const rows = Array.from({ length: this.interval }, (_, row) => (isFirst ? Number(row === 0) : this.variable(0, 1)));
    for (const sign of [1, -1])
      this.atMost(
        rows.map((row): Term => [sign, row]),
        sign,
      );
    this.#rows.set(task, rows);
  }

  #start(task: Task, horizon: number): Term[] {
    const rows = this.#rows.get(task);
    if (!rows) return [[1, this.variable(0, horizon)]];
    const stage = this.variable(0, Math.ceil(horizon / this.interval));
    return [[this.interval, stage], ...rows.map((isChosen, row): Term => [row, isChosen])];
  }

  #limitUnits(): void {
    for (const [{ limit }, tasks] of groupBy(this.#rows, ([{ resource }]) => resource)) {
      const busy = Array.from({ length: this.interval }, (): Term[] => []);
      for (const [task, rows] of tasks) {
        for (const [row, isChosen] of rows.entries())
          for (let age = 0; age < task.interval; age++) busy[(row + age) % this.interval]?.push([1, isChosen]);
      }
      for (const terms of busy) this.atMost(terms, limit);
    }
  }
}
