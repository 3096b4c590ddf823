import { evaluationSchema, type Evaluation } from "../comparison/comparison.js";
import type { ResultCache } from "./cache.js";
import { changedInput, type Job } from "./job.js";
import type { Pool } from "./pool.js";

/** Told of each job as it ends. */
export type Recorder = (job: Job, evaluation: Evaluation) => void;

/** Runs jobs on this host, and saves each result as soon as it is known. */
export function runJobs(jobs: readonly Job[], pool: Pool, cache: ResultCache, record: Recorder): Promise<void> {
  return pool.each(jobs, async (job) => {
    const before = changedInput(job);
    if (before !== undefined) return record(job, outdated(before));
    const answer = await pool.ask(Object(job.work));
    const after = changedInput(job);
    if (after !== undefined) return record(job, outdated(after));
    const evaluation = "loss" in answer ? answer.loss : evaluationSchema.parse(answer.reply);
    cache.put(job, evaluation);
    record(job, evaluation);
  });
}

/** Such a result is not saved, since it is not that of the job's content. */
export function outdated(file: string): Evaluation {
  return { status: "failed", message: `${file} changed during the sweep; run it again` };
}
