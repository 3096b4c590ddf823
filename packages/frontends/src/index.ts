export { graphToDot } from "./graph/dot.js";
export type { Graph, GraphEdge, GraphNode } from "./graph/graph.js";
export * from "./graph/operations.js";
export * from "./graph/read.js";
export { loadSource } from "./load.js";
export type { Language, LoadOptions, Source } from "./source.js";
