import { Builder, definitionsOf, newBlock, orderBlocks, type Block, type Process } from "@wavestep/ir";

/** The cases of a switch that one state decodes. With eight atoms each, they still fit a decision diagram. */
const mostCases = 256;

/** Starts a new block after each call, and gives the callee that each such block must await. */
export function endBlocksAtCalls(process: Process): Map<Block, Process> {
  const awaited = new Map<Block, Process>();
  for (const block of [...process.blocks]) {
    const { terminator } = block;
    const builder = new Builder(process, block);
    for (const operation of block.operations.splice(0)) {
      builder.append(operation);
      if (operation.opcode !== "call") continue;
      builder.location = operation.location;
      const rest = builder.addBlock(block.name);
      builder.jump(rest);
      builder.block = rest;
      awaited.set(rest, operation.callee);
    }
    builder.block.terminator = terminator;
  }
  orderBlocks(process);
  return awaited;
}

/**
 * Makes a chain of each branch that has many conditions, so that a region can end between them. The cases of a switch
 * stay together as far as they can, since each adds only one outcome.
 */
export function narrowBranches(process: Process): void {
  const definitions = definitionsOf(process);
  for (const { name, terminator } of process.blocks) {
    if (terminator.kind === "return") continue;
    const { edges, location } = terminator;
    const other = edges.findIndex(({ condition }) => condition && definitions.get(condition)?.opcode !== "match");
    const kept = Math.min(mostCases, other < 0 ? Infinity : other + 1);
    if (edges.length <= kept + 1) continue;
    const rest = newBlock(name, location);
    rest.terminator = { ...terminator, edges: edges.slice(kept) };
    terminator.edges = [...edges.slice(0, kept), { target: rest, arguments: [] }];
    process.blocks.push(rest);
  }
  orderBlocks(process);
}

/** Makes a chain of each block that has more than `most` operations. */
export function splitLongBlocks(process: Process, most: number): void {
  for (const block of process.blocks) {
    const [first] = block.operations.slice(most, most + 1);
    if (!first) continue;
    const rest = {
      ...newBlock(block.name, first.location),
      operations: block.operations.splice(most),
      terminator: block.terminator,
    };
    new Builder(process, block, first.location).jump(rest);
    process.blocks.push(rest);
  }
  orderBlocks(process);
}
