import { counted, demand, limits, WavestepError } from "@wavestep/ir";
import { startOf, usageOf, type Problem, type Solution, type Task } from "./problem.js";

/** Throws unless every task has a step, and the distances that were stated hold. */
export function checkDistances(problem: Problem, solution: Solution): void {
  if (!(solution?.start instanceof Map))
    throw new WavestepError("it must return { start }, a Map from each task to its step");
  for (const task of problem.tasks) {
    const step = solution.start.get(task);
    if (step !== undefined && Number.isInteger(step) && step >= 0 && step < limits.states) continue;
    const fault =
      step === undefined ? "has no step" : `starts at ${step}, which is no step from 0 to ${limits.states - 1}`;
    throw new WavestepError(`${task.name} ${fault}`, task.location);
  }
  if (solution.start.size > problem.tasks.length)
    throw new WavestepError("it gives a step to something that is not a task");
  const stated = problem.dependences.filter(
    ({ to, kind }) => kind === "timing" || to.operation?.attributes?.after !== undefined,
  );
  for (const { from, to, lag } of stated) checkGap(solution, from, to, lag, Infinity);
  for (const { from, to, steps } of problem.maxima) checkGap(solution, from, to, -Infinity, steps);
}

/** Throws unless a solution meets all of its problem but the deadline. It shares no logic with any scheduler. */
export function checkSolution(problem: Problem, solution: Solution): void {
  checkDistances(problem, solution);
  for (const { from, to, lag } of problem.dependences) checkGap(solution, from, to, lag, Infinity);
  const { interval: period = Infinity } = solution;
  if (solution.interval !== undefined) checkInterval(problem, solution, period);
  for (const [resource, levels] of usageOf(solution)) {
    const step = levels.findIndex((level) => level > resource.limit);
    if (step < 0) continue;
    const isBusy = (task: Task): boolean =>
      Array.from({ length: task.interval }, (_, age) => (startOf(solution, task) + age) % period).includes(step);
    const rivals = problem.tasks
      .filter((task) => task.resource === resource && isBusy(task))
      .slice(0, resource.limit + 1);
    const reason = `${rivals.map(({ name }) => name).join(" and ")} each need ${resource.name}, and the limit is ${resource.limit}`;
    throw new WavestepError(`at step ${step}, ${reason}`, rivals.at(-1)?.location);
  }
}

function checkInterval({ carried, leastInterval }: Problem, solution: Solution, interval: number): void {
  const isValid = Number.isInteger(interval) && interval >= leastInterval;
  demand(isValid, `its interval is ${interval}, and must be a whole number of at least ${leastInterval}`);
  for (const { from, to, lag, distance } of carried) {
    const gap = startOf(solution, to) + distance * interval - startOf(solution, from);
    const reason = `${to.name} starts ${gap} steps after ${from.name} of ${counted(distance, "iteration")} before`;
    demand(gap >= lag, `${reason}, but it must be at least ${lag}`, to.location);
  }
}

function checkGap(solution: Solution, from: Task, to: Task, least: number, most: number): void {
  const [first, second] = [startOf(solution, from), startOf(solution, to)];
  if (second - first >= least && second - first <= most) return;
  const rule = second - first < least ? `at least ${least}` : `at most ${most}`;
  throw new WavestepError(
    `${to.name} starts at step ${second} and ${from.name} at ${first}, but it must be ${rule} later`,
    to.location,
  );
}
