import { randomUUID } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { messageOf, WavestepError, wholeFile } from "@wavestep/ir";
import { evaluationSchema, type Evaluation } from "../comparison/comparison.js";
import { digestOf, type Job, type Limits } from "./job.js";

/** Results by the content of their jobs, a file to each, so that any number of processes and hosts can share it. */
export class ResultCache {
  readonly folder: string;

  constructor(
    folder: string,
    private readonly limits: Limits,
  ) {
    this.folder = resolve(folder);
    try {
      const isNew = !existsSync(this.folder);
      mkdirSync(join(this.folder, "results"), { recursive: true });
      if (isNew) writeFileSync(join(this.folder, ".gitignore"), "*\n");
    } catch (cause) {
      throw new WavestepError(`the cache cannot be kept here: ${messageOf(cause)}`, wholeFile(folder), { cause });
    }
  }

  get(job: Job): Evaluation | undefined {
    return read(this.#fileOf(job)) ?? read(this.#fileOf(job, this.limits));
  }

  /** A job that did not run to its end counts as done only under the same limits. */
  put(job: Job, evaluation: Evaluation): void {
    const hasEnded = ["verified", "wrong", "failed"].includes(evaluation.status);
    const file = this.#fileOf(job, hasEnded ? undefined : this.limits);
    const draft = `${file}.${randomUUID()}`;
    try {
      writeFileSync(draft, JSON.stringify(evaluation));
      renameSync(draft, file);
    } catch (cause) {
      throw new WavestepError(`a result cannot be saved: ${messageOf(cause)}`, wholeFile(this.folder), { cause });
    }
  }

  forget(job: Job): void {
    for (const limits of [undefined, this.limits]) rmSync(this.#fileOf(job, limits), { force: true });
  }

  #fileOf(job: Job, limits?: Limits): string {
    return join(this.folder, "results", `${keyOf(job, limits)}.json`);
  }
}

export function keyOf({ work, versions, inputs, mentioned }: Job, limits?: Limits): string {
  return digestOf(JSON.stringify([work, versions, inputs, mentioned, limits?.seconds, limits?.megabytes]));
}

/** A damaged entry only costs a run. */
function read(file: string): Evaluation | undefined {
  try {
    return evaluationSchema.parse(JSON.parse(readFileSync(file, "utf8")));
  } catch {
    return undefined;
  }
}
