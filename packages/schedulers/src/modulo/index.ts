import { groupBy, maximum, present } from "@wavestep/ir";
import TinyQueue from "tinyqueue";
import { z } from "zod";
import type { CarriedDependence, LoopSolution, Problem, Task } from "../graph/problem.js";
import { dependencesOfLoop, earliestInRows, leastInterval } from "../graph/repetition.js";
import { defineLoopScheduler } from "../loop-winding/define.js";
import { ModuloTable } from "./table.js";

const defaultBudget = 6;

/**
 * Iterative modulo scheduling (Rau 1994, §3). Tries each interval from the lower bound up. It places the most urgent
 * operation first, and one that finds no room evicts others. Minimises the interval; heuristic.
 */
export const modulo = defineLoopScheduler({
  name: "modulo",
  summary: "Overlaps a loop's iterations by iterative modulo scheduling.",
  options: z.object({
    budget: z
      .number()
      .min(1)
      .default(defaultBudget)
      .describe("The placements for each operation before it gives up an interval."),
  }),
  schedule: (problem, { budget }) => moduloSchedule(problem, budget),
});

export function moduloSchedule(problem: Problem, budget = defaultBudget): LoopSolution {
  const [bound, dependences] = [leastInterval(problem), dependencesOfLoop(problem)];
  // Far above the bound, one step more seldom makes the difference, so the steps grow.
  for (let interval = bound; ; interval += 1 + Math.floor((interval - bound) / 16)) {
    const start = attempt(problem.tasks, dependences, interval, budget * problem.tasks.length);
    if (start) return earliestInRows(problem, interval, start);
  }
}

function attempt(
  tasks: readonly Task[],
  dependences: readonly CarriedDependence[],
  interval: number,
  placements: number,
): Map<Task, number> | undefined {
  const [incoming, outgoing] = [groupBy(dependences, ({ to }) => to), groupBy(dependences, ({ from }) => from)];
  const delayOf = ({ lag, distance }: CarriedDependence): number => lag - interval * distance;
  const waiting = new TinyQueue([...tasks], byHeight(tasks, dependences, delayOf));
  const [table, start, tried] = [new ModuloTable(interval), new Map<Task, number>(), new Map<Task, number>()];
  const evict = (task: Task): void => {
    table.remove(task, present(start.get(task)));
    start.delete(task);
    waiting.push(task);
  };

  for (let task = waiting.pop(); task; task = waiting.pop()) {
    if (--placements < 0) return undefined;
    const earliest = maximum(incoming.get(task) ?? [], (it) => (start.get(it.from) ?? -Infinity) + delayOf(it));
    // A task that is forced in never takes the same step twice, or two could evict each other for ever (§3.4).
    const step = table.firstFree(task, earliest) ?? Math.max(earliest, (tried.get(task) ?? -1) + 1);
    table.add(task, step);
    start.set(task, step);
    tried.set(task, step);
    for (let rival = table.rivalOf(task, step); rival; rival = table.rivalOf(task, step)) evict(rival);
    for (const it of outgoing.get(task) ?? []) if ((start.get(it.to) ?? Infinity) < step + delayOf(it)) evict(it.to);
  }
  return start;
}

/** The priority of §3.2: the longest path to the end, through later iterations too. */
function byHeight(
  tasks: readonly Task[],
  dependences: readonly CarriedDependence[],
  delayOf: (dependence: CarriedDependence) => number,
): (a: Task, b: Task) => number {
  const ranks = new Map(tasks.map((task, index) => [task, { index, height: task.duration }]));
  const rankOf = (task: Task): { index: number; height: number } => present(ranks.get(task));
  for (let changed = true; changed;) {
    changed = false;
    for (const dependence of dependences.toReversed()) {
      const [from, height] = [rankOf(dependence.from), rankOf(dependence.to).height + delayOf(dependence)];
      changed ||= height > from.height;
      from.height = Math.max(from.height, height);
    }
  }
  return (a, b) => rankOf(b).height - rankOf(a).height || rankOf(a).index - rankOf(b).index;
}
