import { getOrInsert } from "../collections.js";
import { present } from "../diagnostics.js";
import { predecessors } from "../flow.js";
import { isValue, type Operand, type Value } from "../values.js";
import { flowOf, terminatorOperands, type Block, type Process } from "./module.js";

/** For each reachable block, the values that its terminator or a later block may read. */
export function liveAtTerminators(process: Process): Map<Block, Set<Value>> {
  const sources = predecessors(flowOf(process));
  const homes = new Map<Operand, Block>();
  for (const block of sources.keys()) {
    for (const parameter of block.parameters) homes.set(parameter, block);
    for (const { result } of block.operations) if (result) homes.set(result, block);
  }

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
