import { FALSE, not, TRUE, type Bdd } from "@wavestep/bdd";
import { isComputation, maximum, sum } from "@wavestep/ir";
import type { Exit, Task } from "./tasks.js";
import type { Placement, Timetable } from "./timetable.js";

/** In these cases the controller goes from one step to a later one, or out of the region. */
export interface Jump {
  readonly cases: Bdd;
  readonly to: number | Exit;
}

export interface Stop {
  /** When the step is reached. */
  readonly cases: Bdd;
  readonly jumps: readonly Jump[];
}

/**
 * Tells the placements that need no cycle of their own: merges, wiring, and writes that nothing must follow. A jump can
 * do their work, so a short path does not visit the step in which the longest path's value arrives.
 */
export function skippable({ graph }: Timetable): (placement: Placement) => boolean {
  const followed = new Set<Task>(graph.tasks.flatMap(({ after }) => after.map(({ task }) => task)));
  return ({ task }) => {
    const { operation, timing, after } = task;
    if (operation?.opcode === "write") return after.length === 0 && !followed.has(task);
    return !graph.isAtom(task) && (!operation || (isComputation(operation) && !timing.resource && timing.delay === 0));
  };
}

/**
 * The steps that the controller visits, in order. From each it goes to the next in which something may be needed, for
 * all that it knows, so paths differ in length as in the paper's tables.
 */
export function planJumps(timetable: Timetable, isSkippable: (placement: Placement) => boolean): Map<number, Stop> {
  const { guards, exits } = timetable.graph;
  const { bdd } = guards;
  const placements = [...new Set(timetable.placements.values())].filter((placement) => !isSkippable(placement));
  const needed = Array.from({ length: 1 + maximum(placements, ({ arrival }) => arrival) }, () => FALSE);
  for (const { step, arrival, cases } of placements) {
    for (let busy = step; busy <= arrival; busy++) needed[busy] = bdd.or(needed[busy] ?? FALSE, cases);
  }

  const reached = needed.map((_, step) => (step === 0 ? TRUE : FALSE));
  const stops = new Map<number, Stop>();
  for (const [step, cases] of reached.entries()) {
    const jumps: Jump[] = [];
    let left = cases;
    const jumpIf = (wanted: Bdd, to: Jump["to"]): Bdd => {
      const taken = bdd.and(left, timetable.mayHold(wanted, step));
      if (taken !== FALSE) jumps.push({ cases: taken, to });
      left = bdd.and(left, not(taken));
      return taken;
    };
    for (let later = step + 1; later < needed.length && left !== FALSE; later++) {
      reached[later] = bdd.or(reached[later] ?? FALSE, jumpIf(needed[later] ?? FALSE, later));
    }
    for (const exit of left === FALSE ? [] : exits) jumpIf(exit.cases, exit);
    if (jumps.length > 0) stops.set(step, { cases, jumps });
  }
  return stops;
}

export function expectedSteps(timetable: Timetable): number {
  return sum(planJumps(timetable, skippable(timetable)).values(), ({ cases }) => timetable.graph.chanceOf(cases));
}
