import {
  constant,
  fold,
  isComputation,
  isConstant,
  operationsOf,
  rewriteOperations,
  storageOf,
  type Operation,
  type Rewritten,
} from "@wavestep/ir";
import { defineTransform } from "@wavestep/pass-manager";

/** Constants cross blocks once `simplify-cfg` has folded the branches and the parameters that they decide. */
export const constantPropagation = defineTransform({
  name: "constant-propagation",
  summary: "Computes operations on constants, and reads of constant tables at constant indices.",
  run(module) {
    const written = new Set(
      operationsOf(module)
        .filter(({ opcode }) => opcode === "store")
        .map(storageOf),
    );
    const evaluate = (operation: Operation): Rewritten => {
      const { operands } = operation;
      if (!operands.every(isConstant)) return "keep";
      if (isComputation(operation)) return fold(operation.opcode, operation.result.width, operands);
      if (operation.opcode !== "load" || operation.storage.argument !== undefined || written.has(operation.storage))
        return "keep";
      return constant(operation.storage.initial[Number(operands[0]?.bits)] ?? 0, operation.storage.width);
    };
    return module.processes.filter((process) => rewriteOperations(process, evaluate)).length > 0;
  },
});
