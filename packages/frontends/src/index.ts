export { graphToDot } from "./graph/dot.js";
export type { Graph, GraphEdge, GraphNode } from "./graph/graph.js";
export * from "./graph/operations.js";
export * from "./graph/read.js";
export { loadSource } from "./load.js";
export type { InputField, Language, LoadOptions, Source, SourceBench } from "./source.js";
