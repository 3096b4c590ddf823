/** Past these, an input is refused at once instead of exhausting time or memory. */
export const limits = {
  /** Bytes in one input file. */
  fileBytes: 32 * 2 ** 20,
  /** Depth of brackets, types and includes. */
  nesting: 256,
  /** Operations in a design, before and after inlining. */
  operations: 500_000,
  /** Bytes in all of a design's arrays and variables together. */
  storageBytes: 16 * 2 ** 20,
  /** Fields of a type, with those of its fields. */
  fields: 500_000,
  /** Statements, iterations and instances that are run or made as VHDL is read. */
  elaborationSteps: 2_000_000,
  /** Edges of a graph, and rows of a state table, once lists and wildcards are spelled out. */
  edges: 2_000_000,
  /** Bits in one value. */
  width: 4096,
  /** Cycles that one operation takes on a unit or a memory. */
  latency: 8192,
  /** States in one machine. */
  states: 1_000_000,
  /** Bytes that one simulated call may print. */
  printedBytes: 16 * 2 ** 20,
} as const;
