import { present } from "../diagnostics.js";
import { reversePostorder } from "../flow.js";
import { newValue, type Operand, type Value } from "../values.js";
import { Builder } from "./builder.js";
import { edgesOf, flowOf, valuesOf, type Block, type Process, type Terminator } from "./module.js";
import { copyOperation, type Operation } from "./operations.js";

/**
 * What becomes of an operation: it is kept, it is dropped, or it is dropped and this operand takes its result's place.
 */
export type Rewritten = Operand | "keep" | "drop";

/**
 * Visits every operation after those that compute its operands, with earlier replacements already made. Whatever
 * `rule` builds goes before the operation, and may include new blocks. Returns whether anything changed.
 */
export function rewriteOperations(
  process: Process,
  rule: (operation: Operation, builder: Builder) => Rewritten,
): boolean {
  const replacements = new Map<Operand, Operand>();
  let changed = orderBlocks(process);
  for (const block of [...process.blocks]) {
    const { operations, terminator } = block;
    const builder = new Builder(process, block);
    block.operations = [];
    for (const operation of operations) {
      operation.operands = operation.operands.map((operand) => replacements.get(operand) ?? operand);
      builder.location = operation.location;
      const outcome = rule(operation, builder);
      if (outcome === "keep") builder.append(operation);
      else if (outcome !== "drop" && operation.result) replacements.set(operation.result, outcome);
      changed ||= outcome !== "keep";
    }
    builder.block.terminator = terminator;
    changed ||= builder.block !== block || block.operations.length !== operations.length;
  }
  replaceUses(process, replacements);
  return changed;
}

/** Makes every use of a key use its replacement instead. A replacement may itself be replaced. */
export function replaceUses(process: Process, replacements: ReadonlyMap<Operand, Operand>): void {
  if (replacements.size === 0) return;
  const resolve = (operand: Operand): Operand => {
    for (let next = replacements.get(operand); next; next = replacements.get(operand)) operand = next;
    return operand;
  };
  for (const block of process.blocks) {
    for (const operation of block.operations) operation.operands = operation.operands.map(resolve);
    block.terminator = copyTerminator(block.terminator, resolve);
  }
}

export function copyTerminator(
  terminator: Terminator,
  operandFor: (operand: Operand) => Operand,
  blockFor: (block: Block) => Block = (block) => block,
): Terminator {
  if (terminator.kind === "return") return { ...terminator, value: terminator.value && operandFor(terminator.value) };
  const edges = terminator.edges.map((edge) => ({
    ...edge,
    condition: edge.condition && operandFor(edge.condition),
    target: blockFor(edge.target),
    arguments: edge.arguments.map(operandFor),
  }));
  return { ...terminator, edges };
}

/** Copies of some blocks, on values of their own. An edge between two of them leads to the copy. */
export function copyBlocks(blocks: readonly Block[]): Map<Block, Block> {
  const values = new Map<Operand, Value>(blocks.flatMap(valuesOf).map((it) => [it, newValue(it.name, it.width)]));
  const valueFor = (value: Value): Value => present(values.get(value));
  const operandFor = (operand: Operand): Operand => values.get(operand) ?? operand;
  const copies = new Map(blocks.map((block) => [block, { ...block, parameters: block.parameters.map(valueFor) }]));
  for (const copy of copies.values()) {
    copy.operations = copy.operations.map((it) => copyOperation(it, it.operands.map(operandFor), valueFor));
    copy.terminator = copyTerminator(copy.terminator, operandFor, (block) => copies.get(block) ?? block);
  }
  return copies;
}

/** Removes the chosen parameters of all blocks but the entry, with their arguments. Returns whether there were any. */
export function removeParameters(process: Process, isRemoved: (parameter: Value) => boolean): boolean {
  const blocks = process.blocks.slice(1).filter((block) => block.parameters.some(isRemoved));
  const masks = new Map(blocks.map((block) => [block, block.parameters.map(isRemoved)]));
  if (blocks.length === 0) return false;
  for (const edge of process.blocks.flatMap(edgesOf)) {
    const mask = masks.get(edge.target);
    if (mask) edge.arguments = edge.arguments.filter((_, index) => !mask[index]);
  }
  for (const block of blocks) block.parameters = block.parameters.filter((parameter) => !isRemoved(parameter));
  return true;
}

/** Puts the blocks in reverse postorder, and drops those that cannot be reached. Returns whether that changed them. */
export function orderBlocks(process: Process): boolean {
  const before = process.blocks;
  process.blocks = reversePostorder(flowOf(process));
  return before.some((block, index) => block !== process.blocks[index]);
}
