import { callGraph } from "@wavestep/analyses";
import {
  Builder,
  copyBlocks,
  demand,
  entryOf,
  getOrInsert,
  hasWait,
  limits,
  operationsOf,
  present,
  Threads,
  type Call,
  type Module,
  type Process,
} from "@wavestep/ir";
import { defineTransform } from "@wavestep/pass-manager";
import { z } from "zod";

/**
 * Decides from the leaves up, so a callee is judged by the size that it has once its own calls are inlined. A process's
 * attribute `inline`, which a pragma sets, decides instead. The first process of a thread stays, and a stepped design's
 * timing may leave no choice.
 */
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
    const inlinedSizes = new Map<Process, number>();
    const [threads, forced] = [new Threads(module), neededInline(module)];
    let total = 0;
    for (const process of bottomUp) {
      let size = 0;
      for (const operation of operationsOf(process)) {
        size += 1 + (operation.opcode === "call" ? (inlinedSizes.get(operation.callee) ?? 0) : 0);
        const tooMany = `inlining takes the design past the limit of ${limits.operations} operations here`;
        demand(total + size <= limits.operations, tooMany, operation.location);
      }
      const { inline: isWanted = callCounts.get(process) === 1 || size <= threshold } = process.attributes ?? {};
      if (!threads.all.includes(process) && (isWanted || forced.has(process))) inlinedSizes.set(process, size);
      else total += size;
    }
    return inlineProcesses(module, new Set(inlinedSizes.keys()));
  },
});

/** In a stepped design, the callees that may wait. Under fixed timing a call has no cycle to spare, so it is all. */
export function neededInline(module: Module): Set<Process> {
  const { stepping } = module.signature;
  if (!stepping) return new Set();
  const calleesOf = (process: Process): Process[] =>
    operationsOf(process).flatMap((it) => (it.opcode === "call" ? it.callee : []));
  const known = new Map<Process, boolean>();
  const waits = (process: Process): boolean =>
    getOrInsert(known, process, () => hasWait(process) || calleesOf(process).some(waits));
  return new Set(module.processes.flatMap(calleesOf).filter((it) => stepping.timing === "fixed" || waits(it)));
}

/** Gives whether there were any. */
export function inlineProcesses(module: Module, inlined: ReadonlySet<Process>): boolean {
  module.processes = module.processes.filter((process) => !inlined.has(process));
  for (const process of module.processes) expandCalls(process, (callee) => inlined.has(callee));
  return inlined.size > 0;
}

/** The copies join the process's blocks, so their own calls are expanded in turn, and nothing is copied twice. */
function expandCalls(process: Process, isInlined: (callee: Process) => boolean): void {
  for (const block of process.blocks) {
    const { terminator } = block;
    const builder = new Builder(process, block);
    for (const operation of block.operations.splice(0)) {
      builder.location = operation.location;
      if (operation.opcode === "call" && isInlined(operation.callee)) expand(operation, builder);
      else builder.append(operation);
    }
    builder.block.terminator = terminator;
  }
}

/** Builds a copy of the callee, and leaves the builder after it, in a block that takes the call's result. */
function expand({ callee, operands, result }: Call, builder: Builder): void {
  const copies = copyBlocks(callee.blocks);
  const after = builder.addBlock(builder.block.name, result ? [result] : []);

  for (const copy of copies.values()) {
    const { terminator } = copy;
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
}
