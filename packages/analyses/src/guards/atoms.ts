import {
  conditionsOf,
  hasSideEffect,
  isCast,
  maximum,
  present,
  storageOf,
  type Block,
  type Operand,
  type Operation,
  type Value,
} from "@wavestep/ir";
import { Conditions, type Identities } from "./conditions.js";
import type { Logic } from "./logic.js";
import type { Region } from "./region.js";

export interface AtomOptions {
  readonly identities?: Identities;
  /** A flag that is made of more atoms than this is not looked into. */
  readonly mostAtoms: number;
  /** Whether the condition of a `select` counts as tested. */
  readonly withSelections: boolean;
  /** Whether the atoms that take time keep the order in which the source tests them. */
  readonly keepsOrder?: boolean;
}

/** Stands for a formula by the atoms in it, or by some of them if they are more than `most`. */
function supports(most: number): Logic<ReadonlySet<Value>> {
  const union = (a: ReadonlySet<Value>, b: ReadonlySet<Value>): ReadonlySet<Value> =>
    [a, b].find(({ size }) => size > most) ?? new Set([...a, ...b]);
  return {
    always: new Set(),
    never: new Set(),
    atom: (value) => new Set([value]),
    not: (atoms) => atoms,
    and: union,
    or: union,
  };
}

/**
 * The atoms that a region tests, and the flags that are too large to look into. Those that can be known soonest come
 * first. A decision diagram in that order consults a slow atom only when the quick ones leave it open, however the
 * source nests its tests.
 */
export function findAtoms(region: Region, options: AtomOptions): { atoms: Value[]; opaque: Set<Value> } {
  const opaque = new Set<Value>();
  const isOpaque = (value: Value, { size }: ReadonlySet<Value>): boolean =>
    size > options.mostAtoms && opaque.add(value).size > 0;
  const conditions = new Conditions(region, supports(options.mostAtoms), { identities: options.identities, isOpaque });
  const selections = region.blocks.flatMap(({ operations }) => operations.filter(({ opcode }) => opcode === "select"));
  const tested = new Set<Operand>();
  for (const { tests } of region.arcs) for (const { condition } of tests) tested.add(condition);
  for (const { operands } of options.withSelections ? selections : []) tested.add(present(operands[0]));
  const atoms = new Set([...tested].flatMap((condition) => [...conditions.holding({ condition, holds: true })]));
  const depths = depthsOf(region);
  const positions = new Map([...depths.keys()].map((value, position) => [value, position]));
  const depthOf = (atom: Value): number => Math.min(depths.get(atom) ?? 0, options.keepsOrder ? 1 : Infinity);
  const positionOf = (atom: Value): number => (options.keepsOrder ? 0 : (positions.get(atom) ?? 0));
  return { atoms: [...atoms].sort((a, b) => depthOf(a) - depthOf(b) || positionOf(a) - positionOf(b)), opaque };
}

/**
 * The longest chain of operations before each value. What cannot be speculated also waits for earlier branches, and all
 * waits at the start and the end of a loop, which keeps the atoms of one stretch of code together.
 */
function depthsOf(region: Region): Map<Operand, number> {
  const [depths, decided] = [new Map<Operand, number>(), new Map<Block, number>()];
  const deepest = (operands: readonly Operand[]): number => maximum(operands, (operand) => depths.get(operand) ?? 0);
  const effects = region.blocks.flatMap(({ operations }) => operations.filter(hasSideEffect));
  const written = new Set(effects.map(storageOf));
  const waits = (operation: Operation): boolean => {
    const storage = storageOf(operation);
    if (hasSideEffect(operation) || operation.opcode === "peek") return true;
    return storage !== undefined && (written.has(storage) || isOutsideLoad(operation));
  };
  let [floor, ceiling] = [0, 0];
  const record = (value: Value, depth: number): void => {
    depths.set(value, Math.max(floor, depth));
    ceiling = Math.max(ceiling, depth);
  };
  for (const [index, block] of region.blocks.entries()) {
    if (region.loops?.loopOf(block) !== region.loops?.loopOf(region.blocks[index - 1] ?? block)) floor = ++ceiling;
    const arcs = region.entrancesOf(block);
    const depth = maximum(arcs, ({ from, tests }) => Math.max(decided.get(from) ?? 0, deepest(conditionsOf([tests]))));
    decided.set(block, depth);
    for (const parameter of block.parameters) {
      const operands = region.armsOf(parameter).map(({ argument }) => argument);
      record(parameter, Math.max(arcs.length > 1 ? depth : 0, deepest(operands)));
    }
    for (const operation of block.operations) {
      const { opcode, operands, result } = operation;
      const own = isCast(opcode) || opcode === "read" ? 0 : 1;
      if (result) record(result, own + Math.max(deepest(operands), waits(operation) ? depth : 0));
    }
  }
  return depths;
}

/** A load from the caller's memory. The caller sees it, and may have nothing at an address that the source avoids. */
export function isOutsideLoad(operation: Operation): boolean {
  return operation.opcode === "load" && operation.storage.argument !== undefined;
}
