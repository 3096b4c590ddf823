import {
  conditionOf,
  constant,
  initialWords,
  isConstant,
  present,
  rewriteOperations,
  withCondition,
  type Builder,
  type Load,
  type Memory,
  type Module,
  type Operand,
  type Storage,
  type Store,
  type Variable,
  type Write,
} from "@wavestep/ir";
import { isAccess } from "./accesses.js";

/** Puts other storage in the place of some memories. `rewrite` builds each access anew, and gives what a load finds. */
export function replaceMemories(
  module: Module,
  parts: ReadonlyMap<Storage, readonly Storage[]>,
  rewrite: (access: Load | Store, builder: Builder) => Operand | undefined,
): void {
  for (const process of parts.size > 0 ? module.processes : []) {
    rewriteOperations(process, (operation, builder) =>
      isAccess(operation) && parts.has(operation.storage) ? (rewrite(operation, builder) ?? "drop") : "keep",
    );
  }
  module.storage = [...new Set(module.storage.flatMap((storage) => parts.get(storage) ?? [storage]))];
}

/** The word at an index, by a tree of selections on its bits. Past the last it is 0. */
function selectWord(builder: Builder, index: Operand, words: readonly Operand[], name: string): Operand {
  const zero = constant(0, present(words[0]).width);
  for (let bit = 0; bit < index.width; bit++) {
    const [isOdd, level] = [builder.extract(index, bit, 1, "odd"), words];
    words = level.flatMap((even, at) => (at % 2 === 0 ? builder.select(isOdd, level[at + 1] ?? zero, even, name) : []));
  }
  return present(words[0]);
}

/** Whether a store takes place, and `selector` has a number. */
function isChosen(builder: Builder, store: Store, selector: Operand, number: number): Operand | undefined {
  const condition = conditionOf(store);
  if (isConstant(selector)) return condition;
  const isThere = builder.computeWith("match", selector, number, "chosen");
  return condition ? builder.compute("and", [condition, isThere], "chosen") : isThere;
}

/** The numbered parts that a selector may choose. */
function reachable<Part>(parts: readonly Part[], selector: Operand): [number, Part][] {
  const number = isConstant(selector) ? Number(selector.bits) : undefined;
  const only = number === undefined ? undefined : parts[number];
  return number === undefined ? [...parts.entries()] : only ? [[number, only]] : [];
}

/** Gives each word a variable of its own. */
export function intoRegisters(module: Module, memories: readonly Memory[]): void {
  const variablesOf = (memory: Memory): Variable[] => {
    const { name, width, location } = memory;
    return initialWords(memory).map((initial, index) => ({
      kind: "variable",
      name: `${name}.${index}`,
      width,
      initial,
      location,
    }));
  };
  const parts = new Map(memories.map((memory) => [memory, variablesOf(memory)]));
  replaceMemories(module, parts, (access, builder) => {
    const index = present(access.operands[0]);
    const chosen = reachable(present(parts.get(access.storage)), index);
    if (access.opcode === "load") {
      const words = chosen.map(([, variable]) => builder.read(variable));
      return isConstant(index)
        ? (words[0] ?? constant(0, access.result.width))
        : selectWord(builder, index, words, access.result.name);
    }
    for (const [number, storage] of chosen) {
      const write: Write = {
        opcode: "write",
        storage,
        operands: [present(access.operands[1])],
        location: access.location,
      };
      builder.append(withCondition(write, isChosen(builder, access, index, number)));
    }
    return undefined;
  });
}

/**
 * Deals each memory's words out in turn among some banks. Their number must be a power of two that divides its depth, and
 * less than that. `bankOf` gives the bank of an access, if that is known; any other access goes to all.
 */
export function intoBanks(
  module: Module,
  counts: ReadonlyMap<Memory, number>,
  bankOf: (access: Load | Store, banks: number) => number | undefined,
): void {
  const banksOf = (memory: Memory, count: number): Memory[] =>
    Array.from({ length: count }, (_, bank) => ({
      ...memory,
      name: `${memory.name}.bank${bank}`,
      depth: memory.depth / count,
      initial: memory.initial.filter((_word, index) => index % count === bank),
    }));
  const parts = new Map([...counts].map(([memory, count]) => [memory, banksOf(memory, count)]));
  replaceMemories(module, parts, (access, builder) => {
    const [banks, index] = [present(parts.get(access.storage)), present(access.operands[0])];
    const [bits, known] = [Math.log2(banks.length), bankOf(access, banks.length)];
    const selector = known === undefined ? builder.resize(index, bits, false, "bank") : constant(known, bits);
    const [row, chosen] = [builder.extract(index, bits, index.width - bits, "row"), reachable(banks, selector)];
    if (access.opcode === "load") {
      const words = chosen.map(([, bank]) => builder.load(bank, row, access.result.name));
      return isConstant(selector) ? words[0] : selectWord(builder, selector, words, access.result.name);
    }
    for (const [number, storage] of chosen) {
      const store: Store = {
        opcode: "store",
        storage,
        operands: [row, present(access.operands[1])],
        location: access.location,
      };
      builder.append(withCondition(store, isChosen(builder, access, selector, number)));
    }
    return undefined;
  });
}
