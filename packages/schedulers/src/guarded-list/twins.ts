import type { Region } from "@wavestep/analyses";
import {
  expressionKey,
  isComputation,
  OperandKeys,
  replaceUses,
  type Block,
  type Computation,
  type Operand,
  type Process,
} from "@wavestep/ir";

/** A computation, and the block that it is in by now. */
export interface Located {
  readonly operation: Computation;
  block: Block;
}

/**
 * Moves a computation up to where `user` is sure to find its result. Tasks are lazy, so that does not make it run more.
 */
export function hoistFor(user: Block, located: Located, { dominators }: Region): void {
  const { operation, block } = located;
  located.block = dominators.commonDominator(block, user);
  if (located.block === block) return;
  block.operations = block.operations.filter((other) => other !== operation);
  located.block.operations.push(operation);
}

/**
 * Makes one of the computations that a region repeats in several branches, as it would be if the source had named it.
 */
export function joinTwins(process: Process, region: Region): void {
  const [keys, firsts] = [new OperandKeys(), new Map<string, Located>()];
  const replacements = new Map<Operand, Operand>();
  for (const block of region.blocks) {
    block.operations = block.operations.filter((operation) => {
      if (!isComputation(operation)) return true;
      const operands = operation.operands.map((operand) => replacements.get(operand) ?? operand);
      const key = [
        expressionKey(operation.opcode, operands, keys),
        operation.result.width,
        operation.attributes?.unit,
      ].join();
      const first = firsts.get(key);
      if (first) {
        hoistFor(block, first, region);
        replacements.set(operation.result, first.operation.result);
      } else {
        firsts.set(key, { operation, block });
      }
      return !first;
    });
  }
  replaceUses(process, replacements);
}
