import { callGraph, dominators } from "@wavestep/analyses";
import {
  conditionOf,
  expressionKey,
  getOrInsert,
  isComputation,
  letsOthersRun,
  Numbering,
  OperandKeys,
  present,
  replaceUses,
  storageOf,
  type Block,
  type DominatorTree,
  type Operand,
  type Operation,
  type Process,
  type Storage,
} from "@wavestep/ir";
import { defineTransform } from "@wavestep/pass-manager";

export const commonSubexpressions = defineTransform({
  name: "common-subexpressions",
  summary: "Reuses what a dominating operation has computed, and what a block has already read or written.",
  preserves: [dominators, callGraph],
  run: (module, _, context) =>
    module.processes.filter((process) => reuseExpressions(process, context.analyse(dominators, process))).length > 0,
});

export function reuseExpressions(process: Process, tree: DominatorTree<Block>): boolean {
  const [keys, objects] = [new OperandKeys(), new Numbering<Storage | undefined>()];
  /** In reverse postorder, the block that an expression was last computed in is the likeliest to dominate. */
  const computed = new Map<string, { block: Block; result: Operand }[]>();
  const replacements = new Map<Operand, Operand>();

  const earlierResult = (operation: Operation, block: Block): Operand | undefined => {
    if (!isComputation(operation) && operation.opcode !== "address") return undefined;
    const { opcode, result } = operation;
    const key = `${expressionKey(opcode, operation.operands, keys)} ${result.width} ${objects.of(storageOf(operation))}`;
    const candidates = getOrInsert(computed, key, () => []);
    const found = candidates.findLast((candidate) => tree.dominates(candidate.block, block));
    if (!found) candidates.push({ block, result });
    return found?.result;
  };

  for (const block of tree.order) {
    const contents = new Map<Storage, Operand>();
    block.operations = block.operations.filter((operation) => {
      operation.operands = operation.operands.map((operand) => replacements.get(operand) ?? operand);
      const known = knownContents(operation, contents) ?? earlierResult(operation, block);
      if (known) replacements.set(present(operation.result), known);
      return !known;
    });
  }
  replaceUses(process, replacements);
  return replacements.size > 0;
}

/** Follows the variables and the signals through a block. Gives what a read will find, if that is known. */
function knownContents(operation: Operation, contents: Map<Storage, Operand>): Operand | undefined {
  if (letsOthersRun(operation)) contents.clear();
  if (operation.opcode === "write" && operation.storage.kind !== "signal") {
    if (conditionOf(operation)) contents.delete(operation.storage);
    else contents.set(operation.storage, present(operation.operands[0]));
  }
  if (operation.opcode !== "read" || operation.storage.kind === "port") return undefined;
  const known = contents.get(operation.storage);
  if (!known) contents.set(operation.storage, operation.result);
  return known;
}
