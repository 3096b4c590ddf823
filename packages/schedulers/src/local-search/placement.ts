import { maximum, type Resource } from "@wavestep/ir";
import { lowerBound } from "../graph/bounds.js";
import { linkTasks, type Linked } from "../graph/linked.js";
import { latencyOf, startOf, type Problem, type Solution } from "../graph/problem.js";
import { Profile } from "./profile.js";

export interface Slot extends Linked<Slot> {
  start: number;
  /** The starts that the dependences and the horizon could ever allow it. */
  readonly earliest: number;
  readonly latest: number;
  readonly profile: Profile | undefined;
}

/**
 * A schedule of a fixed length that is being improved. It meets the dependences, but may need more units than there
 * are.
 */
export class Placement {
  readonly slots: readonly Slot[];
  readonly profiles: readonly { readonly resource: Resource; readonly profile: Profile }[];

  /** Whatever the solution has beyond the horizon is pulled in. */
  constructor(
    readonly problem: Problem,
    solution: Solution,
    readonly horizon: number,
  ) {
    const profiles = new Map<Resource | undefined, Profile>();
    this.profiles = problem.resources.map((resource) => ({ resource, profile: new Profile(horizon, resource.limit) }));
    for (const { resource, profile } of this.profiles) profiles.set(resource, profile);
    this.slots = linkTasks<Slot>(problem, (task) => {
      const [earliest, latest] = [problem.depth(task), horizon - problem.height(task)];
      const [start, profile] = [Math.min(startOf(solution, task), latest), profiles.get(task.resource)];
      profile?.add(start, start + task.interval, 1);
      return { task, before: [], after: [], start, earliest, latest, profile };
    });
  }

  /** It is legal when this is 0. */
  get excess(): number {
    return this.profiles.reduce((sum, { profile }) => sum + profile.excess, 0);
  }

  /** The cost of the units that it needs (Gajski et al. 1992, Eq. 7.6). */
  get cost(): number {
    return this.profiles.reduce((sum, { resource, profile }) => sum + resource.cost * profile.peak, 0);
  }

  /** The starts that a task can have while all the others stay. */
  window({ before, after, latest }: Slot): [first: number, last: number] {
    return [
      maximum(before, ({ node, lag }) => node.start + lag),
      -maximum(after, ({ node, lag }) => lag - node.start, -latest),
    ];
  }

  move(slot: Slot, start: number): void {
    slot.profile?.add(slot.start, slot.start + slot.task.interval, -1);
    slot.profile?.add(start, start + slot.task.interval, 1);
    slot.start = start;
  }

  solution(): Solution {
    return { start: new Map(this.slots.map(({ task, start }) => [task, start])) };
  }
}

/** Changes a placement until it has no excess, or gives up. */
export type Repair = (placement: Placement) => void;

/**
 * Takes a step off a legal schedule, and repairs it, again and again: down to the deadline, or else to the lower bound.
 */
export function shorten(problem: Problem, solution: Solution, repair: Repair): Solution {
  const goal = problem.deadline ?? lowerBound(problem);
  while (latencyOf(solution) > goal) {
    const placement = new Placement(problem, solution, latencyOf(solution) - 1);
    repair(placement);
    if (placement.excess > 0) break;
    solution = placement.solution();
  }
  return solution;
}
