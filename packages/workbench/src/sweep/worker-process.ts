import { fork, type ChildProcess } from "node:child_process";
import { z } from "zod";
import type { Limits } from "./job.js";

/** Why a worker gave no reply. */
export interface Loss {
  readonly status: "timeout" | "out of memory" | "crashed";
  readonly message: string;
}

export type Answer<Reply = unknown> = { readonly reply: Reply } | { readonly loss: Loss };

const messageSchema = z.union([
  z.strictObject({ isReady: z.literal(true) }),
  z.strictObject({ crash: z.string() }),
  z.strictObject({ reply: z.unknown() }),
]);

const keptCharacters = 8192;
const longestTimer = 2 ** 31 - 1;

/** Every core has a worker, so V8's helper threads would only compete. A compiler's garbage dies young, in a large nursery. */
function flagsFor({ megabytes }: Limits): string[] {
  const nursery = Math.min(32, Math.ceil(megabytes / 64));
  return [
    `--max-old-space-size=${Math.ceil(megabytes)}`,
    `--min-semi-space-size=${nursery}`,
    `--max-semi-space-size=${2 * nursery}`,
    "--single-threaded-gc",
    "--v8-pool-size=1",
  ];
}

/**
 * A process, since a thread's memory cannot be limited outside V8's heap, and a thread that aborts ends its siblings.
 * It leads a process group, so that a simulator or a solver ends with it.
 */
export class WorkerProcess {
  isAlive = true;
  readonly #child: ChildProcess;
  readonly #started: Promise<Answer>;
  #settle: (answer: Answer) => void = () => undefined;
  #complaints = "";

  constructor(
    script: string,
    private readonly limits: Limits,
  ) {
    this.#child = fork(script, [`${limits.megabytes}`, `${process.pid}`], {
      detached: process.platform !== "win32",
      execArgv: flagsFor(limits),
      stdio: ["ignore", "ignore", "pipe", "ipc"],
    });
    this.#started = new Promise((resolve) => (this.#settle = resolve));
    this.#child.stderr?.on("data", (text) => (this.#complaints = `${this.#complaints}${text}`.slice(-keptCharacters)));
    this.#child.on("message", (message) => this.#receive(message));
    this.#child.on("error", ({ message }) => this.#lose({ status: "crashed", message }));
    this.#child.on("exit", () => this.#killGroup());
    this.#child.on("close", (code, signal) => this.#lose(this.#causeOfDeath(code, signal)));
  }

  /** The time limit counts from when the process is ready. */
  async ask(work: object, seconds: number): Promise<Answer> {
    const started = await this.#started;
    if ("loss" in started) return started;
    if (!this.isAlive) return { loss: { status: "crashed", message: "its process had already ended" } };
    const timer = setTimeout(
      () =>
        this.#lose({ status: "timeout", message: `it did not end within ${seconds} s; --timeout raises the limit` }),
      Math.min(seconds * 1000, longestTimer),
    );
    this.#complaints = "";
    return new Promise<Answer>((resolve) => {
      this.#settle = resolve;
      this.#child.send(work);
    }).finally(() => clearTimeout(timer));
  }

  stop(): void {
    this.#lose({ status: "crashed", message: "it was stopped" });
  }

  #receive(message: unknown): void {
    const { data } = messageSchema.safeParse(message);
    if (data && "crash" in data) this.#lose({ status: "crashed", message: data.crash });
    else if (data) this.#settle({ reply: "reply" in data ? data.reply : undefined });
  }

  #lose(loss: Loss): void {
    this.#killGroup();
    this.#settle({ loss });
  }

  #killGroup(): void {
    const { pid } = this.#child;
    if (!this.isAlive || pid === undefined) return;
    this.isAlive = false;
    try {
      process.kill(-pid, "SIGKILL");
    } catch {
      this.#child.kill("SIGKILL");
    }
  }

  #causeOfDeath(code: number | null, signal: string | null): Loss {
    if (/out of memory/i.test(this.#complaints)) {
      const message = `it took more than ${this.limits.megabytes} MB; --memory raises the limit`;
      return { status: "out of memory", message };
    }
    const lastWords = this.#complaints.split("\n").findLast((line) => /error/i.test(line));
    const message = `its process ended with ${signal ?? `status ${code}`}${lastWords ? `: ${lastWords.trim()}` : ""}`;
    return { status: "crashed", message };
  }
}
