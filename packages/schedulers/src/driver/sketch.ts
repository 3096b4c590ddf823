import { groupBy, present, type Location, type Timing, type UnitLibrary } from "@wavestep/ir";
import { chainBreaks } from "./chain-breaks.js";
import { Problem, type Dependence, type Task } from "../graph/problem.js";

/** One way to run a node. */
export interface Implementation extends Pick<
  Timing,
  "resource" | "kind" | "latency" | "interval" | "delay" | "outputDelay"
> {
  readonly duration: number;
}

export interface SketchNode extends Pick<Task, "name" | "label" | "width" | "location" | "operation"> {
  /** The first is used unless module selection picks another. */
  readonly implementations: readonly Implementation[];
}

export interface Link {
  readonly from: SketchNode;
  readonly to: SketchNode;
  readonly kind: Dependence["kind"];
  /** Steps from start to start. A data link also waits for the result. */
  readonly min?: number;
  readonly max?: number;
  /** In iterations. */
  readonly distance?: number;
  readonly location?: Location;
}

/** A block, a loop or a bare graph, before its units are chosen and its clock has become lags. */
export interface Sketch {
  readonly name: string;
  readonly location?: Location;
  readonly library: UnitLibrary;
  /** Each after those that it depends on within an iteration. */
  readonly nodes: readonly SketchNode[];
  readonly links: readonly Link[];
  readonly deadline?: number;
  readonly leastInterval?: number;
  readonly isLoop?: boolean;
}

export type Selection = ReadonlyMap<SketchNode, Implementation>;

export function implementationOf(node: SketchNode, selection: Selection): Implementation {
  return selection.get(node) ?? present(node.implementations[0]);
}

/** The problem's tasks are in the order of the sketch's nodes. */
export function problemOf({ nodes, links, library, ...details }: Sketch, selection: Selection = new Map()): Problem {
  const tasks = new Map<SketchNode, Task & Implementation>();
  for (const node of nodes) {
    const { name, label, width, location, operation } = node;
    const { resource, latency, interval, duration, delay, outputDelay } = implementationOf(node, selection);
    tasks.set(node, {
      name,
      label,
      width,
      location,
      operation,
      resource,
      latency,
      interval,
      duration,
      delay,
      outputDelay,
    });
  }
  const dependenceOf = ({ kind, min = 0, ...ends }: Link): Dependence => {
    const [from, to] = [present(tasks.get(ends.from)), present(tasks.get(ends.to))];
    return { from, to, kind, lag: kind === "data" ? Math.max(min, from.latency) : min };
  };

  const within = links.filter(({ distance }) => !distance);
  const dependences = within.filter((link) => link.kind !== "timing" || link.min !== undefined).map(dependenceOf);
  const maxima = within.flatMap((link) =>
    link.max === undefined ? [] : [{ ...dependenceOf(link), steps: link.max, location: link.location }],
  );
  const carried = links.flatMap((link) => (link.distance ? [{ ...dependenceOf(link), distance: link.distance }] : []));
  for (const { distance, ...dependence } of chainBreaks([...tasks.values()], dependences, carried, library)) {
    if (distance === 0) dependences.push(dependence);
    else carried.push({ ...dependence, distance });
  }
  return new Problem([...tasks.values()], strongest(dependences), { ...details, maxima, carried });
}

/** One dependence for each pair of tasks: the first, with the greatest lag of any. */
function strongest(dependences: readonly Dependence[]): Dependence[] {
  return [...groupBy(dependences, ({ to }) => to).values()].flatMap((incoming) => {
    const bySource = new Map<Task, Dependence>();
    for (const dependence of incoming) {
      const known = bySource.get(dependence.from);
      bySource.set(dependence.from, known ? { ...known, lag: Math.max(known.lag, dependence.lag) } : dependence);
    }
    return [...bySource.values()];
  });
}
