import { Worker } from "node:worker_threads";
import { messageOf } from "@wavestep/ir";
import type { Case } from "./case.js";
import { startStopwatch } from "./stopwatch.js";
import type { Subject } from "./subject.js";
import { failed, type Check, type Verdict } from "./verdict.js";

export interface Request {
  readonly sample: Case;
  /** What messages call the case. */
  readonly file: string;
  /** How many more runs must give the same as the first. */
  readonly reruns: number;
}

export interface Pacing extends Pick<Request, "reruns"> {
  /** Says that another pass has begun, which gets the whole time limit. */
  readonly announce: () => void;
}

export type Message =
  /** A pass has begun. Or an outside program has, with this process id. */
  { readonly kind: "working"; readonly program?: number } | { readonly kind: "verdict"; readonly verdict: Verdict };

/** A thread cannot run TypeScript, so this names the built file, whether or not this one is built. */
const script = new URL("../../dist/conformance/worker.js", import.meta.url);
const heapMegabytes = 2048;

/** Tries cases, one at a time, on a thread that it replaces whenever the pass hangs or ends it. */
export class Judge {
  #worker: Worker | undefined;
  #timer: NodeJS.Timeout | undefined;
  /** The outside program that the thread is waiting for. */
  #program: number | undefined;
  #trial: { readonly seconds: number; readonly resolve: (verdict: Verdict) => void } | undefined;
  /** How the thread ended between two cases, as by a timer that the pass had left behind. The next case answers for it. */
  #lateExit: Verdict | undefined;

  constructor(private readonly subject: Subject) {}

  verdictOn(request: Request, seconds: number): Promise<Verdict> {
    return new Promise((resolve) => {
      this.#trial = { seconds, resolve };
      if (this.#lateExit) this.#conclude(this.#lateExit);
      else (this.#worker ??= this.#start()).postMessage(request);
    });
  }

  async close(): Promise<void> {
    const worker = this.#worker;
    this.#worker = undefined;
    if (this.#program !== undefined) stop(this.#program);
    this.#program = undefined;
    await worker?.terminate();
  }

  #start(): Worker {
    const { name, plugins, options } = this.subject;
    const worker = new Worker(script, {
      workerData: { name, plugins, options },
      resourceLimits: { maxOldGenerationSizeMb: heapMegabytes },
      stdout: true,
      stderr: true,
    });
    // What a pass prints in hundreds of cases would bury the report.
    worker.stdout.resume();
    worker.stderr.resume();

    const isCurrent = (): boolean => worker === this.#worker;
    worker.on("message", (message: Message) => isCurrent() && this.#hear(message));
    worker.on("error", (error) => isCurrent() && this.#abandon("exit", `it ended its thread: ${messageOf(error)}`));
    worker.on("exit", (status) => isCurrent() && this.#abandon("exit", `it exited with the status ${status}`));
    return worker;
  }

  #hear(message: Message): void {
    if (message.kind === "verdict") return this.#conclude(message.verdict);
    this.#program = message.program;
    clearInterval(this.#timer);
    if (!this.#trial) return;
    const [{ seconds }, watch] = [this.#trial, startStopwatch()];
    this.#timer = setInterval(() => {
      if (watch.isPast(seconds)) this.#abandon("time limit", `it was still running after ${seconds} s`);
    }, 100);
  }

  #abandon(check: Check, reason: string): void {
    void this.close();
    this.#conclude(failed(check, reason));
  }

  #conclude(verdict: Verdict): void {
    clearInterval(this.#timer);
    this.#lateExit = this.#trial ? undefined : verdict;
    this.#trial?.resolve(verdict);
    this.#trial = undefined;
  }
}

function stop(program: number): void {
  try {
    process.kill(program, "SIGKILL");
  } catch {
    // It has ended by itself.
  }
}
