// Times one sweep on one core and on two, in turn, with an empty cache of results. `taskset` holds each run to its cores.
// Any arguments replace the sweep's, and `ROUNDS` sets how often it runs.
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { withFiles } from "@wavestep/testing";
import { row } from "./tables.js";

const pathOf = (name: string): string => fileURLToPath(new URL(`../${name}`, import.meta.url));
const usual = [pathOf("test-designs"), "--schedulers", "list,guarded-list,segment-based", "--sweep", "clock=6..12:0.5"];
const sweep = process.argv.length > 2 ? process.argv.slice(2) : usual;

function secondsOn(cores: string, words: readonly string[] = sweep): Promise<number> {
  return withFiles({}, (scratch) => {
    const command = [process.execPath, pathOf("packages/wavestep/bin/wavestep.js"), "compare", ...words];
    const started = performance.now();
    execFileSync("taskset", ["--cpu-list", cores, ...command, "--cache", scratch("cache")], {
      cwd: process.env.INIT_CWD,
      stdio: "pipe",
      maxBuffer: Infinity,
    });
    return (performance.now() - started) / 1000;
  });
}

// Clang's cache is filled first, or the first run alone would pay for that.
await secondsOn("0,1", sweep === usual ? usual.slice(0, 1) : sweep);
row("Round", "One core, s", "Two cores, s", "Speed-up");
row("-", "-:", "-:", "-:");
for (let round = 1; round <= Number(process.env.ROUNDS ?? 1); round++) {
  const [one, two] = [await secondsOn("0"), await secondsOn("0,1")];
  row(round, one.toFixed(1), two.toFixed(1), (one / two).toFixed(2));
}
