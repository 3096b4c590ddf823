import { demand, maximum, present } from "@wavestep/ir";
import { leastUnits, lowerBound } from "../graph/bounds.js";
import { costOf, latencyOf, startOf, unitsOf, type Problem, type Solution } from "../graph/problem.js";
import { listSchedule } from "../list.js";
import { placeInOrder } from "../graph/reservation-table.js";
import { orderForUnits } from "../sdc/ordering.js";
import { TimeIndexedModel, variablesNeeded } from "./model.js";

/** HiGHS would spend its whole time limit, and much memory, on just loading a larger model. */
export const mostVariables = 100_000;

/** A legal schedule for the solver to beat, if a heuristic finds one. */
function incumbent(problem: Problem): Solution | undefined {
  if (problem.maxima.length > 0) return orderForUnits(problem)?.solution();
  const [first, second] = [listSchedule(problem), placeInOrder(problem, problem.byUrgency())];
  return latencyOf(second) < latencyOf(first) ? second : first;
}

/**
 * The fewest steps under the limits, whatever the deadline. The model asks only for a schedule shorter than the
 * incumbent.
 */
export async function leastLatency(problem: Problem, seconds: number): Promise<Solution> {
  const [known, bound] = [incumbent(problem), lowerBound(problem)];
  const serial = problem.tasks.reduce(
    (sum, task) => sum + maximum(problem.outgoing(task), ({ lag }) => lag, task.duration),
    0,
  );
  const horizon = known ? latencyOf(known) - 1 : serial;
  if (known && (horizon < bound || variablesNeeded(problem, horizon) > mostVariables))
    return { ...known, proved: { latency: bound } };

  const unsolved = "no schedule was found that meets both the maximum distances and the limits";
  demand(
    variablesNeeded(problem, horizon) <= mostVariables,
    `${unsolved}, and the graph is too large to prove that none does`,
    problem.maxima[0]?.location,
  );
  const model = new TimeIndexedModel(problem, horizon);
  model.limitUnits(({ limit }) => limit);
  const last = problem.tasks.filter((task) => problem.height(task) === task.duration);
  for (let step = bound; step < horizon; step++) {
    const isNeeded = model.variable(0, 1, 1);
    for (const task of last)
      model.atMost(
        [
          [-1, model.started(task, step - task.duration)],
          [-1, isNeeded],
        ],
        -1,
      );
  }
  const outcome = await model.solve(seconds);
  const best = outcome.read ? model.solution(outcome.read) : known;
  const failure =
    outcome.bound === Infinity
      ? "no schedule meets both the maximum distances and the limits"
      : `${unsolved}, in the time allowed`;
  demand(best !== undefined, failure, problem.maxima[0]?.location);
  return {
    ...best,
    proved: { latency: Math.min(latencyOf(best), bound + Math.max(0, Math.ceil(outcome.bound - 1e-6))) },
  };
}

/**
 * The cheapest units under the deadline and the limits (Eq. 7.1). If it finds none that meet it, it gives a late
 * schedule.
 */
export async function leastCost(problem: Problem, deadline: number, seconds: number): Promise<Solution> {
  const least = leastUnits(problem, deadline);
  const frugal = new Map([...least].map(([resource, units]) => [resource, Math.min(units, resource.limit)]));
  const tried = [
    problem.maxima.length === 0 ? placeInOrder(problem, problem.byUrgency(), frugal) : undefined,
    incumbent(problem),
  ];
  const known = tried.find((solution) => solution && latencyOf(solution) <= deadline);
  const priceOf = (solution: Solution): number => costOf(unitsOf(solution));
  if (known && priceOf(known) <= costOf(least)) return known;
  if (variablesNeeded(problem, deadline) > mostVariables) return known ?? leastLatency(problem, seconds);

  const model = new TimeIndexedModel(problem, deadline);
  model.limitUnits((resource) =>
    model.variable(present(least.get(resource)), Math.min(resource.limit, problem.tasks.length), resource.cost),
  );
  const { read, bound } = await model.solve(seconds);
  const found = read && compacted(problem, model.solution(read));
  const best = found && !(known && priceOf(known) <= priceOf(found)) ? found : known;
  return best ? { ...best, proved: { cost: Math.min(priceOf(best), bound) } } : leastLatency(problem, seconds);
}

/** The cost leaves most starts open, so each task moves as early as the same units allow. */
function compacted(problem: Problem, solution: Solution): Solution {
  if (problem.maxima.length > 0) return solution;
  return placeInOrder(
    problem,
    problem.tasks.toSorted((a, b) => startOf(solution, a) - startOf(solution, b)),
    unitsOf(solution),
  );
}
