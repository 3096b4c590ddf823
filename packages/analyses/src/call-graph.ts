import { isStart, Numbering, operationsOf, type Module, type Process } from "@wavestep/ir";
import { defineAnalysis } from "@wavestep/pass-manager";
import { MultiDirectedGraph } from "graphology";
import { topologicalSort } from "graphology-dag";

export interface CallGraph {
  /** A node for each process, and an edge from caller to callee for each call or split. */
  readonly graph: MultiDirectedGraph<{ process: Process }>;
  /** Each process after those that it calls. */
  readonly bottomUp: readonly Process[];
  readonly callCounts: ReadonlyMap<Process, number>;
}

export const callGraph = defineAnalysis({
  name: "call-graph",
  summary: "Which processes call which.",
  run(module: Module): CallGraph {
    const keys = new Numbering<Process>();
    const graph = new MultiDirectedGraph<{ process: Process }>();
    for (const process of module.processes) graph.addNode(keys.of(process), { process });
    for (const caller of module.processes) {
      for (const operation of operationsOf(caller)) {
        if (isStart(operation)) graph.addEdgeWithKey(graph.size, keys.of(caller), keys.of(operation.callee));
      }
    }
    return {
      graph,
      bottomUp: topologicalSort(graph)
        .map((key) => graph.getNodeAttribute(key, "process"))
        .reverse(),
      callCounts: new Map(module.processes.map((process) => [process, graph.inDegree(keys.of(process))])),
    };
  },
});
