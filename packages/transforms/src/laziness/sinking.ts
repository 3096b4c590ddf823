import { guards, withinBudget, type ProcessGuards } from "@wavestep/analyses";
import {
  copyOperation,
  copyTerminator,
  getOrInsert,
  isComputation,
  newValue,
  present,
  terminatorOperands,
  type Block,
  type Computation,
  type Module,
  type Operand,
  type Operation,
  type Value,
} from "@wavestep/ir";
import type { PassContext } from "@wavestep/pass-manager";

/** A read of a value by an operation, or by the terminator if there is none. */
export interface Use {
  readonly block: Block;
  readonly operation?: Operation;
}

/** Divides the uses of a computation in `home` among its copies. With no group, it stays where it is. */
export type Grouping = (uses: readonly Use[], home: Block, known: ProcessGuards) => readonly (readonly Use[])[];

/**
 * Moves a copy of each computation down to each group of its uses. It works from the last, so that operands can follow.
 * Returns whether anything moved.
 */
export function sinkComputations(module: Module, grouping: Grouping, context: PassContext): boolean {
  let changed = false;
  for (const [process, { guards: known }] of context.analyse(guards, module)) {
    const sinker = known && new Sinker(known, grouping);
    if (!sinker || !withinBudget(() => sinker.run()))
      context.note(`the guards of ${process.name} outgrew their budget, so some operations stay`);
    changed ||= sinker?.hasChanged === true;
  }
  return changed;
}

class Sinker {
  hasChanged = false;
  readonly #uses = new Map<Operand, Use[]>();

  constructor(
    private readonly known: ProcessGuards,
    private readonly grouping: Grouping,
  ) {}

  run(): true {
    const { blocks } = this.known.region;
    for (const block of blocks.toReversed()) {
      this.#record(terminatorOperands(block.terminator), { block });
      const moved = new Set<Operation>();
      try {
        for (const operation of block.operations.toReversed()) {
          if (isComputation(operation) && this.#sink(operation, block)) moved.add(operation);
          else this.#record(operation.operands, { block, operation });
        }
      } finally {
        block.operations = block.operations.filter((operation) => !moved.has(operation));
      }
    }
    return true;
  }

  #record(operands: readonly Operand[], use: Use): void {
    for (const operand of operands) getOrInsert(this.#uses, operand, (): Use[] => []).push(use);
  }

  #sink(operation: Computation, home: Block): boolean {
    const uses = this.#uses.get(operation.result) ?? [];
    const copies = (uses.length > 0 ? this.grouping(uses, home, this.known) : []).map((group) => ({
      group,
      block: this.#placeFor(group, home),
    }));
    if (copies.length === 0 || copies.some(({ block }) => block === home)) return false;
    for (const { group, block } of copies) {
      const copy = copyOperation(operation, [...operation.operands], ({ name, width }) => newValue(name, width));
      const rename = (operand: Operand): Operand => (operand === operation.result ? present(copy.result) : operand);
      for (const use of group) {
        if (use.operation) use.operation.operands = use.operation.operands.map(rename);
        else use.block.terminator = copyTerminator(use.block.terminator, rename);
      }
      block.operations.unshift(copy);
      this.#record(copy.operands, { block, operation: copy });
    }
    return (this.hasChanged = true);
  }

  /** The first block with the narrowest guard that dominates the uses and is in no loop that `home` is not. */
  #placeFor(uses: readonly Use[], home: Block): Block {
    const { region, logic } = this.known;
    const { dominators, loops } = region;
    // That some other loop has ended does not make a guard narrower.
    const variesElsewhere = (atom: Value): boolean =>
      loops?.separating(region.homeOf(atom) ?? home, home) !== undefined;
    const guardOf = (block: Block): unknown => logic.forget(this.known.guardOf(block), variesElsewhere);
    let best: Block | undefined;
    let block = uses.map((use) => use.block).reduce((a, b) => dominators.commonDominator(a, b));
    for (; ; block = present(dominators.parent(block))) {
      const isAsNarrow = !best || guardOf(block) === guardOf(best);
      if (isAsNarrow && !loops?.separating(block, home)) best = block;
      if (block === home) return present(best);
    }
  }
}
