// For each C file given: the time and memory of `wavestep synth`, with Clang's output cached and not, its cycles, and
// how many of those the built-in simulator runs in a second.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { z } from "wavestep";
import { row } from "./tables.js";

const { values, positionals: files } = parseArgs({
  allowPositionals: true,
  options: { simulator: { type: "string", default: "builtin" }, pipeline: { type: "string", default: "default" } },
});

const pathOf = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));
const command = pathOf("../packages/wavestep/bin/wavestep.js");
const rateCommand = [pathOf("../node_modules/jiti/lib/jiti-cli.mjs"), pathOf("simulation-rate.ts")];
const reportUsage =
  "data:text/javascript,process.on('exit', () => console.error(JSON.stringify(process.resourceUsage())))";
const usage = z.object({ maxRSS: z.number(), userCPUTime: z.number(), systemCPUTime: z.number() });
const simulation = z.object({ result: z.unknown(), cycles: z.number(), report: z.object({ states: z.number() }) });

interface Measurement {
  readonly seconds: number;
  /** Of all its threads. Other work on the machine changes this less than it does `seconds`. */
  readonly cpuSeconds: number;
  readonly megabytes: number;
  readonly printed: string;
}

function measure(cache: string, words: readonly string[]): Measurement {
  const started = performance.now();
  const options = { encoding: "utf8", maxBuffer: Infinity, env: { ...process.env, WAVESTEP_CACHE: cache } } as const;
  const { status, stdout, stderr } = spawnSync(process.execPath, ["--import", reportUsage, ...words], options);
  if (status !== 0) throw new Error(`${words.join(" ")} failed: ${stderr}`);
  const { maxRSS, userCPUTime, systemCPUTime } = usage.parse(JSON.parse(stderr.trim().split("\n").at(-1) ?? ""));
  return {
    seconds: (performance.now() - started) / 1000,
    cpuSeconds: (userCPUTime + systemCPUTime) / 1e6,
    megabytes: maxRSS / 1024,
    printed: stdout,
  };
}

const whole = (number: number): string => Math.round(number).toLocaleString("en");
const costsOf = ({ seconds, cpuSeconds, megabytes }: Omit<Measurement, "printed">): string[] => [
  seconds.toFixed(2),
  cpuSeconds.toFixed(2),
  whole(megabytes),
];

function totalOf(runs: readonly Measurement[]): Omit<Measurement, "printed"> {
  return {
    seconds: runs.reduce((total, { seconds }) => total + seconds, 0),
    cpuSeconds: runs.reduce((total, { cpuSeconds }) => total + cpuSeconds, 0),
    megabytes: Math.max(0, ...runs.map(({ megabytes }) => megabytes)),
  };
}

const costHeadings = ["Cold", "Cached"].flatMap((kind) => ["s", "CPU s", "MB"].map((unit) => `${kind} (${unit})`));
const headings = ["File", "Result", "Cycles", "States", ...costHeadings, "Simulated cycles/s"];
row(...headings);
row(...headings.map(() => "---"));
process.chdir(process.env.INIT_CWD ?? ".");
const [colds, medians]: [Measurement[], Measurement[]] = [[], []];
for (const file of files) {
  const folder = mkdtempSync(join(tmpdir(), "wavestep-benchmark-"));
  const wavestep = (name: string, ...words: string[]): Measurement =>
    measure(folder, [command, name, file, "--pipeline", values.pipeline, ...words]);
  const synth = (): Measurement => wavestep("synth", "-o", folder);
  const cold = synth();
  const [, median = cold] = [synth(), synth(), synth()].sort((a, b) => a.seconds - b.seconds);
  const { printed } = wavestep("sim", "--json", "--simulator", values.simulator);
  const { result, cycles, report } = simulation.parse(JSON.parse(printed));
  const rate = Number(measure(folder, [...rateCommand, file, values.pipeline]).printed);
  row(file, result, whole(cycles), report.states, ...costsOf(cold), ...costsOf(median), whole(rate));
  colds.push(cold);
  medians.push(median);
  rmSync(folder, { recursive: true });
}
row("All (the most memory)", "", "", "", ...costsOf(totalOf(colds)), ...costsOf(totalOf(medians)), "");
