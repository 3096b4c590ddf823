import { present, zip, type Resource } from "@wavestep/ir";
import { leastUnits } from "../graph/bounds.js";
import { costOf, latencyOf, unitsOf, type Problem } from "../graph/problem.js";
import { placeInOrder } from "../graph/reservation-table.js";
import {
  implementationOf,
  problemOf,
  type Implementation,
  type Selection,
  type Sketch,
  type SketchNode,
} from "./sketch.js";

/** A sweep prices at most this many of the selections that it passes. */
const samplesPerSweep = 24;

/**
 * Lower is better, and earlier figures count first: the steps past the deadline, their sum over the tasks, and the
 * cost.
 */
type Price = readonly [lateness: number, overshoot: number, cost: number];

interface Priced {
  readonly selection: Selection;
  readonly price: Price;
}

const byPrice = ({ price: a }: Priced, { price: b }: Priced): number => a[0] - b[0] || a[1] - b[1] || a[2] - b[2];

export function hasChoices({ nodes }: Sketch): boolean {
  return nodes.some(({ implementations }) => implementations.length > 1);
}

/**
 * Gives each node that has a choice the best figures of all its kinds, and no unit. Its bounds hold for every
 * selection.
 */
export function relaxedSelection({ nodes }: Sketch): Selection {
  const relaxed = nodes
    .filter(({ implementations }) => implementations.length > 1)
    .map((node): [SketchNode, Implementation] => {
      const least = (field: "latency" | "duration" | "delay" | "outputDelay"): number =>
        Math.min(...node.implementations.map((it) => it[field]));
      return [
        node,
        {
          latency: least("latency"),
          interval: 1,
          duration: least("duration"),
          delay: least("delay"),
          outputDelay: least("outputDelay"),
        },
      ];
    });
  return new Map(relaxed);
}

/**
 * Module selection (Gajski et al. 1992, §7.3.2, which gives only the goal): the cheapest units that meet the deadline,
 * or that come nearest to it. It starts with the fastest. A sweep moves operations to one other kind, those with most
 * slack first, and keeps its best prefix, since a new kind pays only once it frees a whole unit of the old. Heuristic.
 */
export function selectModules(sketch: Sketch, deadline: number): Selection {
  const fastest = ({ implementations }: SketchNode): Implementation =>
    present(
      implementations.toSorted((a, b) => a.duration - b.duration || a.latency - b.latency || a.delay - b.delay)[0],
    );
  const selection = new Map(sketch.nodes.map((node) => [node, fastest(node)]));
  const kinds = new Set(
    sketch.nodes.flatMap(({ implementations }) =>
      implementations.length > 1 ? implementations.map(({ kind }) => kind) : [],
    ),
  );
  let best: Priced = { selection, price: price(problemOf(sketch, selection), deadline) };
  for (;;) {
    const [next] = [...kinds].flatMap((kind) => sweep(sketch, best, kind, deadline)).sort(byPrice);
    if (!next || byPrice(next, best) >= 0) return best.selection;
    best = next;
  }
}

function sweep(
  sketch: Sketch,
  { selection: start, price: [lateness] }: Priced,
  kind: string | undefined,
  deadline: number,
): Priced[] {
  const before = problemOf(sketch, start);
  const moves = zip(sketch.nodes, before.tasks)
    .sort(([, a], [, b]) => before.depth(a) + before.height(a) - before.depth(b) - before.height(b))
    .flatMap(([node]) =>
      node.implementations
        .filter((it) => it.kind === kind && it !== implementationOf(node, start))
        .map((it) => ({ node, it })),
    );
  const passed: Selection[] = [];
  for (const { node, it } of moves) {
    const selection = new Map(passed.at(-1) ?? start).set(node, it);
    if (problemOf(sketch, selection).criticalPath <= deadline + lateness) passed.push(selection);
  }
  const stride = Math.ceil(passed.length / samplesPerSweep);
  return passed
    .filter((_, index) => (passed.length - 1 - index) % stride === 0)
    .map((selection) => ({ selection, price: price(problemOf(sketch, selection), deadline) }));
}

/**
 * The cost of units with which a static list meets the deadline. From the fewest, it adds whichever helps most for its
 * cost.
 */
function price(problem: Problem, deadline: number): Price {
  const order = problem.byUrgency();
  const attempt = (limits: Map<Resource, number>): { limits: Map<Resource, number>; latency: number; cost: number } => {
    const solution = placeInOrder(problem, order, limits);
    return { limits, latency: latencyOf(solution), cost: costOf(unitsOf(solution)) };
  };
  const generous = placeInOrder(problem, order);
  const most = unitsOf(generous);
  const overshoot = [...generous.start].reduce(
    (sum, [{ duration }, step]) => sum + Math.max(0, step + duration - deadline),
    0,
  );
  if (overshoot > 0) return [latencyOf(generous) - deadline, overshoot, costOf(most)];
  let current = attempt(
    new Map([...leastUnits(problem, deadline)].map(([resource, least]) => [resource, Math.min(least, resource.limit)])),
  );
  while (current.latency > deadline) {
    const { limits, latency } = current;
    const growable = [...limits].filter(([resource, units]) => units < present(most.get(resource)));
    const gain = ([{ cost }, next]: [Resource, typeof current]): number =>
      (0.5 + latency - Math.max(next.latency, deadline)) / (cost || 1e-6);
    const options = growable.map(([resource, units]): [Resource, typeof current] => [
      resource,
      attempt(new Map(limits).set(resource, units + 1)),
    ]);
    const [best] = options.sort((a, b) => gain(b) - gain(a));
    if (!best) return [0, 0, costOf(most)];
    current = best[1];
  }
  return [0, 0, current.cost];
}
