import { present, zip, type Resource } from "@wavestep/ir";
import { leastUnits } from "./bounds.js";
import { costOf, latencyOf, unitsOf, type Problem } from "./problem.js";
import { placeInOrder } from "./reservation-table.js";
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

interface Priced {
  readonly selection: Selection;
  readonly cost: number;
}

/**
 * Module selection (Gajski et al. 1992, §7.3.2, which gives only the goal): the cheapest units that meet the deadline.
 * It starts with the fastest. A sweep moves operations to one other kind, those with most slack first, and keeps the
 * cheapest prefix of its moves, since a new kind pays only once it frees a whole unit of the old. Heuristic.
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
  let best: Priced = { selection, cost: price(problemOf(sketch, selection), deadline) };
  for (;;) {
    const [next] = [...kinds]
      .flatMap((kind) => sweep(sketch, best.selection, kind, deadline))
      .sort((a, b) => a.cost - b.cost);
    if (!next || next.cost >= best.cost) return best.selection;
    best = next;
  }
}

function sweep(sketch: Sketch, start: Selection, kind: string | undefined, deadline: number): Priced[] {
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
    if (problemOf(sketch, selection).criticalPath <= deadline) passed.push(selection);
  }
  const stride = Math.ceil(passed.length / samplesPerSweep);
  return passed
    .filter((_, index) => (passed.length - 1 - index) % stride === 0)
    .map((selection) => ({ selection, cost: price(problemOf(sketch, selection), deadline) }))
    .filter(({ cost }) => cost < Infinity);
}

/** The cost of units with which a static list meets the deadline. From the fewest, it adds whichever helps most for its cost. */
function price(problem: Problem, deadline: number): number {
  const order = problem.byUrgency();
  const attempt = (limits: Map<Resource, number>): { limits: Map<Resource, number>; latency: number; cost: number } => {
    const solution = placeInOrder(problem, order, limits);
    return { limits, latency: latencyOf(solution), cost: costOf(unitsOf(solution)) };
  };
  const most = unitsOf(placeInOrder(problem, order));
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
    if (!best) return Infinity;
    current = best[1];
  }
  return current.cost;
}
