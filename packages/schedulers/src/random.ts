import { Chance, maximum, present, seedOption } from "@wavestep/ir";
import { z } from "zod";
import { defineGraphScheduler } from "./driver/define.js";
import { latencyOf, type Problem, type Solution, type Task } from "./graph/problem.js";
import { ReservationTable } from "./graph/reservation-table.js";

const attempts = 200;

/** A legal schedule with no merit, to test the passes that follow. Fails if no attempt meets the deadline. */
export const random = defineGraphScheduler({
  name: "random",
  summary: "Makes a legal schedule at random, to test later passes.",
  options: z.object({
    seed: seedOption,
    slack: z.int().nonnegative().default(2).describe("The most steps that an operation waits for no reason."),
  }),
  schedule(problem, { seed, slack }) {
    const chance = new Chance(seed);
    let solution = randomSchedule(problem, chance, slack);
    for (let attempt = 1; attempt < attempts && latencyOf(solution) > (problem.deadline ?? Infinity); attempt++) {
      solution = randomSchedule(problem, chance, 0);
    }
    return solution;
  },
});

export function randomSchedule(problem: Problem, chance: Chance, slack: number): Solution {
  const keys = new Map<Task, number>();
  const keyOf = (task: Task): number => present(keys.get(task));
  for (const task of problem.tasks)
    keys.set(task, maximum(problem.incoming(task), ({ from }) => keyOf(from)) + chance.fraction());

  const table = new ReservationTable(problem);
  for (const task of problem.tasks.toSorted((a, b) => keyOf(a) - keyOf(b))) {
    const latest = (problem.deadline ?? Infinity) - problem.height(task);
    table.placeFirst(task, Math.min(latest, table.earliest(task) + chance.integer(0, slack)));
  }
  return table.solution();
}
