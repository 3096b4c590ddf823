import { operationNamed, operationSpellings, type Graph, type GraphNode } from "@wavestep/frontends";
import {
  adjustTarget,
  demand,
  findCycle,
  getOrInsert,
  groupBy,
  present,
  reversePostorder,
  suggest,
  UnitLibrary,
  WavestepError,
  type Location,
  type Resource,
  type Target,
} from "@wavestep/ir";
import type { Implementation, Link, Sketch, SketchNode } from "./sketch.js";

const defaultWidth = 32;
const wiring = new Set(["nop", "trunc", "zext", "sext", "concat"]);

/**
 * A target as bare graphs use it. Loads and stores, and inputs and outputs, are ordinary operations of the kinds `memory`
 * and `io`, timed like an addition. In the papers' model, the multipliers also divide unless `div` is named.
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

/** The target's limits override the graph's own. */
export function sketchOfGraph(graph: Graph, target: Target): Sketch {
  const timer = new NodeTimer(graph, target);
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
  const { name = "graph", location, deadline } = graph;
  return { name, location, deadline, library: timer.library, nodes: inOrder([...nodes.values()], links), links };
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
  const successors = (node: SketchNode | "end"): SketchNode[] =>
    (node === "end" ? nodes : sourcesOf(node)).toReversed();
  return reversePostorder({ entry: "end", successors })
    .filter((node) => node !== "end")
    .reverse();
}

class NodeTimer {
  readonly library: UnitLibrary;
  readonly #resources = new Map<string, Resource>();
  readonly #alike = new Map<string, Implementation[]>();

  constructor(
    private readonly graph: Graph,
    target: Target,
  ) {
    const own = new Set(graph.nodes.filter(({ duration }) => duration !== undefined).map(({ unit }) => unit));
    const forTarget = <T>(table: Record<string, T> = {}): [string, T][] =>
      Object.entries(table).filter(([name]) => !own.has(name));
    const units = { ...Object.fromEntries(forTarget(graph.units)), ...target.units };
    const kinds = Object.fromEntries(
      forTarget(graph.costs).map(([name, area]) => [name, { operations: [], delay: 0, ...target.kinds[name], area }]),
    );
    this.library = new UnitLibrary(adjustTarget(target, { units, kinds }));
  }

  implementationsOf(node: GraphNode): Implementation[] {
    const { operation, width, unit, memory, latency, interval, duration } = node;
    return getOrInsert(
      this.#alike,
      JSON.stringify([operation, width, unit, memory, latency, interval, duration]),
      () => (duration === undefined ? this.#fromTarget(node) : [this.#asStated(node, duration)]),
    );
  }

  #asStated({ name, unit, latency = 0, interval = 1, location }: GraphNode, duration: number): Implementation {
    const limit =
      unit === undefined ? Infinity : (this.library.target.units[unit] ?? this.graph.units?.[unit] ?? Infinity);
    demand(limit > 0, `the node ${name} needs a unit of kind ${unit}, but the limit is ${unit}=0`, location);
    demand(
      unit === undefined || interval <= duration,
      `the interval of the node ${name} is longer than its duration`,
      location,
    );
    const resource = unit === undefined ? undefined : this.#resource(unit, limit, this.graph.costs?.[unit] ?? 1);
    return { resource, latency, interval, duration, delay: 0, outputDelay: 0 };
  }

  #fromTarget(node: GraphNode): Implementation[] {
    const { name, width = defaultWidth, memory, location } = node;
    const { target } = this.library;
    const label = node.operation.trim().toLowerCase();
    const kindNamed = Object.hasOwn(target.kinds, label) ? target.kinds[label] : undefined;
    const operation = operationNamed(label) ?? (kindNamed && (kindNamed.operations[0] ?? "add"));
    if (operation === undefined) {
      throw new WavestepError(
        `the node ${name} has the unknown operation "${node.operation}"; ${suggest(label, operationSpellings)}`,
        location,
      );
    }
    const nothing = { latency: 0, interval: 1, duration: 0, delay: 0, outputDelay: 0 };
    if (operation === "nop" || wiring.has(operation)) return [nothing];
    if (operation === "select" || operation === "match")
      return [{ ...nothing, duration: 1, delay: target.chaining ? target.glueDelay : 0 }];

    const isOrdinary = operation === "memory" || operation === "io";
    const kind = node.unit?.toLowerCase() ?? (isOrdinary ? operation : operationNamed(label) ? undefined : label);
    return this.library.unitChoices({ opcode: isOrdinary ? "add" : operation, width, kind, location }).map((timing) => {
      const { latency = timing.latency } = node;
      const isPipelined = target.kinds[timing.kind ?? ""]?.interval !== "latency";
      const { interval = node.latency === undefined || isPipelined ? timing.interval : Math.max(1, latency) } = node;
      const resource =
        memory === undefined ? timing.resource : this.#resource(`memory.${memory}`, target.memory.ports, 0);
      const duration = Math.max(interval, latency + (latency === 0 || timing.outputDelay > 0 ? 1 : 0));
      return { ...timing, resource, latency, interval, duration };
    });
  }

  #resource(name: string, limit: number, cost: number): Resource {
    return getOrInsert(this.#resources, name, () => ({ name, limit, cost }));
  }
}
