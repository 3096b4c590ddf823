export { graphToDot } from "./graph/dot.js";
export type { Graph, GraphEdge, GraphNode } from "./graph/graph.js";
export * from "./graph/operations.js";
export * from "./graph/read.js";
export * from "./load.js";
