import { present } from "@wavestep/ir";
import type { Evaluation } from "../comparison/comparison.js";
import { keyOf, ResultCache } from "./cache.js";
import type { Job } from "./job.js";
import type { Pool } from "./pool.js";
import { runJobs } from "./run-jobs.js";
import { runOnSlurm, type SlurmOptions } from "./slurm.js";

export interface Progress {
  /** Equal jobs count as one. */
  readonly total: number;
  readonly done: number;
  /** Those that an earlier sweep had done. */
  readonly cached: number;
  readonly unverified: number;
}

export interface SweepOptions {
  /** The folder of the results. */
  readonly cache: string;
  /** Whether to run again what is there. */
  readonly fresh?: boolean;
  /** The same, but only for what is not verified. */
  readonly retry?: boolean;
  readonly slurm?: SlurmOptions;
  readonly onProgress?: (progress: Progress) => void;
}

/** Gives each job's result, from the cache if it can. On Slurm, each task has a pool like this one, with one worker. */
export async function sweep(jobs: readonly Job[], pool: Pool, options: SweepOptions): Promise<Evaluation[]> {
  const cache = new ResultCache(options.cache, pool.options.limits);
  const distinct = new Map(jobs.map((job) => [keyOf(job), job]));
  const results = new Map<string, Evaluation>();
  for (const [key, job] of distinct) {
    if (options.fresh || (options.retry && cache.get(job)?.status !== "verified")) cache.forget(job);
    const known = cache.get(job);
    if (known) results.set(key, known);
  }

  const cached = results.size;
  let unverified = [...results.values()].filter(({ status }) => status !== "verified").length;
  const report = (): void => options.onProgress?.({ total: distinct.size, done: results.size, cached, unverified });
  const record = (job: Job, evaluation: Evaluation): void => {
    results.set(keyOf(job), evaluation);
    if (evaluation.status !== "verified") unverified++;
    report();
  };
  report();

  const pending = [...distinct].flatMap(([key, job]) => (results.has(key) ? [] : job));
  if (options.slurm && pending.length > 0) await runOnSlurm(pending, pool.options, cache, options.slurm, record);
  else await runJobs(pending, pool, cache, record);
  return jobs.map((job) => present(results.get(keyOf(job))));
}
