import { demand, WavestepError, type Resource } from "@wavestep/ir";
import type { Awaitable } from "@wavestep/pass-manager";
import { leastLatency } from "../ilp/search.js";
import { latencyBounds, leastUnits, type LatencyBounds } from "./bounds.js";
import { selectModules } from "./module-selection.js";
import { costOf, latencyOf, unitsOf, type Problem, type Solution } from "./problem.js";
import { initiationInterval, initiationIntervalBound } from "./repetition.js";
import { problemOf, type Selection, type Sketch } from "./sketch.js";

/** A graph scheduler with its options set. */
export interface Solver {
  readonly name: string;
  readonly deadline: number | undefined;
  readonly minimisesCost: boolean;
  readonly honoursMaxima: boolean;
  solve(problem: Problem): Awaitable<Solution>;
}

/** A solution, with how far it is from the best. */
export interface Result extends Pick<Solution, "start"> {
  readonly problem: Problem;
  readonly selection: Selection;
  readonly latency: number;
  /** The greatest of `bounds` and of what the scheduler proved. */
  readonly lowerBound: number;
  readonly bounds: LatencyBounds;
  readonly units: ReadonlyMap<Resource, number>;
  readonly cost: number;
  /** Under a deadline: no schedule on the selected kinds of unit costs less. */
  readonly costBound?: number;
  /** What the scheduler minimised. */
  readonly objective: "latency" | "cost";
  /** Whether it is proved that no schedule is better in that. */
  readonly optimal: boolean;
  /** For a loop: how soon this schedule can start again, and how soon any could. */
  readonly repetition?: { readonly interval: number; readonly lowerBound: number };
}

/** How long an error may take to find the least deadline. */
const secondsForAdvice = 10;

/** Selects modules if there is a deadline, runs the scheduler, has `check` judge its answer, and measures that. */
export async function solveSketch(
  given: Sketch,
  solver: Solver,
  check: (problem: Problem, solution: Solution) => void,
): Promise<Result> {
  const sketch = { ...given, deadline: solver.deadline ?? given.deadline };
  const { deadline } = sketch;
  const hasChoices = deadline !== undefined && sketch.nodes.some(({ implementations }) => implementations.length > 1);
  const selection = hasChoices ? selectModules(sketch, deadline) : new Map();
  const problem = problemOf(sketch, selection);
  const refusal = `${solver.name} cannot honour a maximum distance; use sdc or ilp`;
  demand(problem.maxima.length === 0 || solver.honoursMaxima, refusal, problem.maxima[0]?.location);
  const bounds = latencyBounds(problem);
  const bound = Math.max(...Object.values(bounds));
  if (deadline !== undefined && deadline < bound) throw await missedDeadline(problem, deadline, solver);

  const solution = await solver.solve(problem);
  try {
    check(problem, solution);
  } catch (fault) {
    if (!(fault instanceof WavestepError)) throw fault;
    throw new WavestepError(
      `${solver.name} made an illegal schedule of ${problem.name}: ${fault.reason}`,
      fault.location,
    );
  }
  const [latency, units] = [latencyOf(solution), unitsOf(solution)];
  if (deadline !== undefined && latency > deadline) throw await missedDeadline(problem, deadline, solver);

  const cost = costOf(units);
  const lowerBound = Math.max(bound, solution.proved?.latency ?? 0);
  const costBound =
    deadline === undefined ? undefined : Math.max(costOf(leastUnits(problem, deadline)), solution.proved?.cost ?? 0);
  const objective = costBound !== undefined && solver.minimisesCost ? "cost" : "latency";
  const optimal = !hasChoices && (objective === "cost" ? cost <= Number(costBound) + 1e-6 : latency === lowerBound);
  const repetition =
    problem.carried.length > 0
      ? { interval: initiationInterval(problem, solution), lowerBound: initiationIntervalBound(problem) }
      : undefined;
  return {
    problem,
    selection,
    start: solution.start,
    latency,
    lowerBound,
    bounds,
    units,
    cost,
    costBound,
    objective,
    optimal,
    repetition,
  };
}

async function missedDeadline(problem: Problem, deadline: number, { name }: Solver): Promise<WavestepError> {
  const best = await leastLatency(problem, secondsForAdvice);
  const [found, bound = 0] = [latencyOf(best), best.proved?.latency];
  const least = found === bound ? `${found}` : `between ${bound} and ${found}`;
  const reason =
    deadline < bound
      ? `a deadline of ${deadline} steps is impossible for ${problem.name}; the least possible is ${least}`
      : `${name} finds no schedule of ${problem.name} within the deadline of ${deadline} steps; the least possible is ${least}`;
  return new WavestepError(found <= deadline ? `${reason}, which ilp finds` : reason, problem.location);
}
