import type { Limits } from "./job.js";
import { WorkerProcess, type Answer } from "./worker-process.js";

export interface PoolOptions {
  /** A module that calls `serve`. */
  readonly script: string;
  readonly size: number;
  readonly limits: Limits;
  /** Stops all the workers. Whatever waits for one then throws. */
  readonly signal?: AbortSignal;
}

/** Worker processes, which are started as they are needed and replaced when they are lost. */
export class Pool {
  readonly #all = new Set<WorkerProcess>();
  readonly #idle: WorkerProcess[] = [];
  #isClosed = false;

  constructor(readonly options: PoolOptions) {
    options.signal?.addEventListener("abort", this.close);
  }

  /** Calls `handle` on each item in order, with as many under way as there are workers. */
  async each<Item>(items: readonly Item[], handle: (item: Item) => Promise<void>): Promise<void> {
    const queue = items.values();
    const lane = async (): Promise<void> => {
      for (const item of queue) await handle(item);
    };
    await Promise.all(Array.from({ length: Math.min(this.options.size, items.length) }, lane));
  }

  /** Work that crashes or runs out of memory gets one more try in a new process, since earlier work may be to blame. */
  ask<Reply>(work: object, seconds?: number): Promise<Answer<Reply>>;
  async ask(work: object, seconds = this.options.limits.seconds): Promise<Answer> {
    const answer = await this.#askOf(this.#idle.pop(), work, seconds);
    return "loss" in answer && answer.loss.status !== "timeout" ? this.#askOf(undefined, work, seconds) : answer;
  }

  readonly close = (): void => {
    this.#isClosed = true;
    this.options.signal?.removeEventListener("abort", this.close);
    for (const worker of this.#all) worker.stop();
  };

  async #askOf(idle: WorkerProcess | undefined, work: object, seconds: number): Promise<Answer> {
    this.#refuseIfClosed();
    const worker = idle ?? new WorkerProcess(this.options.script, this.options.limits);
    this.#all.add(worker);
    const answer = await worker.ask(work, seconds);
    this.#refuseIfClosed();
    if (worker.isAlive) this.#idle.push(worker);
    else this.#all.delete(worker);
    return answer;
  }

  #refuseIfClosed(): void {
    this.options.signal?.throwIfAborted();
    if (this.#isClosed) throw new Error("the pool is closed");
  }
}
