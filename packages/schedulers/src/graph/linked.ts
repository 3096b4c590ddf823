import { present } from "@wavestep/ir";
import type { Problem, Task } from "./problem.js";

/** A task with direct links to its neighbours, for loops that cannot afford a lookup for each edge. */
export interface Linked<Self> {
  readonly task: Task;
  readonly before: { readonly node: Self; readonly lag: number }[];
  readonly after: { readonly node: Self; readonly lag: number }[];
}

/** Makes a node for each task, in order. `create` leaves `before` and `after` empty. */
export function linkTasks<Node extends Linked<Node>>(
  problem: Problem,
  create: (task: Task, rank: number) => Node,
): Node[] {
  const nodes = new Map(problem.tasks.map((task, rank) => [task, create(task, rank)]));
  for (const { from, to, lag } of problem.dependences) {
    const [source, target] = [present(nodes.get(from)), present(nodes.get(to))];
    source.after.push({ node: target, lag });
    target.before.push({ node: source, lag });
  }
  return [...nodes.values()];
}
