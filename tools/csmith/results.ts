import { appendFileSync, existsSync, readFileSync } from "node:fs";
import { sum } from "@wavestep/ir";
import { z } from "wavestep";
import { row } from "../tables.js";
import { setupSchema } from "./rotation.js";
import { verdictSchema, type Verdict } from "./trial.js";

const resultSchema = z.object({
  seed: z.number(),
  ...setupSchema.shape,
  ...verdictSchema.shape,
  bytes: z.number(),
  seconds: z.number(),
  commit: z.string(),
});

export type Result = z.output<typeof resultSchema>;

const outcomes = verdictSchema.shape.outcome.options;

/** A file with a line of JSON for each run of a program. A seed's last line counts. */
export class Results {
  readonly bySeed = new Map<number, Result>();

  constructor(private readonly file: string) {
    const lines = existsSync(file) ? readFileSync(file, "utf8").split("\n").filter(Boolean) : [];
    for (const line of lines) {
      const result = resultSchema.parse(JSON.parse(line));
      this.bySeed.set(result.seed, result);
    }
  }

  get all(): Result[] {
    return [...this.bySeed.values()].sort((a, b) => a.seed - b.seed);
  }

  add(result: Result): void {
    appendFileSync(this.file, `${JSON.stringify(result)}\n`);
    this.bySeed.set(result.seed, result);
  }

  /** The next seeds without a result: as many as would make `count` programs from `from` on, if none were skipped. */
  missing(from: number, count: number): number[] {
    const seeds: number[] = [];
    for (let seed = from, counted = 0; counted < count; seed++) {
      if (!this.bySeed.has(seed)) seeds.push(seed);
      if (this.bySeed.get(seed)?.outcome !== "skipped") counted++;
    }
    return seeds;
  }
}

export function isFailure({ outcome }: Verdict): boolean {
  return outcome !== "agrees" && outcome !== "skipped";
}

/** No wrong result and no crash, and under 1% refused or over budget. */
export function meetsTarget(results: readonly Verdict[]): boolean {
  const [judged, failures] = [results.filter(({ outcome }) => outcome !== "skipped"), results.filter(isFailure)];
  const isFault = ({ outcome }: Verdict): boolean => outcome === "wrong result" || outcome === "crash";
  return !failures.some(isFault) && failures.length < judged.length / 100;
}

export function describe({ seed, pipeline, scheduler, simulator, outcome, message }: Result): string {
  return `seed ${seed} (${pipeline}, ${scheduler}, ${simulator}): ${outcome}${message ? `: ${message}` : ""}`;
}

export function printSummary(results: readonly Result[]): void {
  const tally = (name: string, some: readonly Result[]): void =>
    row(
      name,
      ...outcomes.map((outcome) => some.filter((it) => it.outcome === outcome).length),
      (sum(some, (it) => it.seconds) / some.length).toFixed(1),
    );
  row("Programs", ...outcomes, "mean CPU seconds");
  row("---", ...outcomes.map(() => "--:"), "--:");
  tally("all", results);
  for (const key of setupSchema.keyof().options) {
    for (const name of [...new Set(results.map((it) => it[key]))].sort()) {
      tally(
        `${key} ${name}`,
        results.filter((it) => it[key] === name),
      );
    }
  }

  const judged = results.filter(({ outcome }) => outcome !== "skipped");
  console.log(`\nThe least, the quartiles and the most, of the ${judged.length} programs that were not skipped:`);
  for (const key of ["bytes", "cycles", "seconds"] as const) {
    const sorted = judged.flatMap((it) => it[key] ?? []).sort((a, b) => a - b);
    const quartiles = [0, 1, 2, 3, 4].map((quarter) => sorted[Math.round((quarter * (sorted.length - 1)) / 4)]);
    console.log(`${key}: ${quartiles.join(", ")}`);
  }
  console.log(`\nCommits: ${[...new Set(results.map(({ commit }) => commit))].join(", ")}`);
  for (const failure of results.filter(isFailure)) console.log(describe(failure));
}
