import { join } from "node:path";
import { JsonInput, loadTarget, present } from "@wavestep/ir";
import { AnalysisCache, describePass, type PassContext } from "@wavestep/pass-manager";
import { isGraphScheduler, type GraphScheduler } from "@wavestep/schedulers";
import { isComparable } from "@wavestep/testing";
import { writeFiles } from "../cli/terminal.js";
import { fileOf, filesOf, readCase, type Case } from "./case.js";
import { commandFor, manyReruns, shrunk, type Finding } from "./failure.js";
import { graphCase } from "./graph-cases.js";
import { Judge } from "./judge.js";
import { programCase } from "./program-cases.js";
import type { ConformanceFailure, PassConformance, Tally } from "./report.js";
import { startStopwatch } from "./stopwatch.js";
import type { LoadedSubject } from "./subject.js";
import type { Failed, Verdict } from "./verdict.js";

export interface SuiteSettings {
  readonly seed: number;
  readonly count?: number;
  readonly timeLimit: number;
  readonly output: string;
  readonly case?: string;
}

/** A sort of case. */
interface Series {
  readonly cases: Tally["cases"];
  /** Unless a count is given, it runs this many, or as many as it can start in these seconds. */
  readonly count: number;
  readonly seconds: number;
  make(seed: number): Promise<Case>;
}

/** The run of one pass through all its cases, as far as the first that fails. */
export class Suite {
  readonly #judge: Judge;
  readonly #tallies: Tally[] = [];
  readonly #unchecked = new Set<string>();

  constructor(
    private readonly subject: LoadedSubject,
    private readonly settings: SuiteSettings,
  ) {
    this.#judge = new Judge(subject);
  }

  async run(): Promise<PassConformance> {
    const [{ name, member }, { case: file }] = [this.subject, this.settings];
    const failure = await (file === undefined ? this.#search() : this.#replay(file)).finally(() => this.#judge.close());
    const tallies = this.#tallies;
    const unchecked = [...this.#unchecked, ...(failure ? [] : this.#blindSpots())];
    const conforms = !failure && present(tallies[0]).passed > 0;
    return { name, role: describePass(member).role, conforms, tallies, unchecked, failure };
  }

  async #search(): Promise<ConformanceFailure | undefined> {
    const { seed: first, count: given, timeLimit, output } = this.settings;
    for (const { cases, count, seconds, make } of seriesFor(this.subject)) {
      const tally = this.#open(cases);
      const watch = startStopwatch();
      for (let seed = first, left = given ?? count; left > 0; seed++, left--) {
        if (given === undefined && watch.isPast(seconds)) {
          this.#unchecked.add(`the last ${left} of the ${count} ${cases}, for lack of time; a count lifts that limit`);
          break;
        }
        const sample = await make(seed);
        const file = fileOf(sample, join(output, `${this.subject.name.replace(/[^\w-]/g, "_")}-${seed}`));
        const verdict = await this.#judge.verdictOn({ sample, file, reruns: 1 }, timeLimit);
        if (verdict.outcome !== "failed") this.#record(verdict, tally, `the seed ${seed}`);
        else return { ...this.#written(await shrunk({ sample, verdict }, file, this.#judge, timeLimit), file), seed };
      }
    }
    return undefined;
  }

  async #replay(file: string): Promise<ConformanceFailure | undefined> {
    const sample = readCase(file);
    const tally = this.#open(`${sample.kind}s`);
    const verdict = await this.#judge.verdictOn({ sample, file, reruns: manyReruns }, this.settings.timeLimit);
    if (verdict.outcome === "failed") return this.#described({ sample, verdict }, file);
    this.#record(verdict, tally, file);
    return undefined;
  }

  #open(cases: Tally["cases"]): Tally {
    const tally = { cases, passed: 0, unchanged: 0, refused: 0 };
    this.#tallies.push(tally);
    return tally;
  }

  #record(verdict: Exclude<Verdict, Failed>, tally: Tally, what: string): void {
    if (verdict.outcome === "passed") {
      tally.passed++;
      if (verdict.isUnchanged) tally.unchanged++;
      if (verdict.unchecked) this.#unchecked.add(verdict.unchecked);
    } else if (verdict.outcome === "refused") {
      tally.refused++;
      tally.refusal ??= verdict.reason;
    } else {
      this.#unchecked.add(`${what}, which never reached the pass: ${verdict.reason}`);
    }
  }

  #written(finding: Finding, file: string): ConformanceFailure {
    writeFiles(filesOf(finding.sample, file));
    return this.#described(finding, file);
  }

  #described(finding: Finding, file: string): ConformanceFailure {
    const { check, reason } = finding.verdict;
    const command = commandFor(finding, file, this.subject, this.settings.timeLimit);
    return { check, reason, files: [...filesOf(finding.sample, file).keys()], command };
  }

  /** What passing cannot show. */
  #blindSpots(): string[] {
    const { member } = this.subject;
    if (member.kind === "view") return ["whether what it finds is true"];
    const isIdle = this.#tallies.some(({ passed, unchanged }) => passed > 0 && passed === unchanged);
    const claims = member.preserves.filter((analysis) => !isComparable(analysis));
    return [
      ...(isIdle ? ["what it does to a program, since it changed none"] : []),
      ...claims.map(({ name }) => `that it preserves ${name}, whose results cannot be compared`),
    ];
  }
}

function seriesFor(subject: LoadedSubject): Series[] {
  const { member, options } = subject;
  const programs: Series = { cases: "programs", count: 42, seconds: 25, make: (seed) => programCase(seed, subject) };
  if (member.kind === "view" || !isGraphScheduler(member)) return [programs];
  const takesMaxima = honoursMaxima(member, options);
  return [{ cases: "graphs", count: 171, seconds: 10, make: (seed) => graphCase(seed, member, takesMaxima) }, programs];
}

/** Only its solver says so. This one is never run, so its context need do nothing. */
function honoursMaxima(scheduler: GraphScheduler, options: object): boolean {
  const [{ target, analyse }, ignore] = [new AnalysisCache(loadTarget("unit")), (): void => undefined];
  const delegate: PassContext["delegate"] = () => ({ pass: scheduler, options: new JsonInput(options) });
  const context = { target, analyse, delegate, note: ignore, warn: ignore, figure: ignore, invalidate: ignore };
  return scheduler.solver(new JsonInput(options), context).honoursMaxima;
}
