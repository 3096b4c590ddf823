import {
  isComputation,
  isWiring,
  present,
  type Operand,
  type Operation,
  type Process,
  type UnitLibrary,
} from "@wavestep/ir";
import { sketchOfBlock } from "../driver/from-block.js";
import { problemOf } from "../driver/sketch.js";
import { startOf } from "../graph/problem.js";
import { listSchedule } from "../list.js";

/**
 * Puts the operations of each block in the order of a list schedule (Ellervee 2000, §5.3, after Bergamaschi et al.
 * 1997). None moves past a call, or past a mark that is already there.
 */
export function reorderBlocks({ blocks }: Process, library: UnitLibrary): void {
  for (const block of blocks) {
    const runs: Operation[][] = [[]];
    for (const operation of block.operations) {
      const isFixed = operation.opcode === "call" || operation.attributes?.mark !== undefined;
      if (isFixed) runs.push([operation], []);
      else runs.at(-1)?.push(operation);
    }
    block.operations = runs.flatMap((run) => (run.length > 1 ? inStepOrder(block.name, run, library) : run));
  }
}

function inStepOrder(name: string, operations: readonly Operation[], library: UnitLibrary): Operation[] {
  const solution = listSchedule(problemOf(sketchOfBlock(name, operations, library)));
  const tasks = [...solution.start.keys()];
  const steps = new Map(tasks.map((task) => [task.operation, startOf(solution, task)]));
  // A register should hold a value before it is widened, so such wiring waits for its first use.
  const firstUses = new Map<Operand | undefined, number>();
  for (const operation of operations.toReversed()) {
    const { result, operands } = operation;
    const widens = isComputation(operation) && isWiring(operation) && operation.opcode !== "trunc";
    const step = (widens ? firstUses.get(result) : undefined) ?? present(steps.get(operation));
    steps.set(operation, step);
    for (const operand of operands) firstUses.set(operand, Math.min(step, firstUses.get(operand) ?? step));
  }
  return operations.toSorted((a, b) => present(steps.get(a)) - present(steps.get(b)));
}
