import { Worker } from "node:worker_threads";
import { messageOf } from "@wavestep/ir";

/** Makes this process a worker of a `Pool`, which answers one message at a time. Both ends are one build, so nothing checks those. */
export function serve<Work>(answer: (work: Work) => Promise<unknown>): void {
  const [megabytes, parent] = process.argv.slice(2).map(Number);
  new Worker(new URL("watchdog.js", import.meta.url), { workerData: { megabytes, parent } }).unref();
  const giveUp = (error: unknown): void => void process.send?.({ crash: messageOf(error) });
  process.on("uncaughtException", giveUp);
  process.on("message", (work: Work) => void answer(work).then((reply) => process.send?.({ reply }), giveUp));
  process.send?.({ isReady: true });
}
