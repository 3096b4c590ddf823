import {
  getOrInsert,
  hasSideEffect,
  present,
  type Block,
  type Loop,
  type Operand,
  type Operation,
  type Value,
} from "@wavestep/ir";
import { isOutsideLoad } from "./atoms.js";
import type { Conditions } from "./conditions.js";
import type { UsageLogic } from "./logic.js";
import type { Arc } from "./region.js";

export interface UsageOptions {
  /** Whether a `select` needs only the operand that it picks. */
  readonly withSelections?: boolean;
  /** What else is needed after an arc that leaves the region. */
  readonly liveAfter?: (arc: Arc) => Iterable<Operand>;
  /** Whether an operation's uses are kept apart where they are exclusive, so that each could have a copy of it. */
  readonly isDivisible?: (operation: Operation) => boolean;
}

/** That a value is needed in some cases, by something in a block. */
interface Demand<Formula> {
  readonly cases: Formula;
  readonly block: Block;
}

/**
 * When each result is needed (Juan, Chaiyakul and Gajski 1994, §3): by a side effect that happens, by the way out that
 * is taken, by something else that is needed, or to decide one of those.
 */
export class Usage<Formula> {
  readonly #demands = new Map<Operand, Demand<Formula>[]>();
  readonly #consulted = new Map<Value, Demand<Formula>[]>();
  readonly #decided = new Map<Loop<Block> | undefined, Set<Formula>>();
  readonly #atoms = new Map<Operand, Value>();
  readonly #parts = new Map<Operation | Value, readonly Formula[]>();

  constructor(
    private readonly conditions: Conditions<Formula>,
    private readonly logic: UsageLogic<Formula>,
    private readonly options: UsageOptions = {},
  ) {
    const { region } = conditions;
    for (const block of region.blocks.toReversed()) {
      for (const arc of region.arcsOf(block)) if (!arc.to || !region.merges(arc.to)) this.#leave(arc);
      for (const operation of block.operations.toReversed()) this.#study(operation, block);
      for (const parameter of block.parameters) this.#studyParameter(parameter, block);
    }
  }

  /** The usage condition of an operation, or of a block's parameter. */
  of(user: Operation | Value): Formula {
    return this.partsOf(user).reduce((a, b) => this.logic.or(a, b), this.logic.never);
  }

  /** Exclusive parts of the usage condition. Each use lies within one. */
  partsOf(user: Operation | Value): readonly Formula[] {
    return this.#parts.get(user) ?? [];
  }

  /** What is read on the way along an arc that ends a pass or enters a loop. */
  operandsOf(arc: Arc): Operand[] {
    const { terminator } = arc.from;
    const passed = terminator.kind === "return" ? (terminator.value ?? []) : (arc.edge?.arguments ?? []);
    return [passed, [...(this.options.liveAfter?.(arc) ?? [])]].flat();
  }

  #leave(arc: Arc): void {
    const cases = this.conditions.takingOf(arc);
    this.#decideAlways(cases, arc.from);
    for (const operand of this.operandsOf(arc)) this.#demand(operand, cases, arc.from);
  }

  #study(operation: Operation, block: Block): void {
    const { conditions, logic } = this;
    const { opcode, operands, result } = operation;
    const guard = conditions.guardOf(block);
    let parts = result ? this.#gather(result, block, this.options.isDivisible?.(operation)) : [];
    if (hasSideEffect(operation)) {
      parts = [guard];
      this.#decideAlways(guard, block);
    } else if (isOutsideLoad(operation)) {
      for (const cases of parts) this.#decide(guard, cases, block);
      parts = parts.map((cases) => logic.and(cases, guard));
    }
    parts = parts.filter((cases) => cases !== logic.never);
    this.#parts.set(operation, parts);

    for (const cases of parts) {
      if (opcode !== "select" || !this.options.withSelections) {
        for (const operand of operands) this.#demand(operand, cases, block);
        continue;
      }
      const picksFirst = conditions.holding({ condition: present(operands[0]), holds: true });
      this.#decide(picksFirst, cases, block);
      this.#demand(present(operands[1]), logic.and(cases, picksFirst), block);
      this.#demand(present(operands[2]), logic.and(cases, logic.not(picksFirst)), block);
    }
  }

  #studyParameter(parameter: Value, block: Block): void {
    const parts = this.#gather(parameter, block);
    this.#parts.set(parameter, parts);
    for (const cases of parts) {
      for (const { arc, argument } of this.conditions.region.armsOf(parameter)) {
        const gate = this.conditions.gateOf(arc);
        this.#decide(gate, cases, block);
        this.#demand(argument, this.logic.and(cases, gate), block);
      }
    }
  }

  #demand(operand: Operand, cases: Formula, block: Block): void {
    if (cases !== this.logic.never) getOrInsert(this.#demands, operand, () => []).push({ cases, block });
  }

  /** Notes that in these cases the outcome of a formula must be known. */
  #decide(formula: Formula, cases: Formula, block: Block): void {
    for (const [atom, consulted] of this.logic.consult(formula)) {
      for (const origin of this.conditions.origins.get(atom) ?? []) this.#atoms.set(origin, atom);
      getOrInsert(this.#consulted, atom, () => []).push({ cases: this.logic.and(cases, consulted), block });
    }
  }

  #decideAlways(formula: Formula, block: Block): void {
    const decided = getOrInsert(this.#decided, this.conditions.region.loops?.loopOf(block), () => new Set<Formula>());
    if (!decided.has(formula)) this.#decide(formula, this.logic.always, block);
    decided.add(formula);
  }

  /** Joins the demands on a value. An atom is never divided, since all that tests it must agree. */
  #gather(value: Value, home: Block, isDivisible = false): Formula[] {
    const { logic } = this;
    const { region } = this.conditions;
    const atom = this.#atoms.get(value);
    const demands = [...(this.#demands.get(value) ?? []), ...((atom && this.#consulted.get(atom)) ?? [])];
    let parts: Formula[] = [];
    for (const { cases, block } of demands) {
      const needed = region.seenFrom(home, block, cases, logic);
      const joins = (part: Formula): boolean =>
        !isDivisible || atom !== undefined || logic.and(part, needed) !== logic.never;
      parts = [...parts.filter((part) => !joins(part)), parts.filter(joins).reduce((a, b) => logic.or(a, b), needed)];
    }
    return parts.filter((cases) => cases !== logic.never);
  }
}
