import { groupBy, table } from "@wavestep/ir";
import { lanesOf, resourceNames, startOf, type Result, type Task } from "@wavestep/schedulers";

function unitCounts({ problem, units }: Result): [name: string, count: number][] {
  return [...resourceNames(problem)].map(([resource, name]) => [name, units.get(resource) ?? 0]);
}

export function resultJson(result: Result): object {
  const { problem, latency, lowerBound, optimal, objective, bounds, cost, costBound, repetition } = result;
  const selected = [...result.selection].filter(([{ implementations }]) => implementations.length > 1);
  return {
    name: problem.name,
    latency,
    start: Object.fromEntries(problem.tasks.map((task) => [task.name, startOf(result, task)])),
    lowerBound,
    optimal,
    objective,
    bounds,
    deadline: problem.deadline,
    units: Object.fromEntries(unitCounts(result)),
    cost,
    costBound,
    modules: selected.length > 0 ? Object.fromEntries(selected.map(([{ name }, { kind }]) => [name, kind])) : undefined,
    interval: repetition?.interval,
    intervalLowerBound: repetition?.lowerBound,
    intervalBounds: repetition && { resource: repetition.bounds.resource, recurrence: repetition.bounds.recurrence },
  };
}

/**
 * A row for each step and a column for each unit, and then the figures. A bar marks a unit that is still busy. A loop
 * shows its kernel, in which `a@2` is the node `a` two intervals into its iteration.
 */
export function resultText(result: Result, scheduler: string): string {
  const { problem, latency, lowerBound, bounds, cost, costBound, objective, optimal, repetition } = result;
  const lanes = lanesOf(result);
  const { interval = Infinity } = result;
  const free = groupBy(problem.tasks, (task) => (task.resource ? undefined : startOf(result, task) % interval));
  const nameOf = (task: Task | undefined): string => {
    const stage = task ? Math.floor(startOf(result, task) / interval) : 0;
    return `${task?.name ?? ""}${stage > 0 ? `@${stage}` : ""}`;
  };
  const rows = Array.from({ length: Math.min(interval, latency) }, (_, step) => [
    `${step}`,
    ...lanes.map(({ tasks }) => (tasks[step] && tasks[step] === tasks[step - 1] ? "|" : nameOf(tasks[step]))),
    (free.get(step) ?? []).map(nameOf).join(" "),
  ]);
  const verdict = (of: Result["objective"]): string => (optimal && objective === of ? ", optimal" : "");
  const round = (figure: number): number => Number(figure.toFixed(2));
  const figures = [
    [
      "latency",
      `${latency}${verdict("latency")}${problem.deadline === undefined ? "" : ` (deadline ${problem.deadline})`}`,
    ],
    [
      "lower bound",
      `${lowerBound} (critical path ${bounds.criticalPath}, resource ${bounds.resource}, interval ${bounds.interval})`,
    ],
    [
      "units",
      unitCounts(result)
        .map(([name, count]) => `${count} ${name}`)
        .join(", ") || "none",
    ],
    ["cost", `${round(cost)}${verdict("cost")}${costBound === undefined ? "" : ` (lower bound ${round(costBound)})`}`],
    ...(repetition
      ? [
          ["repeats every", `${repetition.interval}${verdict("interval")} (lower bound ${repetition.lowerBound})`],
          ["interval bounds", `resource ${repetition.bounds.resource}, recurrence ${repetition.bounds.recurrence}`],
        ]
      : []),
  ];
  const heading = ["step", ...lanes.map(({ unit }) => unit), free.size > 0 ? "no unit" : ""];
  return `${problem.name} by ${scheduler}\n${table([heading, ...rows])}\n${table(figures)}`;
}
