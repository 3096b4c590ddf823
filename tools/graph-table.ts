// Runs `wavestep schedule` with each scheduler on the graphs that a CSV file lists, and tabulates latencies and times.
// The file has the columns `graph`, `mul`, `alu` and `optimal_latency`, and each GRAPH.dot stands beside it.
import { spawnSync } from "node:child_process";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { z } from "wavestep";
import { readCsv, row } from "./tables.js";

const everyScheduler = [
  ...["asap", "alap", "list", "list priority=mobility", "list priority=successors", "static-list"],
  ...["force-directed", "force-directed forces=book", "rescheduling", "annealing", "sdc", "ilp", "random"],
];
const [given = "", ...chosen] = process.argv.slice(2);
const file = resolve(process.env.INIT_CWD ?? ".", given);
const schedulers = chosen.length > 0 ? chosen : everyScheduler;
const command = fileURLToPath(new URL("../packages/wavestep/bin/wavestep.js", import.meta.url));
const resultSchema = z.object({ latency: z.number(), lowerBound: z.number(), optimal: z.boolean() });

const graphs = readCsv(file);

type Run = z.output<typeof resultSchema> & { readonly seconds: number };

function run({ graph, mul, alu }: Record<string, string | undefined>, scheduler: string): Run {
  const [name = "", ...options] = scheduler.split(" ");
  const words = [
    "schedule",
    join(dirname(file), `${graph}.dot`),
    "--units",
    `mul=${mul},alu=${alu}`,
    "--latency",
    "mul=2",
    "--json",
  ];
  const started = performance.now();
  const { stdout, stderr, status } = spawnSync(process.execPath, [
    command,
    ...words,
    "--scheduler",
    name,
    ...options.flatMap((it) => ["--option", it]),
  ]);
  if (status !== 0) throw new Error(`${scheduler} failed on ${graph}: ${stderr}`);
  return { ...resultSchema.parse(JSON.parse(stdout.toString())), seconds: (performance.now() - started) / 1000 };
}

const sum = (numbers: readonly number[]): number => numbers.reduce((a, b) => a + b, 0);
const runs = schedulers.map((scheduler) => graphs.map((graph) => run(graph, scheduler)));
row("Graph", "Optimum", "Bound", ...schedulers);
row("-", ...Array.from({ length: schedulers.length + 2 }, () => "-:"));
for (const [index, { graph, optimal_latency }] of graphs.entries()) {
  row(graph, optimal_latency, runs[0]?.[index]?.lowerBound, ...runs.map((results) => results[index]?.latency));
}
const totals = [
  graphs.map((graph) => Number(graph.optimal_latency)),
  (runs[0] ?? []).map(({ lowerBound }) => lowerBound),
];
row("Sum", ...totals.map(sum), ...runs.map((results) => sum(results.map(({ latency }) => latency))));
row("Proved optimal", "", "", ...runs.map((results) => results.filter(({ optimal }) => optimal).length));
row("Slowest (s)", "", "", ...runs.map((results) => Math.max(...results.map(({ seconds }) => seconds)).toFixed(1)));
