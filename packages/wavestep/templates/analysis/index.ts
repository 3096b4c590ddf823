import { defineAnalysis, defineView, type Block, type Operand, type Process } from "wavestep";

interface Shape {
  readonly block: string;
  readonly operations: number;
  /** The operations on its longest chain of values. */
  readonly depth: number;
}

/**
 * How much of each block could run at once, were there units enough. Any pass can import this, and ask for it with
 * `context.analyse(shapes, process)`. The result is cached until a pass changes the design.
 */
export const shapes = defineAnalysis({
  name: "NAME",
  summary: "Finds the operations and the longest chain of each block.",
  run: ({ blocks }: Process) => blocks.filter(({ operations }) => operations.length > 0).map(shapeOf),
});

/** Start here: every operation counts as 1, and only values make one wait for another, not memories. */
function shapeOf({ name, operations }: Block): Shape {
  // An operation follows those that compute its operands, so one sweep will do.
  const depths = new Map<Operand, number>();
  let depth = 0;
  for (const { operands, result } of operations) {
    const own = 1 + Math.max(0, ...operands.map((operand) => depths.get(operand) ?? 0));
    if (result) depths.set(result, own);
    depth = Math.max(depth, own);
  }
  return { block: name, operations: operations.length, depth };
}

/** A view shows an analysis to `wavestep analyze`: as `text`, or with `--json` as `data`. */
export default defineView({
  name: "NAME",
  summary: "Shows how many of each block's operations could run at once, on average.",
  takes: "behaviour",
  show(module, _options, context) {
    const blocks = module.processes.flatMap((process) =>
      context.analyse(shapes, process).map((shape) => ({ process: process.name, ...shape })),
    );
    const lines = blocks.map(({ process, block, operations, depth }) => {
      const parallelism = (operations / depth).toFixed(2);
      return `${process}.${block}: operations ${operations}, depth ${depth}, parallelism ${parallelism}\n`;
    });
    return { text: lines.join(""), data: { blocks } };
  },
});
