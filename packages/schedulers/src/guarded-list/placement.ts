import { getOrInsert, present, type UnitLibrary } from "@wavestep/ir";
import TinyQueue from "tinyqueue";
import { byPriority } from "./priority.js";
import { StepTable, type Speculation } from "./step-table.js";
import type { Task, TaskGraph } from "./tasks.js";
import { Timetable } from "./timetable.js";

/**
 * The list scheduling itself (Kountouris and Wolinski 2000, §3). Taking tasks in order of priority, each to the first
 * unit whose tasks it excludes, gives every unit a clique around the most urgent task that is left. Speculation comes
 * last, so it never displaces a task that is known to be needed.
 */
export function placeTasks(graph: TaskGraph, library: UnitLibrary, speculates: boolean): Timetable {
  const timetable = new Timetable(graph);
  const [table, compare, release] = [new StepTable(timetable, library), byPriority(graph, library), releaser(graph)];
  /** What takes no unit from another task need not wait for the speculation at the end of its step. */
  const normal = ({ timing: { resource, latency } }: Task): Speculation =>
    !resource || (speculates && resource.limit === Infinity && latency === 0) ? "any" : "none";

  /** Places what is known to be needed, and gives the rest in order of priority. */
  const placeNormally = (tasks: Task[], step: number): Task[] => {
    const [queue, left]: [TinyQueue<Task>, Task[]] = [new TinyQueue(tasks, compare), []];
    for (let task = queue.pop(); task; task = queue.pop()) {
      if (table.tryPlace(task, step, normal(task))) {
        // A new condition may decide the tasks that were passed over.
        for (const next of [...release(task), ...(graph.isAtom(task) ? left.splice(0) : [])]) queue.push(next);
      } else {
        left.push(task);
      }
    }
    return left.sort(compare);
  };

  let ready = graph.tasks.filter((task) => predecessorsOf(task).size === 0);
  for (let step = 0; ready.length > 0; step++) {
    // If a whole step has passed idle, the tasks that are left wait for each other's conditions.
    const speculation = (): Speculation => (table.lastBusyStep < step - 1 ? "any" : speculates ? "idle" : "none");
    for (ready = placeNormally(ready, step); speculation() !== "none";) {
      const speculated = ready.find((task) => table.tryPlace(task, step, speculation()));
      if (!speculated) break;
      ready = placeNormally([...ready.filter((task) => task !== speculated), ...release(speculated)], step);
    }
    if (speculation() === "any") throw new Error(`none of ${ready.length} operations can be placed`);
  }
  return timetable;
}

function predecessorsOf({ inputs, after }: Task): Set<Task> {
  return new Set([...inputs.filter((input) => input.kind === "task"), ...after.map(({ task }) => task)]);
}

/** Gives, for each task as it is placed, those whose last predecessor it was. */
function releaser({ tasks }: TaskGraph): (placed: Task) => Task[] {
  const awaited = new Map(tasks.map((task) => [task, predecessorsOf(task)]));
  const followers = new Map<Task, Task[]>();
  for (const [task, earlier] of awaited)
    for (const other of earlier) getOrInsert(followers, other, (): Task[] => []).push(task);
  return (placed) =>
    (followers.get(placed) ?? []).filter((follower) => {
      const earlier = present(awaited.get(follower));
      return earlier.delete(placed) && earlier.size === 0;
    });
}
