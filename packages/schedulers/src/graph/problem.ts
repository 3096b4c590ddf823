import { groupBy, maximum, present, type Operation, type Resource } from "@wavestep/ir";

/** An operation, as a graph scheduler sees it. */
export interface Task {
  readonly name: string;
  /** The units or memory ports that it competes for. Wiring and glue logic have none. */
  readonly resource?: Resource;
  /** Steps from its start to its result. With 0, its result is ready within its own step. */
  readonly latency: number;
  /** The steps for which it occupies its resource. */
  readonly interval: number;
  /** The operation that it stands for, if the problem comes from a design. */
  readonly operation?: Operation;
}

/** `to` must start at least `lag` steps after `from`. A lag of 0 allows chaining. */
export interface Dependence {
  readonly from: Task;
  readonly to: Task;
  readonly lag: number;
  /** A value that flows, an order of effects that must hold, or a chain that must be broken. */
  readonly kind: "data" | "order" | "chain";
}

/** The step, from 0, at which each task starts. */
export interface Solution {
  readonly start: ReadonlyMap<Task, number>;
}

/**
 * A graph to schedule. The clock is already in it, as lags, so a solution is legal exactly when it meets every
 * dependence and, at every step, every resource's limit.
 */
export class Problem {
  readonly #incoming: ReadonlyMap<Task, readonly Dependence[]>;
  readonly #outgoing: ReadonlyMap<Task, readonly Dependence[]>;

  constructor(
    /** Each after those that it depends on. */
    readonly tasks: readonly Task[],
    readonly dependences: readonly Dependence[],
  ) {
    this.#incoming = groupBy(dependences, ({ to }) => to);
    this.#outgoing = groupBy(dependences, ({ from }) => from);
  }

  incoming(task: Task): readonly Dependence[] {
    return this.#incoming.get(task) ?? [];
  }

  outgoing(task: Task): readonly Dependence[] {
    return this.#outgoing.get(task) ?? [];
  }

  /** The tasks with a resource that use a task's result, directly or through wiring and glue logic. */
  consumers(task: Task): Task[] {
    const reached = new Set([task]);
    for (const through of reached) {
      if (through !== task && through.resource) continue;
      for (const { to, kind } of this.outgoing(through)) if (kind === "data") reached.add(to);
    }
    return [...reached].filter((other) => other !== task && other.resource);
  }

  /** For each task, the longest path to it: its start as soon as possible, with no limits. */
  depths(): Map<Task, number> {
    const depths = new Map<Task, number>();
    for (const task of this.tasks)
      depths.set(
        task,
        maximum(this.incoming(task), ({ from, lag }) => present(depths.get(from)) + lag),
      );
    return depths;
  }

  /** For each task, the longest path from its start to the last result. */
  heights(): Map<Task, number> {
    const heights = new Map<Task, number>();
    for (const task of this.tasks.toReversed()) {
      heights.set(
        task,
        maximum(this.outgoing(task), ({ to, lag }) => lag + present(heights.get(to)), task.latency),
      );
    }
    return heights;
  }
}
