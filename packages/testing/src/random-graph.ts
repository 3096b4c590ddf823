import type { Graph, GraphEdge, GraphNode } from "@wavestep/frontends";
import { present } from "@wavestep/ir";
import { Random } from "./random-program/random.js";

export interface GraphOptions {
  /** How many nodes it has. The default is 12. */
  readonly nodes?: number;
  /** Whether some edges lead to later iterations. */
  readonly isLoop?: boolean;
}

type Kind = Omit<GraphNode, "name">;

/**
 * A graph that is timed in full, so that it means the same on any target. Its kinds of unit may be limited, and
 * chained, multi-cycle or pipelined. Some nodes need no unit, and some edges only order two nodes or break a chain.
 */
export function randomGraph(seed: number, { nodes: count = 12, isLoop = false }: GraphOptions = {}): Graph {
  const random = new Random(seed);
  const units = ["mul", "add", "div"].slice(0, random.integer(1, 3));
  const wiring = { operation: "nop", latency: 0, duration: 0 };
  const kinds = units.map((unit) => randomKind(random, unit));
  const nodes = Array.from({ length: count }, (_, index): GraphNode => {
    return { name: `n${index}`, ...(random.chance(10) ? wiring : random.pick(kinds)) };
  });

  const edges = nodes.slice(1).flatMap(({ name: to }, last) => {
    const sources = new Set(random.several(0, 2, () => present(nodes[random.integer(0, last)]).name));
    return [...sources].map((from) => randomEdge(random, from, to));
  });
  const carried = random.several(isLoop ? 1 : 0, isLoop ? Math.ceil(count / 3) : 0, (): GraphEdge => {
    return { from: random.pick(nodes).name, to: random.pick(nodes).name, distance: random.pick([1, 1, 1, 2, 3]) };
  });

  const used = units.filter((unit) => nodes.some((node) => node.unit === unit));
  return {
    units: Object.fromEntries(used.filter(() => random.chance(80)).map((unit) => [unit, random.pick([1, 1, 2, 3])])),
    costs: Object.fromEntries(used.map((unit) => [unit, random.integer(1, 8)])),
    nodes,
    edges: [...edges, ...carried],
  };
}

function randomKind(random: Random, unit: string): Kind {
  const latency = random.pick([0, 1, 1, 2, 2, 3]);
  const steps = Math.max(1, latency);
  const interval = random.chance(50) ? steps : random.integer(1, steps);
  // A result that comes late in its step keeps the schedule open for that step too.
  const duration = latency > 0 && random.chance(25) ? latency + 1 : steps;
  return { operation: unit, unit, latency, interval, duration };
}

function randomEdge(random: Random, from: string, to: string): GraphEdge {
  return random.choose<GraphEdge>([
    [8, () => ({ from, to })],
    [1, () => ({ from, to, kind: "chain", min: 1 })],
    [1, () => ({ from, to, kind: "order", min: random.integer(0, 1) })],
    [1, () => ({ from, to, kind: "timing", min: random.integer(0, 3) })],
  ]);
}
