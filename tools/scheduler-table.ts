// For each C file given: the simulated cycles, states, estimated area and compile time under several schedulers,
// binders or pipelines, on one of the test kit's targets.
// Each run is checked against its source. The time is that of all passes and their checks.
import { existsSync } from "node:fs";
import { basename } from "node:path";
import { parseArgs } from "node:util";
import { AnalysisCache } from "@wavestep/pass-manager";
import { stressTargets } from "@wavestep/testing";
import { area, configure, loadSource, readCalls, signatureOf, synthesise, verify, z, type Settings } from "wavestep";
import { row } from "./tables.js";

const { values, positionals: files } = parseArgs({
  allowPositionals: true,
  options: {
    simulator: { type: "string", default: "builtin" },
    schedulers: { type: "string", default: "list,guarded-list" },
    pipelines: { type: "string" },
    binders: { type: "string" },
    target: { type: "string" },
    limits: { type: "string", default: "no limits" },
  },
});
const simulator = z.enum(["builtin", "icarus", "verilator"]).parse(values.simulator);
const limits = new Map(Object.entries(stressTargets)).get(values.limits);
if (!limits) throw new Error(`--limits is one of: ${Object.keys(stressTargets).join("; ")}`);
const target = { ...limits, ...(values.target && { extends: values.target }) };
const rivals = (values.pipelines ?? values.binders ?? values.schedulers).split(",");

/** A pipeline keeps its own target, unless another is asked for. A binder may have an order, as in `coloring-binder:H3`. */
function settingsOf(name: string): Settings {
  if (values.pipelines !== undefined)
    return { pipeline: name, target: Object.keys(target).length > 0 ? target : undefined };
  if (values.binders === undefined) return { scheduler: name, target };
  const [binder = name, order] = name.split(":");
  return { binder, target, passOptions: order ? { [binder]: { order } } : {} };
}

const figures = ["Cycles", "States", "Area", "Seconds"];

async function measure(file: string, rival: string): Promise<number[]> {
  const [source, configuration] = [await loadSource([file]), await configure(settingsOf(rival))];
  const inputs = file.replace(/\.c$/, ".inputs.json");
  const calls = existsSync(inputs) ? readCalls(inputs, signatureOf(source.design())) : [{}];
  const [design, started] = [source.design(), performance.now()];
  const { binding, hdl, report } = await synthesise(design, configuration);
  const seconds = (performance.now() - started) / 1000;
  const { outcomes, mismatch } = await verify(source, hdl, calls, { simulator });
  if (mismatch) throw new Error(`${file} under ${rival}: ${mismatch}`);
  return [
    outcomes.reduce((sum, { cycles = 0 }) => sum + cycles, 0),
    report.states,
    Math.round(new AnalysisCache(configuration.pipeline.target).analyse(area, binding).total),
    seconds,
  ];
}

const columns = figures.flatMap((figure) => rivals.map((name) => `${figure}, \`${name}\``));
row("Design", ...columns);
row("-", ...columns.map(() => "-:"));
process.chdir(process.env.INIT_CWD ?? ".");
const logRatios = columns.map(() => 0);
for (const file of files) {
  const runs: number[][] = [];
  for (const rival of rivals) runs.push(await measure(file, rival));
  const cells = figures.flatMap((_, figure) =>
    runs.map((run) => ({ value: run[figure] ?? 0, base: runs[0]?.[figure] ?? 0 })),
  );
  for (const [column, { value, base }] of cells.entries())
    logRatios[column] = (logRatios[column] ?? 0) + Math.log(value / base);
  row(`\`${basename(file)}\``, ...cells.map(({ value }) => value.toLocaleString("en", { maximumFractionDigits: 1 })));
}
row("Geometric mean of the ratios", ...logRatios.map((sum) => Math.exp(sum / files.length).toFixed(2)));
console.log(`\nAll these runs together took at most ${Math.round(process.resourceUsage().maxRSS / 1024)} MB.`);
