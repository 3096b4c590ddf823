import type { Graph, GraphEdge } from "@wavestep/frontends";
import { present } from "@wavestep/ir";
import { loopSchedulerRole, type GraphScheduler, type Result } from "@wavestep/schedulers";
import { randomGraph } from "@wavestep/testing";
import { scheduleGraph } from "../schedule.js";
import type { GraphCase } from "./case.js";

const mostNodes = 20;

/**
 * The graph of a seed. Low seeds give small ones. A third of those that are no loops have a deadline, and a third have
 * maximum distances if the scheduler takes those. Both come from a list schedule, so they can be met.
 */
export async function graphCase(seed: number, { role }: GraphScheduler, honoursMaxima: boolean): Promise<GraphCase> {
  const isLoop = role === loopSchedulerRole;
  const graph = randomGraph(seed, { nodes: 2 + (Math.floor(seed / 3) % (mostNodes - 1)), isLoop });
  const [variant, slack] = [seed % 3, Math.floor(seed / 3) % 4];
  if (isLoop || variant === 0 || (variant === 1 && !honoursMaxima)) return { kind: "graph", graph };

  const listed = await scheduleGraph(graph);
  const change =
    variant === 1 ? { edges: withMaxima(graph, listed, slack) } : { deadline: Math.max(1, listed.latency + slack) };
  return { kind: "graph", graph: { ...graph, ...change } };
}

function withMaxima({ edges }: Graph, { start }: Result, slack: number): GraphEdge[] {
  const steps = new Map([...start].map(([{ name }, step]) => [name, step]));
  const gapOf = ({ from, to }: GraphEdge): number => present(steps.get(to)) - present(steps.get(from));
  return edges.map((edge, index) => (index % 3 === 0 ? { ...edge, max: gapOf(edge) + slack } : edge));
}
