import { edgesOf, quoteDot, type Block, type Edge, type Process } from "@wavestep/ir";

/** A flow graph in DOT. Only the edges of a block that has a choice get a label. */
export function drawFlow({ blocks }: Process, prefix: string, labelOf: (edge: Edge, from: Block) => string): string[] {
  const ids = new Map(blocks.map((block, index) => [block, `${prefix}${index}`]));
  return blocks.flatMap((block) => [
    `${ids.get(block)} [shape=box, label=${quoteDot(`${block.name}\nline ${block.location.line}`)}]`,
    ...edgesOf(block).map(
      (edge, _, { length }) =>
        `${ids.get(block)} -> ${ids.get(edge.target)} [label=${quoteDot(length > 1 ? labelOf(edge, block) : "")}]`,
    ),
  ]);
}
