import { digraph, groupBy, present, quoteDot } from "@wavestep/ir";
import { lanesOf } from "./chart.js";
import { startOf, type Dependence, type Task } from "../graph/problem.js";
import type { Result } from "../driver/result.js";

const [rowInches, characterInches] = [0.7, 0.09];
const colours = ["#cfe2f3", "#fce5cd", "#d9ead3", "#ead1dc", "#fff2cc", "#d9d2e9", "#d0e0e3"];

/**
 * A schedule as DOT: a row for each step, a column for each unit, and a box as tall as the steps that a task occupies.
 * Every position is given, so Graphviz only routes the edges, and a large graph is as quick to draw as a small one.
 */
export function drawSchedule(result: Result): string {
  const { problem, latency, lowerBound } = result;
  const lanes = lanesOf(result);
  const columns = new Map<Task | undefined, number>();
  for (const [column, { tasks }] of lanes.entries()) for (const task of tasks) columns.set(task, column);
  for (const tasks of groupBy(problem.tasks, (task) => (task.resource ? undefined : startOf(result, task))).values()) {
    for (const [index, task] of tasks.entries()) columns.set(task, lanes.length + index);
  }
  const texts = [...lanes.map(({ unit }) => unit), ...problem.tasks.flatMap(({ name, label }) => [name, label])];
  const width = 0.25 + characterInches * texts.reduce((longest, { length }) => Math.max(longest, length), 4);
  const at = (column: number, row: number): string =>
    `pos="${(72 * column * (width + 0.35)).toFixed(1)},${(-72 * row * rowInches).toFixed(1)}"`;
  const ids = new Map(problem.tasks.map((task, index) => [task, `task${index}`]));

  const box = (task: Task): string => {
    const { name, label, resource, interval } = task;
    const text = name.toLowerCase().startsWith(label.toLowerCase()) ? name : `${name}\n${label}`;
    const fill = resource ? colours[problem.resources.indexOf(resource) % colours.length] : "#f3f3f3";
    const place = at(present(columns.get(task)), startOf(result, task) + (interval - 1) / 2);
    return `${ids.get(task)} [label=${quoteDot(text)}, ${place}, height=${(interval * rowInches - 0.3).toFixed(2)}, fillcolor="${fill}"]`;
  };
  const edge = ({ from, to }: Pick<Dependence, "from" | "to">, style = ""): string =>
    `${ids.get(from)} -> ${ids.get(to)}${style && ` [${style}]`}`;
  const lines = [
    `graph [layout=nop, splines=${problem.tasks.length > 100 ? "line" : "true"}, outputorder=edgesfirst, fontname=Helvetica, labelloc=t]`,
    `label=${quoteDot(`${problem.name}: ${latency} steps, lower bound ${lowerBound}`)}`,
    "node [shape=plaintext, fontname=Helvetica, fontsize=10]",
    ...lanes.map(({ unit }, column) => `unit${column} [label=${quoteDot(unit)}, ${at(column, -0.8)}]`),
    ...Array.from({ length: latency }, (_, step) => `step${step} [label="step ${step}", ${at(-1, step)}]`),
    `node [shape=box, style="rounded,filled", fixedsize=true, width=${width.toFixed(2)}]`,
    ...problem.tasks.map(box),
    'edge [color="#666666", arrowsize=0.6, fontname=Helvetica, fontsize=9]',
    ...problem.dependences
      .filter(({ kind }) => kind !== "chain")
      .map((it) => edge(it, it.kind === "data" ? "" : "style=dashed")),
    ...problem.carried.map((it) => edge(it, `style=dotted, label="distance ${it.distance}"`)),
    ...problem.maxima.map((it) => edge(it, `style=dashed, color="#cc0000", label="max ${it.steps}"`)),
  ];
  return digraph("schedule", lines);
}
