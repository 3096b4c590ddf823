import { maximum, present, type Location, type Operation, type Resource } from "@wavestep/ir";

/** An operation, as a graph scheduler sees it. */
export interface Task {
  /** No other task of its problem has it. */
  readonly name: string;
  /** What it does, such as "mul". */
  readonly label: string;
  /** The units or memory ports that it competes for. Wiring and glue logic have none. */
  readonly resource?: Resource;
  /** Steps from its start to its result. With 0, its result is ready within its own step. */
  readonly latency: number;
  /** The steps for which it occupies its resource. */
  readonly interval: number;
  /** The steps that the schedule must have from its start on. */
  readonly duration: number;
  /** The bits of its result. */
  readonly width: number;
  readonly location?: Location;
  /** The operation that it stands for, if the problem comes from a design. */
  readonly operation?: Operation;
}

/** `to` must start at least `lag` steps after `from`. A lag of 0 allows chaining. */
export interface Dependence {
  readonly from: Task;
  readonly to: Task;
  readonly lag: number;
  /** A value that flows, an order of effects, a chain that must be broken, or a least distance that was stated. */
  readonly kind: "data" | "order" | "chain" | "timing";
}

/** `to` must start at most `steps` steps after `from`. */
export interface MaximumDistance {
  readonly from: Task;
  readonly to: Task;
  readonly steps: number;
  readonly location?: Location;
}

/** A dependence of a loop on what it did `distance` iterations before. */
export interface CarriedDependence extends Dependence {
  readonly distance: number;
}

export interface Solution {
  /** The step, from 0, at which each task starts. */
  readonly start: ReadonlyMap<Task, number>;
  /** For a loop: the steps from the start of one iteration to the start of the next. */
  readonly interval?: number;
  /** What an exact solver has proved that no schedule can go below. */
  readonly proved?: { readonly latency?: number; readonly cost?: number; readonly interval?: number };
}

export interface LoopSolution extends Solution {
  readonly interval: number;
}

export interface ProblemDetails {
  readonly name?: string;
  readonly location?: Location;
  readonly deadline?: number;
  readonly maxima?: readonly MaximumDistance[];
  readonly carried?: readonly CarriedDependence[];
  readonly leastInterval?: number;
  readonly isLoop?: boolean;
}

interface Vertex {
  readonly incoming: Dependence[];
  readonly outgoing: Dependence[];
  readonly successors: { readonly vertex: Vertex; readonly lag: number }[];
  depth: number;
  height: number;
}

/**
 * A graph to schedule. The clock is already in it, as lags, so a solution is legal exactly when it meets every
 * dependence, every maximum distance, the deadline and, at every step, every resource's limit. One with an interval
 * must also meet the carried dependences, and the limits with all its iterations together.
 */
export class Problem {
  readonly name: string;
  readonly location: Location | undefined;
  /** The most steps that the schedule may have. */
  readonly deadline: number | undefined;
  /** Only a scheduler that says that it honours these is given any. */
  readonly maxima: readonly MaximumDistance[];
  /** They do not constrain one iteration, only how soon the next can start. */
  readonly carried: readonly CarriedDependence[];
  /** A loop may not start its iterations more often than this. */
  readonly leastInterval: number;
  /** Whether it repeats. It may do so without any carried dependence. */
  readonly isLoop: boolean;
  readonly resources: readonly Resource[];
  /** The steps that the dependences alone need. */
  readonly criticalPath: number;
  readonly #vertices = new Map<Task, Vertex>();

  constructor(
    /** Each after those that it depends on. */
    readonly tasks: readonly Task[],
    readonly dependences: readonly Dependence[],
    details: ProblemDetails = {},
  ) {
    this.name = details.name ?? "graph";
    this.location = details.location;
    this.deadline = details.deadline;
    this.maxima = details.maxima ?? [];
    this.carried = details.carried ?? [];
    this.leastInterval = details.leastInterval ?? 1;
    this.isLoop = details.isLoop === true || this.carried.length > 0;
    this.resources = [...new Set(tasks.map(({ resource }) => resource))].filter((resource) => resource !== undefined);
    for (const task of tasks)
      this.#vertices.set(task, { incoming: [], outgoing: [], successors: [], depth: 0, height: task.duration });
    for (const dependence of dependences) {
      const [from, to] = [this.#vertex(dependence.from), this.#vertex(dependence.to)];
      from.outgoing.push(dependence);
      from.successors.push({ vertex: to, lag: dependence.lag });
      to.incoming.push(dependence);
    }
    const vertices = [...this.#vertices.values()];
    for (const { successors, depth } of vertices) {
      for (const { vertex, lag } of successors) vertex.depth = Math.max(vertex.depth, depth + lag);
    }
    for (const from of vertices.reverse())
      from.height = maximum(from.successors, ({ vertex, lag }) => lag + vertex.height, from.height);
    this.criticalPath = maximum(vertices, ({ height }) => height);

    // The checker judges by these, so a scheduler that relaxes them must do that to copies.
    for (const list of [tasks, dependences, this.maxima, this.carried, this.resources]) {
      for (const part of list) Object.freeze(part);
      Object.freeze(list);
    }
    Object.freeze(this);
  }

  incoming(task: Task): readonly Dependence[] {
    return this.#vertex(task).incoming;
  }

  outgoing(task: Task): readonly Dependence[] {
    return this.#vertex(task).outgoing;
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

  /** The longest path to a task: its start as soon as possible, with no limits. */
  depth(task: Task): number {
    return this.#vertex(task).depth;
  }

  /** The longest path from a task's start to the end. As late as possible, it starts this long before the deadline. */
  height(task: Task): number {
    return this.#vertex(task).height;
  }

  /** The tasks by their latest start, and then by their earliest. Each still follows those that it depends on. */
  byUrgency(): Task[] {
    return this.tasks.toSorted((a, b) => this.height(b) - this.height(a) || this.depth(a) - this.depth(b));
  }

  #vertex(task: Task): Vertex {
    return present(this.#vertices.get(task), "a task of this problem");
  }
}

export function startOf({ start }: Solution, task: Task): number {
  return present(start.get(task), "a start for each task");
}

/** The steps that a solution takes. */
export function latencyOf({ start }: Solution): number {
  return maximum(start, ([task, step]) => step + task.duration);
}

/** For each resource, how many are busy at each step. In a loop, steps that are an interval apart count as one. */
export function usageOf({ start, interval: period = Infinity }: Solution): Map<Resource, number[]> {
  const usage = new Map<Resource, number[]>();
  for (const [{ resource, interval }, first] of start) {
    if (!resource) continue;
    const levels = usage.get(resource) ?? [];
    for (let step = first; step < first + interval; step++) levels[step % period] = (levels[step % period] ?? 0) + 1;
    usage.set(resource, levels);
  }
  return usage;
}

/** How many of each resource a solution needs. */
export function unitsOf(solution: Solution): Map<Resource, number> {
  return new Map([...usageOf(solution)].map(([resource, levels]) => [resource, maximum(levels, (level = 0) => level)]));
}

/** Areas need not be whole, so costs that differ by less are equal. */
export const costTolerance = 1e-6;

export function costOf(units: ReadonlyMap<Resource, number>): number {
  return [...units].reduce((sum, [{ cost }, count]) => sum + cost * count, 0);
}

/**
 * The steps within which to seek the cheapest units: the deadline, or with no limits the critical path. Under limits
 * alone, none.
 */
export function costHorizon({ deadline, resources, criticalPath }: Problem): number | undefined {
  return deadline ?? (resources.every(({ limit }) => limit === Infinity) ? criticalPath : undefined);
}
