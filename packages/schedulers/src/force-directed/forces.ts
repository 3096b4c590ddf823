import { present, type Resource } from "@wavestep/ir";
import { distributionsOf } from "./distribution.js";
import { narrow, undo, type Frame, type Narrowing } from "./frames.js";

/** How much worse it would be to narrow a frame to these steps. It holds until some frame changes. */
export type Force = (earliest: number, latest: number) => number;

/** Prepares to weigh the choices that the frames, as they stand, leave open. */
export type Forces = (frames: readonly Frame[]) => (frame: Frame) => Force;

/** A memory's ports cost nothing, but are still worth balancing. */
const weightOf = ({ cost }: Resource): number => cost || 1;

/** The rise in the sum of each distribution's peak times its unit's cost (Gajski et al. 1992, Eq. 7.6). */
export const peakCost: Forces = (frames) => {
  const distributions = distributionsOf(frames);
  const cost = (): number =>
    [...distributions].reduce((sum, [resource, it]) => sum + weightOf(resource) * it.peak(), 0);
  const apply = (narrowing: Narrowing, copies: number): void => {
    for (const [{ task, earliest, latest }, old] of narrowing) {
      const distribution = task.resource && distributions.get(task.resource);
      distribution?.spread(task.interval, old.earliest, old.latest, -copies);
      distribution?.spread(task.interval, earliest, latest, copies);
    }
  };
  const current = cost();
  return (frame) => (earliest, latest) => {
    const narrowing = narrow(frame, earliest, latest);
    apply(narrowing, 1);
    const rise = cost() - current;
    apply(narrowing, -1);
    undo(narrowing);
    return rise;
  };
};

/**
 * Paulin and Knight's springs, without their look-ahead. A narrowed frame's force is the change in the mean load under it.
 * A choice's is the sum for its own frame and for those of its direct predecessors and successors, past any wiring.
 */
export const springs: Forces = (frames) => {
  const distributions = distributionsOf(frames);
  const forceOn = ({ task: { resource, interval }, earliest, latest }: Frame): Force => {
    const [distribution, weight] = [present(distributions.get(present(resource))), weightOf(present(resource))];
    const current = distribution.load(interval, earliest, latest);
    return (low, high) => weight * (distribution.load(interval, low, high) - current);
  };
  return (frame) => {
    const own = forceOn(frame);
    const [before, after] = (["before", "after"] as const).map((side) =>
      neighbours(frame, side).map((it) => ({ ...it, force: forceOn(it.node) })),
    );
    return (earliest, latest) => {
      let sum = own(earliest, latest);
      for (const { node, lag, force } of before ?? [])
        if (latest - lag < node.latest) sum += force(node.earliest, latest - lag);
      for (const { node, lag, force } of after ?? [])
        if (earliest + lag > node.earliest) sum += force(earliest + lag, node.latest);
      return sum;
    };
  };
};

function neighbours(frame: Frame, side: "before" | "after"): Frame["before"] {
  if (frame[side].every(({ node }) => node.task.resource)) return frame[side];
  const lags = new Map<Frame, number>();
  const pending = [...frame[side]];
  for (const { node, lag } of pending) {
    if (lag <= (lags.get(node) ?? -1)) continue;
    lags.set(node, lag);
    if (!node.task.resource) for (const next of node[side]) pending.push({ node: next.node, lag: lag + next.lag });
  }
  return [...lags].filter(([node]) => node.task.resource).map(([node, lag]) => ({ node, lag }));
}

/** Forces are sums of fractions, so two that differ by less are a tie, which the earlier choice wins. */
export const tolerance = 1e-7;
