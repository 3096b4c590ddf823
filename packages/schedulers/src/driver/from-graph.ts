import type { Graph } from "@wavestep/frontends";
import {
  adjustTarget,
  demand,
  findCycle,
  groupBy,
  present,
  suggest,
  UnitLibrary,
  WavestepError,
  type Location,
  type Target,
} from "@wavestep/ir";
import TinyQueue from "tinyqueue";
import { defaultWidth, NodeTimer } from "./node-timer.js";
import type { Link, Sketch, SketchNode } from "./sketch.js";

/**
 * A target as bare graphs use it. Loads and stores, and inputs and outputs, are ordinary operations of the kinds
 * `memory` and `io`, timed like an addition. In the papers' model, the multipliers also divide unless `div` is named.
 */
export function graphTarget(target: Target, isDivNamed: boolean): Target {
  const { add, mul, div } = target.kinds;
  const ordinary = { ...present(add), operations: [] };
  const divides = target.name === "unit" && !isDivNamed && !("div" in target.units) && mul && div;
  const dividing = divides
    ? { mul: { operations: [...mul.operations, ...div.operations] }, div: { operations: [] } }
    : {};
  return adjustTarget(target, {
    kinds: { memory: target.kinds.memory ?? ordinary, io: target.kinds.io ?? ordinary, ...dividing },
  });
}

/** The target has the limits and costs of its own kinds, and the graph those of its memories and of its other units. */
export function sketchOfGraph(graph: Graph, target: Target): Sketch {
  const library = new UnitLibrary(target);
  const timer = new NodeTimer(graph, library);
  const nodes = new Map<string, SketchNode>();
  for (const node of graph.nodes) {
    const { name, operation: label, width = defaultWidth, location } = node;
    demand(!nodes.has(name), `there are two nodes named "${name}"`, location);
    nodes.set(name, { name, label, width, location, implementations: timer.implementationsOf(node) });
  }
  const nodeNamed = (name: string, location?: Location): SketchNode => {
    const node = nodes.get(name);
    if (!node) throw new WavestepError(`there is no node "${name}"; ${suggest(name, nodes.keys())}`, location);
    return node;
  };
  const links = graph.edges.map(({ from, to, kind = "data", min, max, distance, location }): Link => {
    demand(max === undefined || !distance, "an edge with a distance cannot have a max", location);
    return { from: nodeNamed(from, location), to: nodeNamed(to, location), kind, min, max, distance, location };
  });
  const { name = "graph", location, deadline, isLoop } = graph;
  return { name, location, deadline, isLoop, library, nodes: inOrder([...nodes.values()], links), links };
}

/** Each node after those that it depends on, and otherwise in the file's order. */
function inOrder(nodes: readonly SketchNode[], links: readonly Link[]): SketchNode[] {
  const incoming = groupBy(links, ({ to, kind, min, distance }) =>
    distance || (kind === "timing" && min === undefined) ? undefined : to,
  );
  const sourcesOf = (node: SketchNode): SketchNode[] => (incoming.get(node) ?? []).map(({ from }) => from);
  const cycle = findCycle(nodes, sourcesOf)?.reverse();
  if (cycle) {
    const closing = incoming.get(present(cycle.at(-1)))?.find(({ from }) => from === cycle.at(-2 % cycle.length));
    const names = [present(cycle.at(-1)), ...cycle].map(({ name }) => name).join(" -> ");
    throw new WavestepError(
      `the cycle ${names} has no distance; if it is a loop, give one of its edges distance=1`,
      closing?.location,
    );
  }

  const places = new Map(nodes.map((node, rank) => [node, { node, rank, unmet: sourcesOf(node).length }]));
  const outgoing = groupBy([...incoming.values()].flat(), ({ from }) => from);
  const ready = new TinyQueue(
    [...places.values()].filter(({ unmet }) => unmet === 0),
    (a, b) => a.rank - b.rank,
  );
  const order: SketchNode[] = [];
  for (let next = ready.pop(); next; next = ready.pop()) {
    order.push(next.node);
    for (const { to } of outgoing.get(next.node) ?? []) {
      const place = present(places.get(to));
      if (--place.unmet === 0) ready.push(place);
    }
  }
  return order;
}
