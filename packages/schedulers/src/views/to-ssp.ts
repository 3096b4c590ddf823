import { demand, groupBy, maximum, NameScope } from "@wavestep/ir";
import type { Result } from "../driver/result.js";
import { startOf, type Task } from "../graph/problem.js";
import { dependencesOfLoop } from "../graph/repetition.js";
import { resourceNames } from "./to-graph.js";

const symbol = (name: string): string => `@${/^[a-z_][\w$.]*$/i.test(name) ? name : JSON.stringify(name)}`;

/**
 * A problem and its solution in CIRCT's SSP dialect. There every dependence waits for its source's latency, so a task
 * gets the least lag that it has, and a longer one passes through an operation that only waits. All lead to one last
 * operation, whose start is the schedule's latency.
 */
export function sspOf(result: Result): string {
  const { problem, repetition } = result;
  demand(problem.maxima.length === 0, "SSP has no maximum distances", problem.maxima[0]?.location);
  const dependences = dependencesOfLoop(problem);
  const [outgoing, incoming] = [groupBy(dependences, ({ from }) => from), groupBy(dependences, ({ to }) => to)];
  const latencyOf = (task: Task): number => -maximum(outgoing.get(task) ?? [], ({ lag }) => -lag, -task.duration);
  const names = new NameScope(
    ".",
    problem.tasks.map(({ name }) => name),
  );
  const resources = new Map([...resourceNames(problem)].filter(([{ limit }]) => limit < Infinity));
  const [types, lines]: [Map<string, number>, string[]] = [new Map(), []];

  const add = (
    name: string,
    label: string,
    latency: number,
    sources: readonly string[],
    start: number,
    uses = "",
  ): string => {
    const type = symbol(`${label}_${latency}`);
    types.set(type, latency);
    lines.push(`operation<${type}> ${symbol(name)}(${[...new Set(sources)].join(", ")})${uses} [t<${start}>]`);
    return symbol(name);
  };
  const after = (task: Task, lag: number): string => {
    const [latency, own] = [latencyOf(task), symbol(task.name)];
    return lag === latency
      ? own
      : add(names.claim(`${task.name}.wait`), "wait", lag - latency, [own], startOf(result, task) + latency);
  };
  for (const task of problem.tasks) {
    const sources = (incoming.get(task) ?? []).map(
      ({ from, lag, distance }) => `${after(from, lag)}${distance > 0 ? ` [dist<${distance}>]` : ""}`,
    );
    const resource = task.resource && resources.get(task.resource);
    add(
      task.name,
      task.label,
      latencyOf(task),
      sources,
      startOf(result, task),
      resource ? ` uses[${symbol(resource)}]` : "",
    );
  }
  const ends = problem.tasks.filter((task) =>
    problem.outgoing(task).every(({ to, lag }) => lag + to.duration < task.duration),
  );
  add(
    names.claim("last"),
    "last",
    0,
    ends.map((task) => after(task, task.duration)),
    result.latency,
  );

  const limits = [...resources].map(([resource, name]) => {
    const [interval = 1, another] = new Set(
      problem.tasks.filter((it) => it.resource === resource).map((it) => it.interval),
    );
    demand(
      another === undefined,
      `SSP cannot say that the operations on ${name} keep it for different times`,
      problem.location,
    );
    return `resource_type ${symbol(name)} [limit<${resource.limit}>${interval > 1 ? `, ii<${interval}>` : ""}]`;
  });
  const [plain, limited] = repetition ? ["CyclicProblem", "ModuloProblem"] : ["Problem", "SharedOperatorsProblem"];
  const kind = limits.length > 0 ? limited : plain;
  const region = (keyword: string, items: readonly string[]): string =>
    `  ${keyword} {\n${items.map((item) => `    ${item}\n`).join("")}  }\n`;
  return [
    `ssp.instance ${symbol(problem.name)} of "${kind}"${repetition ? ` [II<${repetition.interval}>]` : ""} {\n`,
    region(
      "library",
      [...types].map(([type, latency]) => `operator_type ${type} [latency<${latency}>]`),
    ),
    region("resource", limits),
    region("graph", lines),
    "}\n",
  ].join("");
}
