import { getOrInsert, present } from "@wavestep/ir";
import type { Frame } from "./frames.js";

export type Side = "before" | "after";

export interface Neighbour {
  readonly node: Frame;
  /** The longest path between the two, which may be longer than their own dependence. */
  readonly lag: number;
}

const known = { before: new WeakMap<Frame, Neighbour[]>(), after: new WeakMap<Frame, Neighbour[]>() };

/** The direct predecessors or successors of a task that have a resource, past any wiring. */
export function neighbours(frame: Frame, side: Side): Neighbour[] {
  const found = known[side].get(frame) ?? findNeighbours(frame, side);
  known[side].set(frame, found);
  return found;
}

function findNeighbours(frame: Frame, side: Side): Neighbour[] {
  const direct = new Set(frame[side].map(({ node }) => node));
  for (const node of direct) if (!node.task.resource) for (const next of node[side]) direct.add(next.node);

  // Ranks follow the dependences, so no path to a neighbour passes a task that is farther off than all of them.
  const distance = (node: Frame): number => Math.abs(node.rank - frame.rank);
  const farthest = Math.max(0, ...[...direct].map(distance));
  const between = new Set([frame]);
  for (const node of between)
    for (const next of node[side]) if (distance(next.node) <= farthest) between.add(next.node);
  const lags = new Map([[frame, 0]]);
  for (const node of [...between].sort((a, b) => distance(a) - distance(b))) {
    for (const next of node[side]) {
      lags.set(
        next.node,
        Math.max(
          getOrInsert(lags, next.node, () => 0),
          present(lags.get(node)) + next.lag,
        ),
      );
    }
  }
  return [...direct].filter(({ task }) => task.resource).map((node) => ({ node, lag: present(lags.get(node)) }));
}
