import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { languageOf, versionOf } from "@wavestep/backends";
import { isGraphFile } from "@wavestep/frontends";
import { demand, present, suggest, WavestepError, type Warning } from "@wavestep/ir";
import {
  Pool,
  sweep,
  type Comparison,
  type Job,
  type Progress,
  type Row,
  type SlurmOptions,
} from "@wavestep/workbench";
import type { PortableSettings } from "../configure.js";
import { defaultSeed } from "../given-calls.js";
import type { Input, Survey } from "./evaluate.js";
import { ownVersions } from "./fingerprints.js";
import { mostRows, withPoint } from "./points.js";
import type { CompareRequest } from "./request.js";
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
  /** Runs the jobs as a Slurm array. */
  readonly slurm?: SlurmOptions;
  /** Stops the sweep. What has ended stays in the cache. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
  readonly onWarning?: (warning: Warning) => void;
}

export const defaults = { timeout: 600, memory: 4096, cache: ".wavestep" };

const script = fileURLToPath(new URL("../../dist/compare/worker.js", import.meta.url));
const leastSecondsToPrepare = 60;

/** Builds and verifies each design under each variant at each point. A row that fails stays, and says why. */
export async function compare(request: CompareRequest, options: CompareOptions = {}): Promise<Comparison> {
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
      rows: plans.map(({ row, job }) => (job ? { ...row, ...results.next().value } : row)),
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

function inputOf({ source, simulation }: CompareRequest, { files, top, inputs }: Subject): Input {
  if (isGraphFile(files[0])) return { files, source: {}, simulation: {} };
  return {
    files,
    source: { ...source, top: top ?? source?.top },
    simulation: { ...simulation, inputs: inputs ?? simulation?.inputs },
  };
}

/** The same results, measured against another variant. */
export function withBaseline(comparison: Comparison, variant: string | undefined): Comparison {
  return variant === undefined ? comparison : { ...comparison, baseline: baselineOf(comparison.rows, variant) };
}

/** With one variant, the points are the rivals. */
function baselineOf(
  rivals: readonly Pick<Row, "variant" | "point">[],
  name: string | undefined,
): Comparison["baseline"] {
  const variants = new Set(rivals.map(({ variant }) => variant));
  const variant = name ?? present(rivals[0]).variant;
  demand(variants.has(variant), `the baseline "${variant}" is not one of the variants; ${suggest(variant, variants)}`);
  return variants.size > 1 ? { variant } : { variant, point: present(rivals[0]).point };
}

/** A design that could not be read has no job. */
function planRow(
  request: CompareRequest,
  subject: Subject,
  { inputs: sources, isRandom, message }: Survey,
  { variant, point, ...setup }: Setup,
  versions: Job["versions"],
): { row: Row; job?: Job } {
  const input = inputOf(request, subject);
  const asked = withPoint(request.settings ?? {}, point).schedulerOptions?.seed;
  const seed = isRandom ? Number(asked ?? defaultSeed) : undefined;
  const { stalls } = input.simulation;
  const seeds = {
    ...setup.seeds[isGraphFile(subject.files[0]) ? "graph" : "design"],
    ...(seed !== undefined && { steps: seed }),
    ...(stalls !== undefined && { stalls }),
  };
  const inputs = { ...sources, ...setup.inputs };
  const row: Row = { design: subject.name, variant, point, status: "failed", message, seeds, inputs };
  if (message !== undefined) return { row };
  const work: Work = {
    kind: "evaluate",
    input: { ...input, simulation: { ...input.simulation, seed } },
    settings: overList(subject, setup.settings),
  };
  return { row, job: { work, versions, inputs } };
}

/** The request's settings override those of a list, as they do a graph's own. */
function overList({ settings: listed = {} }: Subject, settings: PortableSettings): PortableSettings {
  const merged = (table: "units" | "latency" | "cost"): Record<string, number> | undefined =>
    listed[table] ? { ...listed[table], ...settings[table] } : settings[table];
  const clock = settings.clock ?? listed.clock;
  return { ...settings, clock, units: merged("units"), latency: merged("latency"), cost: merged("cost") };
}
