import { getOrInsert } from "../collections.js";
import { present } from "../diagnostics.js";
import { predecessors } from "../flow.js";
import { isValue, type Operand, type Value } from "../values.js";
import { flowOf, terminatorOperands, valuesOf, type Block, type Process } from "./module.js";

/** For each reachable block, the values that its terminator or a later block may read. */
export function liveAtTerminators(process: Process): Map<Block, Set<Value>> {
  const sources = predecessors(flowOf(process));
  const homes = new Map<Operand, Block>();
  for (const block of sources.keys()) for (const value of valuesOf(block)) homes.set(value, block);

  const live = new Map<Block, Set<Value>>();
  const markLive = (value: Value, blocks: Block[]): void => {
    for (let block = blocks.pop(); block; block = blocks.pop()) {
      const values = getOrInsert(live, block, () => new Set<Value>());
      if (values.has(value)) continue;
      values.add(value);
      if (homes.get(value) !== block) blocks.push(...present(sources.get(block)));
    }
  };
  for (const [block, before] of sources) {
    for (const value of terminatorOperands(block.terminator).filter(isValue)) markLive(value, [block]);
    for (const value of block.operations.flatMap(({ operands }) => operands).filter(isValue)) {
      if (homes.get(value) !== block) markLive(value, [...before]);
    }
  }
  return live;
}

/** For each reachable block, the values of other blocks that it or a later one may read. */
export function liveAtEntries(process: Process): Map<Block, Set<Value>> {
  const atTerminators = liveAtTerminators(process);
  const liveInto = (block: Block): Set<Value> => {
    const read = block.operations.flatMap(({ operands }) => operands.filter(isValue));
    const live = new Set([...(atTerminators.get(block) ?? []), ...read]);
    for (const value of valuesOf(block)) live.delete(value);
    return live;
  };
  return new Map(process.blocks.map((block) => [block, liveInto(block)]));
}
