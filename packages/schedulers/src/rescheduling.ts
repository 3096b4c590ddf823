import { Chance, seedOption } from "@wavestep/ir";
import { z } from "zod";
import { asSoonAsPossible } from "./asap.js";
import { defineGraphScheduler } from "./driver/define.js";
import { costHorizon, costOf, latencyOf, unitsOf, type Problem, type Solution } from "./graph/problem.js";
import { Placement, shorten, type Slot } from "./local-search/placement.js";
import { randomSchedule } from "./random.js";

/**
 * Iterative rescheduling (Gajski et al. 1992, §7.2.1): Kernighan and Lin's method on the steps of operations, from the
 * schedule that is as soon as possible. Under a deadline, or with no limits, it minimises the units' cost. The book
 * stops there; under limits this takes a step off at a time, and minimises what is then over them. Heuristic.
 */
export const rescheduling = defineGraphScheduler({
  name: "rescheduling",
  summary: "Moves one operation at a time, even at a loss, and keeps the best run of moves.",
  minimisesCost: true,
  options: z.object({
    restarts: z.int().nonnegative().default(0).describe("How many random schedules to start from as well."),
    seed: seedOption,
  }),
  schedule(problem, { restarts, seed }) {
    const chance = new Chance(seed);
    const starts = [
      asSoonAsPossible(problem),
      ...Array.from({ length: restarts }, () => randomSchedule(problem, chance, 0)),
    ];
    const lateness = (solution: Solution): number => Math.max(latencyOf(solution), problem.deadline ?? 0);
    const isBetter = (a: Solution, b: Solution): boolean =>
      (lateness(a) - lateness(b) || costOf(unitsOf(a)) - costOf(unitsOf(b))) < 0;
    return starts.map((start) => refine(problem, start)).reduce((best, next) => (isBetter(next, best) ? next : best));
  },
});

function refine(problem: Problem, initial: Solution): Solution {
  const solution = shorten(problem, initial, (placement) => descend(placement, () => placement.excess));
  const horizon = costHorizon(problem);
  if (horizon === undefined || latencyOf(solution) > horizon) return solution;
  const placement = new Placement(problem, solution, horizon);
  const penalty = 1 + problem.tasks.length * problem.resources.reduce((sum, { cost }) => sum + cost, 0);
  descend(placement, () => placement.cost + penalty * placement.excess);
  return placement.solution();
}

/** Makes passes while they gain. */
function descend(placement: Placement, cost: () => number): void {
  let hasGained = true;
  while (hasGained && cost() > 0) hasGained = improve(placement, cost);
}

/** The other steps that each of these operations could move to. */
export function* possibleMoves(placement: Placement, slots: Iterable<Slot>): Iterable<[Slot, number]> {
  for (const slot of slots) {
    const [first, last] = placement.window(slot);
    for (let step = first; step <= last; step++) if (step !== slot.start) yield [slot, step];
  }
}

/** Unevenness weighs so little that it only breaks ties, and more than the tolerance, so that it does. */
const [unevennessWeight, tolerance] = [1e-6, 1e-7];

interface Move {
  readonly slot: Slot;
  readonly step: number;
  readonly energy: number;
}

/** Of moves that are equally good, the longest makes the most room for those that follow. */
function bestMove(placement: Placement, slots: Iterable<Slot>, energyNow: () => number): Move | undefined {
  let best: Move | undefined;
  for (const [slot, step] of possibleMoves(placement, slots)) {
    const from = slot.start;
    placement.move(slot, step);
    const energy = energyNow();
    placement.move(slot, from);
    const isLonger = best && Math.abs(step - from) > Math.abs(best.step - best.slot.start);
    if (!best || energy < best.energy + (isLonger ? tolerance : -tolerance)) best = { slot, step, energy };
  }
  return best;
}

/**
 * One pass: makes the best move and locks its operation until none can move, and keeps the best prefix of those moves.
 * Most moves leave the cost as it is, so a more even use of the units breaks ties. Returns whether it strictly gained.
 */
function improve(placement: Placement, cost: () => number): boolean {
  const energy = (): number =>
    cost() + unevennessWeight * placement.profiles.reduce((sum, { profile }) => sum + profile.unevenness, 0);
  const unlocked = new Set(placement.slots);
  const made: { slot: Slot; from: number }[] = [];
  let prefix = { length: 0, energy: energy() };
  for (;;) {
    const best = bestMove(placement, unlocked, energy);
    if (!best) break;
    made.push({ slot: best.slot, from: best.slot.start });
    placement.move(best.slot, best.step);
    unlocked.delete(best.slot);
    if (best.energy < prefix.energy - tolerance) prefix = { length: made.length, energy: best.energy };
  }
  for (const { slot, from } of made.slice(prefix.length).reverse()) placement.move(slot, from);
  return prefix.length > 0;
}
