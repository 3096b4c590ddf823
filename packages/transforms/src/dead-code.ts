import {
  edgesOf,
  getOrInsert,
  hasSideEffect,
  namedBy,
  orderBlocks,
  removeParameters,
  rootsOf,
  zip,
  type Module,
  type Operand,
  type Operation,
  type Process,
  type Storage,
} from "@wavestep/ir";
import { defineTransform } from "@wavestep/pass-manager";

type Part = Operand | Operation | Storage | Process;

/**
 * Marks what the outside can observe, and sweeps the rest, so dead cycles go too. It keeps every loop, since one may
 * not end.
 */
export const deadCode = defineTransform({
  name: "dead-code",
  summary: "Removes operations, parameters, storage and processes that nothing observable needs.",
  run(module) {
    let changed = module.processes.filter(orderBlocks).length > 0;
    const live = liveParts(module);
    const sweep = <T extends Part>(parts: T[]): T[] => {
      const kept = parts.filter((part) => live.has(part));
      changed ||= kept.length < parts.length;
      return kept;
    };
    module.processes = sweep(module.processes);
    module.storage = sweep(module.storage);
    for (const process of module.processes) {
      for (const block of process.blocks) block.operations = sweep(block.operations);
      changed = removeParameters(process, (parameter) => !live.has(parameter)) || changed;
    }
    return changed;
  },
});

function isOutside(storage: Storage): boolean {
  return storage.kind === "port"
    ? storage.direction === "output"
    : storage.kind !== "variable" && storage.argument !== undefined;
}

function liveParts(module: Module): Set<Part> {
  const needs = new Map<Part, Part[]>();
  const need = (part: Part, other: Part | undefined): void =>
    void (other && getOrInsert(needs, part, (): Part[] => []).push(other));
  const live = new Set<Part>([...rootsOf(module), ...module.storage.filter(isOutside)]);
  for (const storage of module.storage) {
    if (storage.kind === "object") for (const { target } of storage.relocations) need(storage, target);
    if (storage.kind === "signal") need(storage, storage.clear?.input);
  }

  const study = (process: Process): void => {
    for (const block of process.blocks) {
      for (const operation of block.operations) {
        for (const part of [...operation.operands, namedBy(operation)]) need(operation, part);
        if (operation.result) need(operation.result, operation);
        const written = operation.opcode === "store" || operation.opcode === "write" ? operation.storage : undefined;
        if (written && !live.has(written)) need(written, operation);
        else if (hasSideEffect(operation)) live.add(operation);
      }
      if (block.terminator.kind === "return") need(process, block.terminator.value);
      for (const edge of edgesOf(block)) {
        need(process, edge.condition);
        for (const [parameter, operand] of zip(edge.target.parameters, edge.arguments)) need(parameter, operand);
      }
    }
  };
  for (const part of live) {
    if ("blocks" in part) study(part);
    for (const other of needs.get(part) ?? []) live.add(other);
  }
  return live;
}
