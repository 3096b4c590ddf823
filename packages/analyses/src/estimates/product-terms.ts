import { conditionsOf, isValue, OperandKeys, type Guard, type Operand, type State, type Term } from "@wavestep/ir";

/** An AND of the state register's bits and of some conditions. */
export interface ProductTerm {
  readonly state: State;
  /** Equal for equal terms of one state. */
  readonly key: string;
  readonly conditions: readonly Operand[];
}

/** Turns guards into the product terms of a controller. */
export class ProductTerms {
  readonly #keys = new OperandKeys();

  /**
   * The terms that hold when `guard` does and none of the `earlier` ones. The earlier guards are not multiplied out:
   * as in Gajski et al. 1992, §3.3.2, each of their conditions is taken to be one more literal of every term.
   */
  of(state: State, guard: Guard, earlier: readonly Guard[] = []): ProductTerm[] {
    const denied = earlier.flatMap(conditionsOf);
    const prefix = earlier.flat().map((term) => `!(${this.#keyOf(term)})`);
    return guard.map((term) => ({
      state,
      key: [...prefix, this.#keyOf(term)].join(" "),
      conditions: [...new Set([...denied, ...conditionsOf([term])])].filter(isValue),
    }));
  }

  #keyOf(term: Term): string {
    return term
      .map(({ condition, holds }) => `${holds ? "" : "!"}${this.#keys.of(condition)}`)
      .sort()
      .join(" ");
  }
}
