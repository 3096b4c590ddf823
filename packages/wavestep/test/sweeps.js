import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { withFiles } from "@wavestep/testing";
import { root } from "./commands.js";

/** A scheduler that logs each run to runs.log, and that misbehaves as its option `fault` says. */
const probe = `
import { appendFileSync } from "node:fs";
import { defineGraphScheduler, listSchedule, z } from "wavestep";
import { pause } from "./pause.js";
export default defineGraphScheduler({
  name: "probe",
  summary: "Lists, logs and misbehaves.",
  options: z.object({ fault: z.string().default("none"), tag: z.number().default(0) }),
  schedule(problem, { fault, tag }) {
    const run = [tag, problem.resources.map(({ limit }) => limit), process.env.SLURM_ARRAY_TASK_ID ?? null, process.pid];
    appendFileSync("./runs.log", JSON.stringify(run) + "\\n");
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
    const hoard = [];
    while (fault === "loop");
    while (fault === "buffers") hoard.push(Buffer.alloc(2 ** 22, 1));
    while (fault === "heap") hoard.push(new Array(2 ** 16).fill(0.5));
    if (fault === "exit") process.exit(3);
    if (fault === "signal") process.kill(process.pid, "SIGSEGV");
    if (fault === "throw") throw new Error("a slip");
    if (fault === "stray") return new Promise(() => setTimeout(() => { throw new Error("out of turn"); }));
    if (fault === "illegal") return { start: new Map(problem.tasks.map((task) => [task, 0])) };
    if (fault === "relax") problem.resources[0].limit = 99;
    console.log("chatter");
    return listSchedule(problem);
  },
});`;

export const hal = readFileSync(join(root, "test-designs/graphs/hal.dot"));

/** Runs `use` in a folder that has hal.dot, the plug-in ./probe, and these files. */
export function inSweepFolder(files, use, folder = ".") {
  const all = { "hal.dot": hal, "probe/index.ts": probe, "probe/pause.ts": "export const pause = 0;", ...files };
  return withFiles(
    Object.fromEntries(Object.entries(all).map(([name, text]) => [join(folder, name), text])),
    (inside) => {
      const pathOf = (name) => inside(join(folder, name));
      const start = (words, env = {}) => {
        const command = [join(root, "packages/wavestep/bin/wavestep.js"), "compare", ...words, "--json"];
        const child = spawn(process.execPath, command, { cwd: pathOf("."), env: { ...process.env, ...env } });
        const streams = { out: "", error: "" };
        child.stdout.on("data", (text) => (streams.out += text));
        child.stderr.on("data", (text) => (streams.error += text));
        const ended = once(child, "close").then(([status]) => ({
          ...JSON.parse(streams.out || "{}"),
          status,
          log: streams.error,
        }));
        return { child, ended };
      };
      const runs = () =>
        (existsSync(pathOf("runs.log")) ? readFileSync(pathOf("runs.log"), "utf8") : "")
          .split("\n")
          .slice(0, -1)
          .map((line) => JSON.parse(line))
          .map(([tag, limits, task, pid]) => ({ point: `${tag} ${limits}`, task, pid }));
      return use({ pathOf, start, runs, compare: (...words) => start(words).ended });
    },
  );
}

export const untimed = (rows) => rows.map((row) => ({ ...row, compileSeconds: undefined }));

/** A process that has ended may wait a while to be reaped. */
export const isRunning = (pid) => existsSync(`/proc/${pid}`) && !/\) Z/.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
