import { findCycle, groupBy, maximum, present, sum, type Resource } from "@wavestep/ir";
import { workOf } from "./bounds.js";
import {
  startOf,
  usageOf,
  type CarriedDependence,
  type LoopSolution,
  type Problem,
  type Solution,
  type Task,
} from "./problem.js";

/** No schedule of a loop can be repeated sooner than these allow (Rau 1994, §2). */
export interface IntervalBounds {
  /** The work of the busiest resource, divided among its units. */
  readonly resource: number;
  readonly busiest?: Resource;
  /** The steps of the longest cycle of dependences, divided by the iterations that it spans. */
  readonly recurrence: number;
  /** That cycle, if it needs more than one step. */
  readonly cycle: readonly CarriedDependence[];
}

/** All of a loop's dependences, those within an iteration at a distance of 0, in the order of their sources. */
export function dependencesOfLoop(problem: Problem): CarriedDependence[] {
  const carried = groupBy(problem.carried, ({ from }) => from);
  return problem.tasks.flatMap((task) => [
    ...problem.outgoing(task).map((dependence) => ({ ...dependence, distance: 0 })),
    ...(carried.get(task) ?? []),
  ]);
}

/** The fewest steps after which a loop can start this schedule of its body again. */
export function initiationInterval({ carried, leastInterval }: Problem, solution: Solution): number {
  const fits = (interval: number): boolean =>
    [...usageOf({ ...solution, interval })].every(([{ limit }, levels]) => levels.every((level) => level <= limit));
  let interval = maximum(
    carried,
    ({ from, to, lag, distance }) => Math.ceil((startOf(solution, from) + lag - startOf(solution, to)) / distance),
    leastInterval,
  );
  while (!fits(interval)) interval++;
  return interval;
}

export function intervalBounds(problem: Problem): IntervalBounds {
  const loads = [...groupBy(problem.tasks, ({ resource }) => resource)].map(([busiest, tasks]) => ({
    busiest,
    resource: Math.ceil(workOf(tasks) / busiest.limit),
  }));
  const [load = { resource: 0 }] = loads.filter(({ resource }) => resource > 0).sort((a, b) => b.resource - a.resource);
  const dependences = dependencesOfLoop(problem);
  let [recurrence, cycle]: [number, CarriedDependence[]] = [1, []];
  for (let found = cycleLongerThan(1, dependences); found; found = cycleLongerThan(recurrence, dependences)) {
    cycle = found;
    recurrence = Math.ceil(sum(cycle, ({ lag }) => lag) / sum(cycle, ({ distance }) => distance));
  }
  return { ...load, recurrence, cycle };
}

export function leastInterval(problem: Problem): number {
  const { resource, recurrence } = intervalBounds(problem);
  return Math.max(problem.leastInterval, resource, recurrence);
}

/** Longest paths by Bellman and Ford. They grow without end exactly when their last edges come to form a cycle. */
function cycleLongerThan(interval: number, dependences: readonly CarriedDependence[]): CarriedDependence[] | undefined {
  const [starts, causes] = [new Map<Task, number>(), new Map<Task, CarriedDependence>()];
  for (let changed = true; changed;) {
    changed = false;
    for (const dependence of dependences) {
      const { from, to, lag, distance } = dependence;
      const start = (starts.get(from) ?? 0) + lag - interval * distance;
      if (start <= (starts.get(to) ?? 0)) continue;
      starts.set(to, start);
      causes.set(to, dependence);
      changed = true;
    }
    const cycle = findCycle(causes.keys(), (task) => [causes.get(task)?.from ?? []].flat());
    if (cycle) return cycle.reverse().map((task) => present(causes.get(task)));
  }
  return undefined;
}

/**
 * The earliest schedule that has each limited task in a given row, its step modulo the interval. There must be one.
 * Moving a task by whole intervals changes no resource's use.
 */
export function earliestInRows(problem: Problem, interval: number, rows: ReadonlyMap<Task, number>): LoopSolution {
  const inRow = (task: Task, step: number): number => {
    const row = (task.resource?.limit ?? Infinity) < Infinity ? present(rows.get(task)) : step;
    return step + ((((row - step) % interval) + interval) % interval);
  };
  const [start, dependences] = [
    new Map(problem.tasks.map((task) => [task, inRow(task, 0)])),
    dependencesOfLoop(problem),
  ];
  for (let changed = true; changed;) {
    changed = false;
    for (const { from, to, lag, distance } of dependences) {
      const earliest = present(start.get(from)) + lag - interval * distance;
      if (earliest <= present(start.get(to))) continue;
      start.set(to, inRow(to, earliest));
      changed = true;
    }
  }
  const first = -maximum(start.values(), (step) => -step, -Infinity);
  return { interval, start: new Map([...start].map(([task, step]) => [task, step - first])) };
}
