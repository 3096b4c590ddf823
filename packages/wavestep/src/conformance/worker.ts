// The thread on which a pass is tried, so that one that never ends can be stopped.
import { ChildProcess } from "node:child_process";
import { subscribe } from "node:diagnostics_channel";
import { parentPort, workerData } from "node:worker_threads";
import { present } from "@wavestep/ir";
import { tryGraph } from "./graph-trial.js";
import type { Message, Request } from "./judge.js";
import { tryProgram } from "./program-trial.js";
import { loadSubject } from "./subject.js";

const port = present(parentPort ?? undefined, "a parent thread");
const tell = (message: Message): void => port.postMessage(message);
const subject = await loadSubject(workerData);

// A simulator would outlive this thread, so the judge must know of it.
subscribe("child_process", (event) => {
  const { process: child } = Object(event);
  if (!(child instanceof ChildProcess)) return;
  child.once("spawn", () => tell({ kind: "working", program: child.pid }));
  child.once("exit", () => tell({ kind: "working" }));
});

port.on("message", async ({ sample, file, reruns }: Request) => {
  const pacing = { reruns, announce: () => tell({ kind: "working" }) };
  pacing.announce();
  const verdict = await (sample.kind === "graph"
    ? tryGraph(sample.graph, subject, pacing)
    : tryProgram(sample, file, subject, pacing));
  tell({ kind: "verdict", verdict });
});
