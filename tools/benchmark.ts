// For each C file given: the time and memory of `wavestep synth`, with Clang's output cached and not, and its cycles.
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
  options: { simulator: { type: "string", default: "builtin" } },
});

const command = fileURLToPath(new URL("../packages/wavestep/bin/wavestep.js", import.meta.url));
const reportPeak = "data:text/javascript,process.on('exit', () => console.error(process.resourceUsage().maxRSS))";
const simulation = z.object({ result: z.unknown(), cycles: z.number(), report: z.object({ states: z.number() }) });

interface Measurement {
  readonly seconds: number;
  readonly megabytes: number;
  readonly printed: string;
}

function measure(cache: string, words: readonly string[]): Measurement {
  const started = performance.now();
  const options = { encoding: "utf8", maxBuffer: Infinity, env: { ...process.env, WAVESTEP_CACHE: cache } } as const;
  const { status, stdout, stderr } = spawnSync(process.execPath, ["--import", reportPeak, command, ...words], options);
  if (status !== 0) throw new Error(`wavestep ${words.join(" ")} failed: ${stderr}`);
  return {
    seconds: (performance.now() - started) / 1000,
    megabytes: Number(stderr.trim().split("\n").at(-1)) / 1024,
    printed: stdout,
  };
}

row("File", "Result", "Cycles", "States", "Cold (s)", "Cold (MB)", "Cached (s)", "Cached (MB)");
row(...Array.from({ length: 8 }, () => "---"));
process.chdir(process.env.INIT_CWD ?? ".");
for (const file of files) {
  const folder = mkdtempSync(join(tmpdir(), "wavestep-benchmark-"));
  const synth = (): Measurement => measure(folder, ["synth", file, "-o", folder]);
  const cold = synth();
  const [, median = cold] = [synth(), synth(), synth()].sort((a, b) => a.seconds - b.seconds);
  const { printed } = measure(folder, ["sim", file, "--json", "--simulator", values.simulator]);
  const { result, cycles, report } = simulation.parse(JSON.parse(printed));
  const costs = [cold, median].flatMap(({ seconds, megabytes }) => [seconds.toFixed(2), megabytes.toFixed(0)]);
  row(file, result, cycles.toLocaleString("en"), report.states, ...costs);
  rmSync(folder, { recursive: true });
}
