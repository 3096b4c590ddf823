import { Builder, newBlock, newValue, present, type Block, type Edge, type Process } from "@wavestep/ir";

/** Puts an empty block on some edges that lead to one block. */
export function interpose(process: Process, edges: readonly Edge[]): Block {
  const { target } = present(edges[0]);
  const block = newBlock(
    target.name,
    target.location,
    target.parameters.map(({ name, width }) => newValue(name, width)),
  );
  new Builder(process, block).jump(target, [...block.parameters]);
  for (const edge of edges) edge.target = block;
  process.blocks.push(block);
  return block;
}

/** Makes those of some blocks that return go to one new block, which returns for them. */
export function joinReturns(process: Process, blocks: readonly Block[]): Block {
  const returning = blocks.filter(({ terminator }) => terminator.kind === "return");
  const parameters = process.resultWidth === undefined ? [] : [newValue("result", process.resultWidth)];
  const exit = newBlock("return", present(returning.at(-1)).terminator.location, parameters);
  new Builder(process, exit).return(parameters[0]);
  for (const block of returning) {
    const { terminator } = block;
    const value = terminator.kind === "return" ? terminator.value : undefined;
    new Builder(process, block, terminator.location).jump(exit, value ? [value] : []);
  }
  process.blocks.push(exit);
  return exit;
}
