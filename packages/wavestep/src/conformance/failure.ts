import { isAbsolute, relative } from "node:path";
import { shrink, type Reduction } from "@wavestep/testing";
import { commandLine } from "../command-line.js";
import { pipelineBeside, type Case } from "./case.js";
import type { Judge } from "./judge.js";
import { graphReductions, programReductions, sizeOf } from "./reductions.js";
import { startStopwatch } from "./stopwatch.js";
import type { LoadedSubject } from "./subject.js";
import type { Failed } from "./verdict.js";

export interface Finding {
  readonly sample: Case;
  readonly verdict: Failed;
}

const secondsToShrink = 20;
/** Each candidate that hangs costs its whole limit, so they get little, and only the last gets the real one. */
const secondsForCandidate = 1;

/** Enough reruns that a pass which tosses a coin is all but sure to be caught. */
export const manyReruns = 24;

/** The smallest case that it can find in time that fails the same check. */
export async function shrunk(found: Finding, file: string, judge: Judge, timeLimit: number): Promise<Finding> {
  const { check } = found.verdict;
  const reruns = check === "determinism" ? manyReruns / 4 : check === "preserved analyses" ? 1 : 0;
  const watch = startStopwatch();
  let smallest = found;
  const fails = async (sample: Case, seconds: number): Promise<boolean> => {
    const verdict = await judge.verdictOn({ sample, file, reruns }, seconds);
    if (verdict.outcome !== "failed" || verdict.check !== check) return false;
    smallest = { sample, verdict };
    return true;
  };
  const search = <Kind extends Case>(sample: Kind, reductions: readonly Reduction<Kind>[]): Promise<Kind> =>
    shrink<Kind>(sample, {
      reductions,
      size: sizeOf,
      fails: (it) => fails(it, check === "time limit" ? Math.min(timeLimit, secondsForCandidate) : timeLimit),
      isOver: () => watch.isPast(secondsToShrink),
    });

  const { sample } = found;
  await (sample.kind === "graph" ? search(sample, graphReductions) : search(sample, programReductions));
  const isDoubtful = check === "time limit" && smallest !== found && timeLimit > secondsForCandidate;
  return isDoubtful && !(await fails(smallest.sample, timeLimit)) ? found : smallest;
}

/** An everyday command, if one shows the failure. Only `conform` itself makes the other checks, or stops a hang. */
export function commandFor(
  { sample, verdict }: Finding,
  file: string,
  subject: LoadedSubject,
  timeLimit: number,
): string {
  const { name, member, plugins, options } = subject;
  const loading = plugins.flatMap((plugin) => ["--plugin", nearby(plugin)]);
  const setting = Object.entries(options).flatMap(([option, value]) => ["--option", `${option}=${value}`]);
  const isEveryday =
    ["crash", "legality", "later passes", "equivalence", "text"].includes(verdict.check) && member.kind === "pass";
  if (!isEveryday) {
    const limit = verdict.check === "time limit" ? ["--time-limit", `${timeLimit}`] : [];
    return commandLine(["conform", name, ...loading, ...setting, ...limit, "--case", file]);
  }
  if (sample.kind === "graph") return commandLine(["schedule", file, ...loading, "--scheduler", name, ...setting]);
  const checking = verdict.simulator === undefined ? ["--check-each"] : ["--simulator", verdict.simulator];
  const command = sample.passes.length === 1 && member.leaves === "behaviour" ? "opt" : "sim";
  return commandLine([command, file, ...loading, "--pipeline", pipelineBeside(file), ...checking]);
}

/** A test names its plug-in by a whole path, which is long to read. */
function nearby(plugin: string): string {
  const path = isAbsolute(plugin) ? relative(".", plugin) : undefined;
  return path === undefined || path.startsWith("..") || isAbsolute(path) ? plugin : `./${path}`;
}
