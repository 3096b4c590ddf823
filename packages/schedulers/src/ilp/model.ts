import { groupBy, present, type Resource } from "@wavestep/ir";
import type { Problem, Solution, Task } from "../graph/problem.js";
import { LinearProgram, type Quantity, type Term } from "./linear-program.js";

/**
 * The time-indexed model of Gajski et al. 1992, Eq. 7.2 to 7.4. Its variables say whether a task has started by a step,
 * not at it. Each dependence is then one row of two terms for each step, which is much tighter than the book's one row.
 */
export class TimeIndexedModel extends LinearProgram {
  readonly #started = new Map<Task, { readonly first: number; readonly variables: readonly Quantity[] }>();

  constructor(
    private readonly problem: Problem,
    private readonly horizon: number,
  ) {
    super();
    for (const task of problem.tasks) {
      const variables = Array.from({ length: mobilityOf(problem, task, horizon) }, () => this.variable(0, 1));
      this.#started.set(task, { first: problem.depth(task), variables });
      this.#follow(task, task, -1);
    }
    for (const { from, to, lag } of problem.dependences) this.#follow(from, to, lag);
    for (const { from, to, steps } of problem.maxima) this.#follow(to, from, -steps);
  }

  /** 1 if the task has started by this step. */
  started(task: Task, step: number): Quantity {
    const { first, variables } = present(this.#started.get(task));
    return step < first ? 0 : (variables[step - first] ?? 1);
  }

  /** At no step are more of a resource's tasks under way than it has units. */
  limitUnits(unitsOf: (resource: Resource) => Quantity): void {
    for (const [resource, tasks] of groupBy(this.problem.tasks, (task) => task.resource)) {
      const units = unitsOf(resource);
      for (let step = 0; step < this.horizon && units !== Infinity; step++) {
        const busy = tasks.flatMap((task): Term[] => [
          [1, this.started(task, step)],
          [-1, this.started(task, step - task.interval)],
        ]);
        this.atMost([...busy, [-1, units]], 0);
      }
    }
  }

  solution(read: (quantity: Quantity) => number): Solution {
    const starts = [...this.#started].map(
      ([task, { first, variables }]) => [task, first + variables.filter((it) => read(it) === 0).length] as const,
    );
    return { start: new Map(starts) };
  }

  /** If `to` has started by a step, `from` had started `lag` steps before. */
  #follow(from: Task, to: Task, lag: number): void {
    const { first, variables } = present(this.#started.get(to));
    for (let step = first; step <= first + variables.length; step++) {
      this.atMost(
        [
          [1, this.started(to, step)],
          [-1, this.started(from, step - lag)],
        ],
        0,
      );
    }
  }
}

function mobilityOf(problem: Problem, task: Task, horizon: number): number {
  return horizon - problem.height(task) - problem.depth(task);
}

export function variablesNeeded(problem: Problem, horizon: number): number {
  return problem.tasks.reduce((sum, task) => sum + mobilityOf(problem, task, horizon), 0);
}
