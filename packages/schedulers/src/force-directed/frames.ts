import { linkTasks, type Linked } from "../graph/linked.js";
import type { Problem, Solution } from "../graph/problem.js";

/** The steps at which a task may still start. */
export interface Frame extends Linked<Frame> {
  /** Its place in the problem's order. */
  readonly rank: number;
  earliest: number;
  latest: number;
}

/** The changes that a decision made, in order: each frame, with its steps before and after. */
export type Narrowing = { readonly frame: Frame; readonly old: Steps; readonly steps: Steps }[];

type Steps = Readonly<Pick<Frame, "earliest" | "latest">>;

export function framesOf(problem: Problem, deadline: number): Frame[] {
  return linkTasks<Frame>(problem, (task, rank) => ({
    rank,
    task,
    before: [],
    after: [],
    earliest: problem.depth(task),
    latest: deadline - problem.height(task),
  }));
}

/** Narrows a frame to some of its own steps, and all the others as far as the dependences then demand. */
export function narrow(frame: Frame, earliest: number, latest: number): Narrowing {
  const narrowing: Narrowing = [];
  change(frame, earliest, latest, narrowing);
  for (const { frame: changed } of narrowing) {
    for (const { node, lag } of changed.after) {
      if (node.earliest < changed.earliest + lag) change(node, changed.earliest + lag, node.latest, narrowing);
    }
    for (const { node, lag } of changed.before) {
      if (node.latest > changed.latest - lag) change(node, node.earliest, changed.latest - lag, narrowing);
    }
  }
  return narrowing;
}

function change(frame: Frame, earliest: number, latest: number, narrowing: Narrowing): void {
  narrowing.push({ frame, old: { earliest: frame.earliest, latest: frame.latest }, steps: { earliest, latest } });
  frame.earliest = earliest;
  frame.latest = latest;
}

export function undo(narrowing: Narrowing): void {
  for (const { frame, old } of narrowing.toReversed()) {
    frame.earliest = old.earliest;
    frame.latest = old.latest;
  }
}

export function earliestOf(frames: readonly Frame[]): Solution {
  return { start: new Map(frames.map(({ task, earliest }) => [task, earliest])) };
}
