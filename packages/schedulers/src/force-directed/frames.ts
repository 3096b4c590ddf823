import { linkTasks, type Linked } from "../graph/linked.js";
import type { Problem, Solution } from "../graph/problem.js";

/** The steps at which a task may still start. */
export interface Frame extends Linked<Frame> {
  earliest: number;
  latest: number;
}

/** The frames that a decision has narrowed, and what each was before. */
export type Narrowing = Map<Frame, { readonly earliest: number; readonly latest: number }>;

export function framesOf(problem: Problem, deadline: number): Frame[] {
  return linkTasks<Frame>(problem, (task) => ({
    task,
    before: [],
    after: [],
    earliest: problem.depth(task),
    latest: deadline - problem.height(task),
  }));
}

/** Narrows a frame to some of its own steps, and all the others as far as the dependences then demand. */
export function narrow(frame: Frame, earliest: number, latest: number): Narrowing {
  const narrowing: Narrowing = new Map();
  const pending: Frame[] = [];
  const limit = (other: Frame, low: number, high: number): void => {
    if (low <= other.earliest && high >= other.latest) return;
    if (!narrowing.has(other)) narrowing.set(other, { earliest: other.earliest, latest: other.latest });
    other.earliest = Math.max(other.earliest, low);
    other.latest = Math.min(other.latest, high);
    pending.push(other);
  };
  limit(frame, earliest, latest);
  for (const changed of pending) {
    for (const { node, lag } of changed.after) limit(node, changed.earliest + lag, node.latest);
    for (const { node, lag } of changed.before) limit(node, node.earliest, changed.latest - lag);
  }
  return narrowing;
}

export function undo(narrowing: Narrowing): void {
  for (const [frame, { earliest, latest }] of narrowing) {
    frame.earliest = earliest;
    frame.latest = latest;
  }
}

export function earliestOf(frames: readonly Frame[]): Solution {
  return { start: new Map(frames.map(({ task, earliest }) => [task, earliest])) };
}
