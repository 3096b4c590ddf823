import { counted, namedBy, present, sum } from "@wavestep/ir";
import type { Result } from "../driver/result.js";
import { workOf } from "../graph/bounds.js";
import type { Task } from "../graph/problem.js";

/** What keeps a loop's interval from being shorter. */
export interface Bottleneck {
  readonly kind: "none" | "recurrence" | "memory" | "ports" | "units" | "busy unit" | "pragma" | "stages" | "binding";
  readonly text: string;
}

function nameOf({ label, operation, location }: Task): string {
  const storage = operation && namedBy(operation);
  return `${label}${storage ? ` ${storage.name}` : ""}${location?.line ? ` at line ${location.line}` : ""}`;
}

/** `floor` is the reason for the problem's own least interval. */
export function bottleneckOf({ problem, repetition }: Result, floor: Bottleneck | undefined): Bottleneck {
  const { resource, busiest, recurrence, cycle } = present(repetition).bounds;
  const bound = Math.max(resource, recurrence, problem.leastInterval);
  if (bound === 1) return { kind: "none", text: "nothing" };
  if (bound === recurrence) {
    const names = [
      ...new Set(cycle.flatMap(({ from }) => (from.resource || from.label === "write" ? nameOf(from) : []))),
    ];
    const through =
      [...names.slice(0, 4), ...(names.length > 4 ? [`${names.length - 4} more`] : [])].join(", ") || "selections";
    const span = `${counted(
      sum(cycle, ({ lag }) => lag),
      "cycle",
    )} in ${counted(
      sum(cycle, ({ distance }) => distance),
      "iteration",
    )}`;
    const isInMemory = cycle.some(({ kind, from }) => kind === "order" && from.resource?.memory);
    return { kind: isInMemory ? "memory" : "recurrence", text: `a recurrence of ${span}, through ${through}` };
  }
  if (bound === resource && busiest) {
    const work = workOf(problem.tasks.filter((task) => task.resource === busiest));
    return busiest.memory
      ? { kind: "ports", text: `${work} accesses to ${busiest.name}, which has ${counted(busiest.limit, "port")}` }
      : {
          kind: "units",
          text: `${counted(work, "cycle")} of work for ${counted(busiest.limit, `${busiest.name} unit`)}`,
        };
  }
  const slowest = problem.tasks.find(({ interval }) => interval === bound);
  return slowest
    ? { kind: "busy unit", text: `the ${nameOf(slowest)}, which keeps its unit for ${bound} cycles` }
    : present(floor);
}

export function describeInterval(
  { problem, repetition, optimal }: Result,
  bottleneck: Bottleneck,
  scheduler: string,
): string {
  const { interval, lowerBound } = present(repetition);
  if (interval === 1) return "an iteration in every cycle";
  const pace = `an iteration every ${interval} cycles`;
  const { resource, recurrence } = present(repetition).bounds;
  const isExplained = interval === Math.max(resource, recurrence, problem.leastInterval);
  const cause = isExplained
    ? `bound by ${bottleneck.text}`
    : `the shortest that ${scheduler} finds under ${bottleneck.text}`;
  if (!optimal) return `${pace}, ${cause}; the lower bound is ${lowerBound}`;
  return isExplained ? `${pace}, ${cause}` : `${pace}, which is proved least`;
}
