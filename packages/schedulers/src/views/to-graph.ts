import type { Graph, GraphEdge } from "@wavestep/frontends";
import { NameScope, type Resource } from "@wavestep/ir";
import type { Dependence, Problem } from "../graph/problem.js";

/** A name for each resource that no other has. A memory's starts with `memory.`. */
export function resourceNames({ resources }: Problem): Map<Resource, string> {
  const names = new NameScope(".");
  return new Map(
    resources.map((it) => [it, names.claim(it.memory ? `memory.${it.name.replace(/[,=]/g, "_")}` : it.name)]),
  );
}

/** A problem as a graph that is timed in full, so that it means the same under any target, and to any other program. */
export function graphOf(problem: Problem): Graph {
  const names = resourceNames(problem);
  const edgeOf = ({ from, to, kind, lag }: Dependence): GraphEdge => ({ from: from.name, to: to.name, kind, min: lag });
  return {
    name: problem.name,
    deadline: problem.deadline,
    units: Object.fromEntries(
      [...names].filter(([{ limit }]) => limit < Infinity).map(([{ limit }, name]) => [name, limit]),
    ),
    costs: Object.fromEntries([...names].map(([{ cost }, name]) => [name, cost])),
    nodes: problem.tasks.map(({ name, label, width, resource, latency, interval, duration }) => {
      return {
        name,
        operation: label,
        width: width || undefined,
        unit: resource && names.get(resource),
        latency,
        interval,
        duration,
      };
    }),
    edges: [
      ...problem.dependences.map(edgeOf),
      ...problem.carried.map((dependence) => ({ ...edgeOf(dependence), distance: dependence.distance })),
      ...problem.maxima.map(({ from, to, steps }): GraphEdge => ({
        from: from.name,
        to: to.name,
        kind: "timing",
        max: steps,
      })),
    ],
  };
}
