import {
  evaluatorFor,
  getOrInsert,
  isComputation,
  isConstant,
  isValue,
  present,
  sameOperand,
  valuesOf,
  type Block,
  type Computation,
  type Literal,
  type Operand,
  type Value,
} from "@wavestep/ir";
import type { Logic } from "./logic.js";
import type { Arc, Region } from "./region.js";

/** What is known of which values are the same. */
export interface Identities {
  /** The operand that a read is sure to find. */
  forwarded(value: Value): Operand | undefined;
  /** A 1-bit value as the first that is known to equal it or its complement. */
  identify(value: Value): Literal;
}

export interface ConditionOptions<Formula> {
  readonly identities?: Identities;
  /** Whether to give up on looking inside a value, which would have this formula. */
  readonly isOpaque?: (value: Value, formula: Formula) => boolean;
}

/**
 * The guards of a region as formulas. It looks through _flags_, the values that can only be 0 or 1, however wide C has
 * made them, down to the _atoms_: the 1-bit values, such as comparisons, that are not made of other flags.
 */
export class Conditions<Formula> {
  /** The values that each atom stands for. */
  readonly origins = new Map<Value, Value[]>();
  readonly #flags = new Map<Operand, Formula>();
  readonly #guards = new Map<Block, Formula>();
  /** When each block is reached, once its immediate dominator has been. */
  readonly #local = new Map<Block, Formula>();
  readonly #gates = new Map<Arc, Formula>();
  /** The conjunction of an arc's tests up to each, which the later arcs of a wide branch go on from. */
  readonly #prefixes = new Map<Literal, Formula>();

  constructor(
    readonly region: Region,
    readonly logic: Logic<Formula>,
    private readonly options: ConditionOptions<Formula> = {},
  ) {
    for (const block of region.blocks) {
      this.#enter(block);
      for (const value of valuesOf(block)) {
        const formula = this.#derive(value);
        if (formula !== undefined && !options.isOpaque?.(value, formula)) this.#flags.set(value, formula);
      }
    }
  }

  /** When a block runs. */
  guardOf(block: Block): Formula {
    for (const next of this.#guards.size === 0 ? this.region.blocks : []) {
      const [dominator, local] = [this.region.dominators.parent(next), present(this.#local.get(next))];
      this.#guards.set(next, dominator ? this.logic.and(this.guardOf(dominator), local) : local);
    }
    return present(this.#guards.get(block));
  }

  /** When an arc is taken. */
  takingOf(arc: Arc): Formula {
    return this.logic.and(this.guardOf(arc.from), this.choiceOf(arc));
  }

  /** When an arc is taken, once its block has been reached. */
  choiceOf(arc: Arc): Formula {
    const { logic } = this;
    const known = arc.tests.findLastIndex((literal) => this.#prefixes.has(literal));
    let all = known < 0 ? logic.always : present(this.#prefixes.get(present(arc.tests[known])));
    for (const literal of arc.tests.slice(known + 1))
      this.#prefixes.set(literal, (all = logic.and(all, this.holding(literal))));
    return all;
  }

  /** Which arc a block was entered by, if it was entered. Whatever the atoms are, exactly one gate of a block holds. */
  gateOf(arc: Arc): Formula {
    return present(this.#gates.get(arc));
  }

  holding({ condition, holds }: Literal): Formula {
    const formula = present(this.#truthOf(condition));
    return holds ? formula : this.logic.not(formula);
  }

  #enter(block: Block): void {
    const { logic, region } = this;
    const dominator = region.dominators.parent(block);
    const arcs = region.entrancesOf(block);
    let reached = dominator ? logic.never : logic.always;
    for (const arc of arcs) {
      let gate = this.choiceOf(arc);
      for (let via = arc.from; via !== dominator; via = present(region.dominators.parent(via))) {
        gate = logic.and(present(this.#local.get(via)), gate);
      }
      this.#gates.set(arc, arc === arcs.at(-1) ? logic.not(reached) : gate);
      reached = logic.or(reached, gate);
    }
    this.#local.set(block, reached);
  }

  #isFlag(operand: Operand): boolean {
    return isConstant(operand) ? operand.bits <= 1n : operand.width === 1 || this.#flags.has(operand);
  }

  #truthOf(operand: Operand): Formula | undefined {
    const { logic } = this;
    if (!this.#isFlag(operand)) return undefined;
    if (isConstant(operand)) return operand.bits === 1n ? logic.always : logic.never;
    return getOrInsert(this.#flags, operand, () => {
      const { condition, holds } = this.options.identities?.identify(operand) ?? { condition: operand, holds: true };
      const atom = isValue(condition) ? condition : operand;
      getOrInsert(this.origins, atom, (): Value[] => []).push(operand);
      return holds ? logic.atom(atom) : logic.not(logic.atom(atom));
    });
  }

  #derive(value: Value): Formula | undefined {
    const { logic, region } = this;
    const [operation, arms] = [region.definitionOf(value), region.armsOf(value)];
    if (operation && isComputation(operation)) return this.#expand(operation);
    const [first] = arms;
    const isTrivial = first && arms.every(({ argument }) => sameOperand(argument, first.argument));
    const source = isTrivial ? first.argument : this.options.identities?.forwarded(value);
    if (source) return this.#truthOf(source);
    if (!first || !arms.every(({ argument }) => this.#isFlag(argument))) return undefined;
    return arms
      .map(({ arc, argument }) => logic.and(this.gateOf(arc), present(this.#truthOf(argument))))
      .reduce((a, b) => logic.or(a, b));
  }

  /** Shannon's expansion on the operands, if they are flags and the result is one. */
  #expand({ opcode, operands, result }: Computation): Formula | undefined {
    const { logic } = this;
    const variables = operands.filter(isValue);
    if (variables.length > 3 || !variables.every((operand) => this.#isFlag(operand))) return undefined;
    const evaluate = evaluatorFor(opcode, result.width, operands);
    const given = (bits: readonly bigint[]): Formula | undefined => {
      const next = operands[bits.length];
      if (!next) return [logic.never, logic.always][Number(evaluate(...bits))];
      if (isConstant(next)) return given([...bits, next.bits]);
      const [low, high] = [given([...bits, 0n]), given([...bits, 1n])];
      if (low === undefined || high === undefined) return undefined;
      const truth = present(this.#truthOf(next));
      if (high === logic.always) return logic.or(truth, low);
      if (low === logic.always) return logic.or(logic.not(truth), high);
      return logic.or(logic.and(truth, high), logic.and(logic.not(truth), low));
    };
    return given([]);
  }
}
