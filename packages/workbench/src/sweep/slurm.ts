import { spawn, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { demand, formatVersion, WavestepError } from "@wavestep/ir";
import { z } from "zod";
import type { ResultCache } from "./cache.js";
import { changedInput, jobSchema, limitsSchema, type Job } from "./job.js";
import type { PoolOptions } from "./pool.js";
import { outdated, type Recorder } from "./run-jobs.js";

export interface SlurmOptions {
  /** The size of the array. Each task runs its share of the jobs in turn. */
  readonly tasks?: number;
  /** More arguments for `sbatch`. */
  readonly sbatch?: readonly string[];
}

/** What the tasks of an array read. */
export const manifestSchema = z.object({
  version: formatVersion(1),
  folder: z.string(),
  script: z.string(),
  cache: z.string(),
  limits: limitsSchema,
  tasks: z.int().positive(),
  jobs: z.array(jobSchema),
});

const defaultTasks = 32;
const pollMilliseconds = 1000;
const taskScript = fileURLToPath(new URL("../../dist/sweep/slurm-task.js", import.meta.url));

/** No name of the user's is in the script, where the shell or `sbatch` could take it for a command. */
const batchScript = '#!/bin/sh\nexec "$@"\n';

/** Submits the jobs as an array whose tasks fill the cache, and watches that. The hosts must share its file system. */
export async function runOnSlurm(
  jobs: readonly Job[],
  { script, limits, signal }: PoolOptions,
  cache: ResultCache,
  options: SlurmOptions,
  record: Recorder,
): Promise<void> {
  const tasks = Math.min(options.tasks ?? defaultTasks, jobs.length);
  const folder = mkdtempSync(join(cache.folder, "slurm-"));
  const manifest = { version: 1, folder: process.cwd(), script, cache: cache.folder, limits, tasks, jobs };
  writeFileSync(join(folder, "sweep.json"), JSON.stringify(manifest));
  writeFileSync(join(folder, "task.sh"), batchScript);

  const array = new JobArray(folder, tasks, options.sbatch ?? []);
  const pending = new Set(jobs);
  try {
    for (let hasEnded = false; pending.size > 0 && !hasEnded;) {
      await setTimeout(pollMilliseconds, undefined, { signal });
      hasEnded = array.hasEnded();
      for (const job of pending) {
        const evaluation = cache.get(job);
        if (evaluation && pending.delete(job)) record(job, evaluation);
      }
    }
  } finally {
    await array.cancel();
    if (pending.size === 0 || !array.id) rmSync(folder, { recursive: true, force: true });
  }
  const lost = `Slurm's job ${array.id} ended without this result; its logs are in ${folder}`;
  for (const job of pending) {
    const changed = changedInput(job);
    record(job, changed === undefined ? { status: "crashed", message: lost } : outdated(changed));
  }
}

/** `sbatch --wait` lives as long as its array, so nothing here has to poll the controller. */
class JobArray {
  id: string | undefined;
  readonly #submitted: Promise<void>;
  readonly #stopWaiting: () => void;
  #isRunning = true;
  #complaints = "";

  constructor(folder: string, tasks: number, more: readonly string[]) {
    // A backslash turns off the patterns of a file name, and the folder's name may hold a "%".
    const logs = folder.includes("\\") ? "/dev/null" : join(folder.replaceAll("%", "%%"), "%a.log");
    const flags = ["--job-name=wavestep", `--output=${logs}`, ...more, "--parsable", "--wait"];
    const command = [join(folder, "task.sh"), process.execPath, taskScript, join(folder, "sweep.json")];
    const sbatch = spawn("sbatch", [...flags, `--array=0-${tasks - 1}`, ...command], {
      stdio: ["ignore", "pipe", "pipe"],
      detached: true,
    });
    this.#stopWaiting = () => sbatch.kill();
    sbatch.stderr.on("data", (text) => (this.#complaints += text));
    sbatch.on("error", ({ message }) => (this.#complaints += `sbatch cannot be run (${message}); is Slurm installed?`));
    this.#submitted = new Promise((resolve) => {
      sbatch.stdout.on("data", (text) => resolve(void (this.id ??= /^\d+/m.exec(`${text}`)?.[0])));
      sbatch.on("close", () => resolve(void (this.#isRunning = false)));
    });
  }

  /** Throws if it was never accepted. */
  hasEnded(): boolean {
    if (this.#isRunning) return false;
    const [reason = "it gave no reason"] = this.#complaints.split("\n").filter(Boolean).slice(-2);
    demand(this.id !== undefined, `Slurm did not take the sweep: ${reason}`);
    return true;
  }

  async cancel(): Promise<void> {
    await this.#submitted;
    if (!this.#isRunning || this.id === undefined) return;
    this.#stopWaiting();
    const { error } = spawnSync("scancel", ["--quiet", this.id]);
    if (error) throw new WavestepError(`Slurm's job ${this.id} could not be cancelled: ${error.message}`);
  }
}
