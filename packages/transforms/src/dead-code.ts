import {
  edgesOf,
  getOrInsert,
  hasSideEffect,
  isValue,
  namedBy,
  orderBlocks,
  removeParameters,
  rootsOf,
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
  const definitions = new Map<Part, Operation>();
  /** What else a part needs: the arguments of a parameter, and the writers and the targets of storage. */
  const needs = new Map<Part, Part[]>();
  const live = new Set<Part>([...rootsOf(module), ...module.storage.filter(isOutside)]);
  const mark = (part: Part | undefined): void => void (part && live.add(part));
  const need = (part: Part, other: Part | undefined): void =>
    void (other && getOrInsert(needs, part, (): Part[] => []).push(other));
  for (const storage of module.storage) {
    if (storage.kind === "object") for (const { target } of storage.relocations) need(storage, target);
    if (storage.kind === "signal") need(storage, storage.clear?.input);
  }

  const study = (process: Process): void => {
    for (const block of process.blocks) {
      for (const operation of block.operations) {
        if (operation.result) definitions.set(operation.result, operation);
        const written = operation.opcode === "store" || operation.opcode === "write" ? operation.storage : undefined;
        if (written && !live.has(written)) need(written, operation);
        else if (hasSideEffect(operation)) mark(operation);
      }
      if (block.terminator.kind === "return") mark(block.terminator.value);
      for (const edge of edgesOf(block)) {
        mark(edge.condition);
        edge.target.parameters.forEach((parameter, index) => need(parameter, edge.arguments[index]));
      }
    }
  };
  for (const part of live) {
    if ("blocks" in part) study(part);
    else if ("opcode" in part) {
      for (const operand of part.operands) if (isValue(operand)) mark(operand);
      mark(namedBy(part));
    } else if (definitions.has(part)) mark(definitions.get(part));
    else needs.get(part)?.forEach(mark);
  }
  return live;
}
