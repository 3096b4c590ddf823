import { isComputation, isWiring, type Operand, type Operation } from "@wavestep/ir";

/** Whether an operation takes neither time nor hardware, so that moving it alone could only cost a register. */
export function isFree(operation: Operation): boolean {
  return isComputation(operation) ? isWiring(operation) : operation.opcode === "read" || operation.opcode === "address";
}

/** Of some operations that could move, in order: those that are not free or are `wanted`, and those that they need. */
export function worthMoving(operations: readonly Operation[], wanted: Iterable<Operand> = []): Operation[] {
  const needed = new Set<Operand | undefined>(wanted);
  const moved = operations.toReversed().filter((operation) => {
    const isMoved = !isFree(operation) || needed.has(operation.result);
    if (isMoved) for (const operand of operation.operands) needed.add(operand);
    return isMoved;
  });
  return moved.reverse();
}
