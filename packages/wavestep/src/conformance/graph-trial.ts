import type { Graph } from "@wavestep/frontends";
import { messageOf } from "@wavestep/ir";
import type { Result } from "@wavestep/schedulers";
import { scheduleGraph } from "../schedule.js";
import type { Pacing } from "./judge.js";
import type { LoadedSubject } from "./subject.js";
import { failed, verdictOnThrow, type Verdict } from "./verdict.js";

/** Schedules a graph as `wavestep schedule` does, which checks the answer, and then again. */
export async function tryGraph(graph: Graph, subject: LoadedSubject, { reruns, announce }: Pacing): Promise<Verdict> {
  const { name, options, registry } = subject;
  const schedule = (): Promise<Result> =>
    scheduleGraph(graph, { plugins: registry.passes, scheduler: name, schedulerOptions: options });
  let result: Result;
  try {
    result = await schedule();
  } catch (error) {
    return verdictOnThrow(error);
  }

  const falseBound = falseBoundOf(result, await rivalFor(graph, result));
  if (falseBound) return failed("bounds", falseBound);
  for (let run = 0; run < reruns; run++) {
    announce();
    const [first, later] = [startsOf(result), await schedule().then(startsOf, messageOf)];
    if (later !== first) return failed("determinism", `one run gives ${first}, and another ${later}`);
  }
  return { outcome: "passed" };
}

function startsOf({ problem, start, interval }: Result): string {
  const starts = problem.tasks.map((task) => `${task.name}=${start.get(task)}`);
  return [...starts, ...(interval === undefined ? [] : [`interval=${interval}`])].join(" ");
}

/** What a built-in heuristic makes of the same problem, if it can take it. */
function rivalFor(graph: Graph, { interval }: Result): Promise<Result | undefined> {
  return scheduleGraph(graph, { scheduler: interval === undefined ? "list" : "modulo" }).catch(() => undefined);
}

/** No legal schedule may beat a bound that the pass says that it has proved. */
function falseBoundOf(result: Result, rival: Result | undefined): string | undefined {
  const claims = [
    ["latency", result.lowerBound],
    ["cost", result.costBound],
    ["interval", result.repetition?.lowerBound],
  ] as const;
  for (const [measure, bound = 0] of claims) {
    const best = Math.min(result[measure] ?? Infinity, rival?.[measure] ?? Infinity);
    if (best < bound - 1e-6) return `it says that the ${measure} is at least ${bound}, but a schedule has ${best}`;
  }
  return undefined;
}
