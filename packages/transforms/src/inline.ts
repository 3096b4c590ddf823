import { callGraph } from "@wavestep/analyses";
import {
  copyOperation,
  copyTerminator,
  demand,
  entryOf,
  getOrInsert,
  isValue,
  limits,
  newValue,
  operationsOf,
  present,
  rewriteOperations,
  type Builder,
  type Call,
  type Operand,
  type Process,
  type Value,
} from "@wavestep/ir";
import { defineTransform } from "@wavestep/pass-manager";
import { z } from "zod";

/** Works from the leaves up, so a callee is judged by its size after its own calls are inlined. */
export const inline = defineTransform({
  name: "inline",
  summary: "Replaces calls by their callees' bodies. A large function with several callers stays a machine.",
  options: z.object({
    threshold: z
      .int()
      .nonnegative()
      .default(250)
      .describe("The most operations that a function with several calls may have."),
  }),
  run(module, { threshold }, context) {
    const { bottomUp, callCounts } = context.analyse(callGraph, module);
    const sizes = new Map<Process, number>();
    const inlined = new Set<Process>();
    let total = operationsOf(module).length;
    let changed = false;
    for (const process of bottomUp) {
      const rewritten = rewriteOperations(process, (operation, builder) => {
        if (operation.opcode !== "call" || !inlined.has(operation.callee)) return "keep";
        if (callCounts.get(operation.callee) !== 1) total += present(sizes.get(operation.callee));
        const tooMany = `inlining this call takes the design past the limit of ${limits.operations} operations`;
        demand(total <= limits.operations, tooMany, operation.location);
        return expand(operation, builder) ?? "drop";
      });
      changed ||= rewritten;
      const size = operationsOf(process).length;
      sizes.set(process, size);
      if (process !== module.top && (callCounts.get(process) === 1 || size <= threshold)) inlined.add(process);
    }
    module.processes = module.processes.filter((process) => !inlined.has(process));
    return changed || inlined.size > 0;
  },
});

/** Builds a copy of the callee, and leaves the builder after it. Gives the call's result. */
function expand({ callee, operands, result }: Call, builder: Builder): Operand | undefined {
  const values = new Map<Value, Value>();
  const valueFor = (value: Value): Value => getOrInsert(values, value, () => newValue(value.name, value.width));
  const operandFor = (operand: Operand): Operand => (isValue(operand) ? valueFor(operand) : operand);
  const copies = new Map(
    callee.blocks.map((block) => [block, { ...block, parameters: block.parameters.map(valueFor) }]),
  );
  const after = builder.addBlock(builder.block.name, result ? [valueFor(result)] : []);

  for (const copy of copies.values()) {
    copy.operations = copy.operations.map((operation) =>
      copyOperation(operation, operation.operands.map(operandFor), valueFor),
    );
    const terminator = copyTerminator(copy.terminator, operandFor, (block) => present(copies.get(block)));
    copy.terminator =
      terminator.kind === "branch"
        ? terminator
        : {
            kind: "branch",
            edges: [{ target: after, arguments: terminator.value ? [terminator.value] : [] }],
            location: terminator.location,
          };
    builder.process.blocks.push(copy);
  }
  builder.jump(present(copies.get(entryOf(callee))), operands);
  builder.block = after;
  return after.parameters[0];
}
