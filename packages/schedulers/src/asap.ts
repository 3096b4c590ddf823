import { defineGraphScheduler } from "./driver/define.js";
import type { Problem, Solution } from "./graph/problem.js";
import { placeInOrder } from "./graph/reservation-table.js";

/**
 * As soon as possible (Gajski et al. 1992, §7.2). With no limits it has the least latency. The book knows no limits;
 * here an operation whose unit or port is busy waits, first come first served, which is not optimal.
 */
export const asap = defineGraphScheduler({
  name: "asap",
  summary: "Starts each operation as soon as possible.",
  schedule: asSoonAsPossible,
});

export function asSoonAsPossible(problem: Problem): Solution {
  return placeInOrder(
    problem,
    problem.tasks.toSorted((a, b) => problem.depth(a) - problem.depth(b)),
  );
}
