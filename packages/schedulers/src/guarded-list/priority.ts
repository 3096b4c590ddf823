import { present, type UnitLibrary } from "@wavestep/ir";
import type { Task, TaskGraph } from "./tasks.js";

/**
 * Orders tasks, the most urgent first: by the chance that they are needed times the longest path from them to the end.
 * A condition's path goes on through whatever it guards. The paper leaves its formula to an earlier one.
 */
export function byPriority(graph: TaskGraph, { budget }: UnitLibrary): (a: Task, b: Task) => number {
  const { bdd, logic } = graph.guards;
  const tails = new Map<Task, number>();
  const keys = new Map<Task, { priority: number; height: number; position: number }>();
  for (const [position, task] of [...graph.tasks.entries()].reverse()) {
    const { timing, cases, arms, inputs, after } = task;
    const own = timing.latency > 0 ? timing.latency + timing.outputDelay / budget : timing.delay / budget;
    const height = own + (tails.get(task) ?? 0);
    keys.set(task, { priority: height * graph.chanceOf(cases), height, position });

    const lengthen = (earlier: Task, tail: number): void =>
      void tails.set(earlier, Math.max(tail, tails.get(earlier) ?? 0));
    const deciders = [cases, ...arms]
      .flatMap((f) => bdd.support(f))
      .map((variable) => graph.taskOf(logic.atomAt(variable)));
    for (const earlier of [...inputs, ...deciders]) if (earlier?.kind === "task") lengthen(earlier, height);
    for (const { task: earlier, lag } of after) lengthen(earlier, Math.max(0, height + lag - earlier.timing.latency));
  }
  return (a, b) => {
    const [ours, theirs] = [present(keys.get(a)), present(keys.get(b))];
    return theirs.priority - ours.priority || theirs.height - ours.height || ours.position - theirs.position;
  };
}
