import { present, reversePostorder, type Operand, type Operation, type Process, type UnitLibrary } from "@wavestep/ir";
import { sketchOfBlock } from "../driver/from-block.js";
import { problemOf } from "../driver/sketch.js";
import { startOf } from "../graph/problem.js";
import { listSchedule } from "../list.js";
import { mayWiden } from "../marking/rules.js";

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
  const inOrder = operations.toSorted((a, b) => present(steps.get(a)) - present(steps.get(b)));
  return withLateWidenings(inOrder);
}

/** Moves wiring that may widen a value to just before its first use, so that no state ends between the two. */
function withLateWidenings(operations: readonly Operation[]): Operation[] {
  const waiting = new Map<Operand | undefined, Operation>(operations.filter(mayWiden).map((it) => [it.result, it]));
  const successors = (user: Operation | "end"): Operation[] =>
    user === "end"
      ? [...operations.filter((it) => !mayWiden(it)), ...waiting.values()].reverse()
      : user.operands.flatMap((operand) => waiting.get(operand) ?? []);
  return reversePostorder({ entry: "end", successors })
    .filter((it) => it !== "end")
    .reverse();
}
