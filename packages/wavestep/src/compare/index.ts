import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { languageOf, versionOf } from "@wavestep/backends";
import { isGraphFile } from "@wavestep/frontends";
import { demand, JsonInput, present, WavestepError, type Warning } from "@wavestep/ir";
import { Pool, sweep, type Comparison, type Progress, type SlurmOptions } from "@wavestep/workbench";
import { z } from "zod";
import { baselineOf } from "./baseline.js";
import { defaults } from "./defaults.js";
import type { Survey } from "./evaluate.js";
import { ownVersions } from "./fingerprints.js";
import { mostRows } from "./points.js";
import { requestSchema, type CompareRequest } from "./request.js";
import { inputOf, planRow, reconciled } from "./rows.js";
import type { Setup } from "./setups.js";
import { subjectsIn, type Subject } from "./subjects.js";
import type { Plan, Work } from "./work.js";

/** How a comparison is run. None of this changes a figure. */
export interface CompareOptions {
  /** The jobs that run at once; by default, one for each core. */
  readonly jobs?: number;
  /** For each job, in seconds. */
  readonly timeout?: number;
  /** For each job, in megabytes. */
  readonly memory?: number;
  /** The folder in which results are kept. */
  readonly cache?: string;
  /** Whether to run again what the cache holds. */
  readonly fresh?: boolean;
  /** The same, but only for what is not verified. */
  readonly retry?: boolean;
  /** Runs the jobs as a Slurm array. */
  readonly slurm?: SlurmOptions;
  /** Stops the sweep. What has ended stays in the cache. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
  readonly onWarning?: (warning: Warning) => void;
}

const figuresSchema = z
  .object({ jobs: z.int().positive(), timeout: z.number().positive(), memory: z.number().positive() })
  .partial();

const script = fileURLToPath(new URL("../../dist/compare/worker.js", import.meta.url));
const leastSecondsToPrepare = 60;

/** Builds and verifies each design under each variant at each point. A row that fails stays, and says why. */
export async function compare(request: CompareRequest, options: CompareOptions = {}): Promise<Comparison> {
  new JsonInput(request).as(requestSchema, "the request");
  new JsonInput(options).as(figuresSchema, "the options");
  const { jobs: size = availableParallelism(), timeout = defaults.timeout, memory = defaults.memory, signal } = options;
  const subjects = subjectsIn(request.paths, options.onWarning ?? (() => undefined));
  const { simulator = "builtin" } = request.simulation ?? {};
  const versions = { ...ownVersions(), ...(simulator !== "builtin" && { simulator: await versionOf(simulator) }) };
  const hdl = request.settings?.hdl ?? (simulator === "builtin" ? undefined : languageOf(simulator));
  const limits = { seconds: timeout, megabytes: memory };
  const pool = new Pool({ script, size, limits, signal });
  try {
    const { setups, surveys } = await prepare({ ...request, settings: { ...request.settings, hdl } }, subjects, pool);
    const baseline = baselineOf(setups, request.baseline);
    const plans = subjects.flatMap((subject) =>
      setups.map((setup) => planRow(request, subject, present(surveys.get(subject)), setup, versions)),
    );
    const jobs = plans.flatMap(({ job }) => job ?? []);
    const results = (await sweep(jobs, pool, { ...options, cache: options.cache ?? defaults.cache })).values();
    const platform = `${process.platform} ${process.arch}`;
    return {
      version: 1,
      provenance: { ...versions, node: process.versions.node, platform, request: JSON.parse(JSON.stringify(request)) },
      baseline,
      rows: reconciled(plans.map(({ row, job }) => (job ? { ...row, ...results.next().value } : row))),
    };
  } finally {
    pool.close();
  }
}

/** Checks the settings and reads each design, side by side. */
async function prepare(
  request: CompareRequest,
  subjects: readonly Subject[],
  pool: Pool,
): Promise<{ setups: Setup[]; surveys: Map<Subject, Survey> }> {
  const seconds = Math.max(pool.options.limits.seconds, leastSecondsToPrepare);
  const surveys = new Map<Subject, Survey>();
  let setups: Setup[] = [];
  const plan = async (): Promise<void> => {
    const hasDesigns = subjects.some(({ files }) => !isGraphFile(files[0]));
    const answer = await pool.ask<Plan>({ kind: "plan", request, hasDesigns } satisfies Work, seconds);
    if ("loss" in answer) throw new WavestepError(`the plug-ins and pipelines did not load: ${answer.loss.message}`);
    if ("reason" in answer.reply) throw new WavestepError(answer.reply.reason, answer.reply.location);
    setups = answer.reply.setups;
    demand(setups.length * subjects.length <= mostRows, `the comparison has more than ${mostRows} rows`);
  };
  const surveyOf = (subject: Subject) => async (): Promise<void> => {
    const answer = await pool.ask<Survey>({ kind: "survey", input: inputOf(request, subject) } satisfies Work, seconds);
    surveys.set(subject, "loss" in answer ? { inputs: {}, message: answer.loss.message } : answer.reply);
  };
  await pool.each([plan, ...subjects.map(surveyOf)], (task) => task());
  return { setups, surveys };
}
