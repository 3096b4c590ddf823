// Schedules the loops that a CSV file lists with each loop scheduler, and tabulates their intervals beside its bounds.
// The file has the columns `graph`, `resource_bound` and `recurrence_bound`, and each GRAPH.graphml stands beside it.
import { dirname, join, resolve } from "node:path";
import { readGraph, scheduleGraph } from "wavestep";
import { readCsv, row } from "./tables.js";

const file = resolve(process.env.INIT_CWD ?? ".", process.argv[2] ?? "");
const schedulers = ["modulo", "modulo-ilp"];
row("Loop", "Operations", "Resource bound", "Recurrence bound", ...schedulers.map((name) => `\`${name}\``), "Seconds");
row("-", ...Array.from({ length: schedulers.length + 4 }, () => "-:"));
for (const { graph: name, resource_bound, recurrence_bound } of readCsv(file)) {
  const graph = readGraph(join(dirname(file), `${name}.graphml`));
  const [cells, times]: [string[], number[]] = [[], []];
  for (const scheduler of schedulers) {
    const started = performance.now();
    const { interval, optimal } = await scheduleGraph(graph, { scheduler });
    times.push((performance.now() - started) / 1000);
    cells.push(`${interval}${optimal ? "" : " (not proved)"}`);
  }
  row(
    `\`${name}\``,
    graph.nodes.length,
    resource_bound,
    recurrence_bound,
    ...cells,
    times.map((it) => it.toFixed(2)).join(", "),
  );
}
