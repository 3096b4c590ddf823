import { callGraph, dominators, loops } from "@wavestep/analyses";
import {
  Builder,
  copyOperation,
  copyTerminator,
  edgesOf,
  getOrInsert,
  isComputation,
  isConstant,
  isValue,
  isWiring,
  newValue,
  operandsOf,
  orderBlocks,
  present,
  sum,
  type Block,
  type Computation,
  type DominatorTree,
  type LoopForest,
  type Operand,
  type Process,
} from "@wavestep/ir";
import { defineTransform } from "@wavestep/pass-manager";

/**
 * A value that crosses blocks takes a register. So each block makes its own copy of wiring that widens a value, and the
 * register holds only the narrow one. And a counter's step that only one arm of a branch needs moves into that arm, where
 * the branch's test bounds its range. `common-subexpressions` undoes the first, so this comes after it.
 */
export const codeSinking = defineTransform({
  name: "code-sinking",
  summary: "Moves extensions and the steps of counters down to the blocks that use them.",
  preserves: [dominators, loops, callGraph],
  run(module, _, { analyse }) {
    const changed = module.processes.filter((process) =>
      [
        orderBlocks(process),
        sinkSteps(process, analyse(dominators, process), analyse(loops, process)),
        copyWidenings(process),
      ].includes(true),
    );
    return changed.length > 0;
  },
});

function sinkSteps({ blocks }: Process, tree: DominatorTree<Block>, forest: LoopForest<Block>): boolean {
  const users = new Map<Operand, Block>();
  for (const block of blocks) {
    for (const operand of operandsOf(block))
      users.set(operand, tree.commonDominator(users.get(operand) ?? block, block));
  }
  const changed = blocks.filter((block) => {
    if (edgesOf(block).length < 2 || !forest.headedBy(block)) return false;
    const { length } = block.operations;
    block.operations = block.operations.filter((operation) => {
      const { opcode, operands: [counter, stride] = [], result, attributes } = operation;
      const isStep = opcode === "add" && block.parameters.some((it) => it === counter) && isConstant(present(stride));
      const home = isStep && !attributes ? users.get(result) : undefined;
      if (!home || home === block || forest.loopOf(home) !== forest.loopOf(block)) return true;
      home.operations.unshift(operation);
      return false;
    });
    return block.operations.length < length;
  });
  return changed.length > 0;
}

/** So that a long chain of wiring is not copied into every block. */
const mostCopied = 8;

function copyWidenings(process: Process): boolean {
  /** Wiring whose result has more bits than the values that it is in the end made of. */
  const widenings = new Map<Operand, { operation: Computation; home: Block; bits: number; size: number }>();
  let changed = false;
  for (const block of process.blocks) {
    const [builder, copies] = [new Builder(process, block), new Map<Operand, Operand>()];
    const local = (operand: Operand): Operand => {
      const widening = widenings.get(operand);
      if (!widening || widening.home === block) return operand;
      return getOrInsert(copies, operand, () => {
        const { operation } = widening;
        const copy = copyOperation(operation, operation.operands.map(local), (it) => newValue(it.name, it.width));
        builder.append(copy);
        changed = true;
        return present(copy.result);
      });
    };
    for (const operation of block.operations.splice(0)) {
      const parts = operation.operands.filter(isValue).map((it) => widenings.get(it) ?? { bits: it.width, size: 0 });
      const [bits, size] = [sum(parts, (it) => it.bits), 1 + sum(parts, (it) => it.size)];
      const operands = operation.operands.map(local);
      builder.append(operation.operands.some((it) => copies.has(it)) ? { ...operation, operands } : operation);
      if (!isComputation(operation) || !isWiring(operation) || operation.attributes || size > mostCopied) continue;
      if (bits < operation.result.width) widenings.set(operation.result, { operation, home: block, bits, size });
    }
    const terminator = copyTerminator(block.terminator, local);
    if (copies.size > 0) block.terminator = terminator;
  }
  return changed;
}
