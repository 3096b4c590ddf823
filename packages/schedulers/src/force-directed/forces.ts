import { present, type Resource } from "@wavestep/ir";
import { distributionsOf } from "./distribution.js";
import { narrow, undo, type Frame } from "./frames.js";
import { neighbours, type Neighbour, type Side } from "./neighbours.js";

/** How much worse it would be to narrow a frame to these steps. It holds until some frame changes. */
export type Force = (earliest: number, latest: number) => number;

/** Prepares to weigh the choices that the frames, as they stand, leave open. */
export type Forces = (frames: readonly Frame[]) => (frame: Frame) => Force;

/** A memory's ports cost nothing, but are still worth balancing. */
const weightOf = ({ cost }: Resource): number => cost || 1;

/** The rise in the sum of each distribution's peak times its unit's cost (Gajski et al. 1992, Eq. 7.6). */
export const peakCost: Forces = (frames) => {
  const distributions = distributionsOf(frames);
  const peaks = [...distributions].map(([resource, distribution]) => ({
    distribution,
    weight: weightOf(resource),
    peak: distribution.peak(),
  }));
  return (frame) => (earliest, latest) => {
    const narrowing = narrow(frame, earliest, latest);
    for (const {
      frame: { task },
      old,
      steps,
    } of narrowing) {
      const distribution = task.resource && distributions.get(task.resource);
      distribution?.suppose(task.interval, old.earliest, old.latest, -1);
      distribution?.suppose(task.interval, steps.earliest, steps.latest, 1);
    }
    undo(narrowing);
    return peaks.reduce((rise, { distribution, weight, peak }) => rise + weight * (distribution.peak() - peak), 0);
  };
};

/**
 * The springs of Paulin and Knight 1989. A narrowed frame's force is the change in its probabilities times the
 * distribution, which looks ahead by a third of that change. A choice's force is the sum for its own frame and for
 * those of its direct predecessors and successors, past any wiring.
 */
export const springs: Forces = (frames) => {
  const distributions = distributionsOf(frames);
  const forceOn = ({ task: { resource, interval }, earliest, latest }: Frame): Force => {
    const [distribution, weight] = [present(distributions.get(present(resource))), weightOf(present(resource))];
    const current = distribution.load(interval, earliest, latest);
    const before = overlap(interval, earliest, latest, earliest, latest);
    return (low, high) => {
      const squaredChange =
        overlap(interval, low, high, low, high) - 2 * overlap(interval, low, high, earliest, latest) + before;
      return weight * (distribution.load(interval, low, high) - current + squaredChange / 3);
    };
  };
  return (frame) => {
    const own = forceOn(frame);
    const pulled = (side: Side): (Neighbour & { force: Force })[] =>
      neighbours(frame, side).map(({ node, lag }) => ({ node, lag, force: forceOn(node) }));
    const [before, after] = [pulled("before"), pulled("after")];
    return (earliest, latest) => {
      let sum = own(earliest, latest);
      for (const { node, lag, force } of before)
        if (latest - lag < node.latest) sum += force(node.earliest, latest - lag);
      for (const { node, lag, force } of after)
        if (earliest + lag > node.earliest) sum += force(earliest + lag, node.latest);
      return sum;
    };
  };
};

/** The sum over the steps of the product of a task's probabilities under two frames. */
function overlap(interval: number, low: number, high: number, earliest: number, latest: number): number {
  let sum = 0;
  for (let shift = 1 - interval; shift < interval; shift++) {
    sum +=
      (interval - Math.abs(shift)) * Math.max(0, Math.min(high, latest + shift) - Math.max(low, earliest + shift) + 1);
  }
  return sum / (high - low + 1) / (latest - earliest + 1);
}

/** Forces are sums of fractions, so two that differ by less are a tie, which the earlier choice wins. */
export const tolerance = 1e-7;
