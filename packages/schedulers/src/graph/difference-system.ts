import { present, WavestepError } from "@wavestep/ir";
import type { Problem, Solution, Task } from "./problem.js";

interface Variable {
  readonly task: Task;
  start: number;
  readonly constraints: { readonly to: Variable; readonly lag: number }[];
}

/**
 * Constraints of the form `start(to) >= start(from) + lag`, with their least solution kept up to date. That solution
 * has every task as early as it can be, so it is optimal for the latency. It starts with a problem's dependences and
 * maxima.
 */
export class DifferenceSystem {
  readonly #variables: ReadonlyMap<Task, Variable>;
  readonly #undoers: (() => void)[] = [];

  /** Throws if the maximum distances cannot be met. */
  constructor(problem: Problem) {
    this.#variables = new Map(
      problem.tasks.map((task) => [task, { task, start: problem.depth(task), constraints: [] }]),
    );
    for (const { from, to, lag } of problem.dependences)
      this.#variable(from).constraints.push({ to: this.#variable(to), lag });
    for (const { from, to, steps, location } of problem.maxima) {
      if (this.require(to, from, -steps)) continue;
      let least = steps + 1;
      while (!this.require(to, from, -least)) least++;
      throw new WavestepError(
        `${to.name} cannot start within ${steps} steps of ${from.name}; the least possible is ${least}`,
        location,
      );
    }
  }

  /** A point that `rewind` can go back to. */
  get mark(): number {
    return this.#undoers.length;
  }

  get constraints(): { from: Task; to: Task; lag: number }[] {
    return [...this.#variables.values()].flatMap(({ task, constraints }) =>
      constraints.map(({ to, lag }) => ({ from: task, to: to.task, lag })),
    );
  }

  startOf(task: Task): number {
    return this.#variable(task).start;
  }

  /** Adds a constraint, unless it contradicts the others: that is, unless it pushes its own source later. */
  require(from: Task, to: Task, lag: number): boolean {
    const { mark } = this;
    const source = this.#variable(from);
    source.constraints.push({ to: this.#variable(to), lag });
    this.#undoers.push(() => source.constraints.pop());
    const pending = new Set([source]);
    for (const variable of pending) {
      pending.delete(variable);
      for (const { to: next, lag: steps } of variable.constraints) {
        const old = next.start;
        if (old >= variable.start + steps) continue;
        if (next === source) {
          this.rewind(mark);
          return false;
        }
        next.start = variable.start + steps;
        this.#undoers.push(() => (next.start = old));
        pending.add(next);
      }
    }
    return true;
  }

  rewind(mark: number): void {
    while (this.#undoers.length > mark) this.#undoers.pop()?.();
  }

  solution(): Solution {
    return { start: new Map([...this.#variables].map(([task, { start }]) => [task, start])) };
  }

  #variable(task: Task): Variable {
    return present(this.#variables.get(task));
  }
}
