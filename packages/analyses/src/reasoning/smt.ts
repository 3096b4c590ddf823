import type { Bdd } from "@wavestep/bdd";
import {
  constant,
  isComputation,
  isConstant,
  Numbering,
  present,
  valuesOf,
  type Computation,
  type Opcode,
  type Operand,
  type Value,
} from "@wavestep/ir";
import type { ProcessGuards } from "../guards/index.js";

/** Those that SMT-LIB defines just as the table of opcodes does, for every operand. */
const functions: Partial<Record<Opcode, string>> = {
  ...{ add: "bvadd", offset: "bvadd", sub: "bvsub", mul: "bvmul", udiv: "bvudiv", urem: "bvurem", srem: "bvsrem" },
  ...{ and: "bvand", or: "bvor", xor: "bvxor", shl: "bvshl", lshr: "bvlshr", ashr: "bvashr", concat: "concat" },
};
const predicates: Partial<Record<Opcode, string>> = {
  eq: "=",
  ne: "distinct",
  ult: "bvult",
  ule: "bvule",
  slt: "bvslt",
  sle: "bvsle",
};

const literal = (bits: bigint | number, width: number): string => `(_ bv${constant(bits, width).bits} ${width})`;
const bit = (formula: string): string => `(ite ${formula} #b1 #b0)`;

/** An operation in the theory of bit vectors, given the terms of its operands. */
export function termOf({ opcode, operands, result: { width } }: Computation, terms: readonly string[]): string {
  const [[a, b, c], from] = [terms, present(operands[0]).width];
  if (opcode === "sdiv") return `(ite (= ${b} ${literal(0, width)}) ${literal(-1, width)} (bvsdiv ${a} ${b}))`;
  if (opcode === "select") return `(ite (= ${a} #b1) ${b} ${c})`;
  if (opcode === "match")
    return bit(
      `(or ${terms
        .slice(1)
        .map((term) => `(= ${a} ${term})`)
        .join(" ")})`,
    );
  if (opcode === "trunc") return `((_ extract ${width - 1} 0) ${a})`;
  if (opcode === "zext" || opcode === "sext")
    return `((_ ${opcode === "zext" ? "zero" : "sign"}_extend ${width - from}) ${a})`;
  const predicate = predicates[opcode];
  return predicate
    ? bit(`(${predicate} ${a} ${b})`)
    : `(${present(functions[opcode], `a term for ${opcode}`)} ${a} ${b})`;
}

/**
 * A process in SMT-LIB. A parameter that arcs give is a choice by their gates. What is read from storage, returned by a
 * call or carried round a loop is unknown.
 */
export class Encoding {
  readonly #names = new Numbering<Operand>();

  constructor(private readonly guards: ProcessGuards) {}

  /** Macros, so that the solver sees only those that a query leads to. */
  *definitions(): Iterable<string> {
    const { region, numbers, logic } = this.guards;
    const declare = (value: Value, term?: string): string =>
      `(${term ? "define" : "declare"}-fun ${this.#nameOf(value)} () (_ BitVec ${value.width}) ${term ?? ""})`;
    const values = new Set(region.blocks.flatMap(valuesOf));
    for (const atom of logic.atoms.filter((it) => !values.has(it))) yield declare(atom);
    for (const value of values) if (numbers.leaderOf(value) === value) yield declare(value, this.#termFor(value));
  }

  atom(variable: number): string {
    return `(= ${this.#nameOf(this.guards.logic.atomAt(variable))} #b1)`;
  }

  /** Each node of the diagram is named once. */
  formula(f: Bdd, atom = (variable: number): string => this.atom(variable)): string {
    const bindings: string[] = [];
    const bind = (variable: number, low: string, high: string): string =>
      `n${bindings.push(`(let ((n${bindings.length + 1} (ite ${atom(variable)} ${high} ${low})))`)}`;
    const root = this.guards.bdd.fold("true", (name) => `(not ${name})`, bind)(f);
    return `${bindings.join(" ")} ${root}${")".repeat(bindings.length)}`;
  }

  #termFor(value: Value): string | undefined {
    const operation = this.guards.region.definitionOf(value);
    if (operation && isComputation(operation))
      return termOf(
        operation,
        operation.operands.map((it) => this.#nameOf(it)),
      );
    const [last, ...others] = this.guards.region.armsOf(value).reverse();
    const choose = (otherwise: string, { arc, argument }: NonNullable<typeof last>): string =>
      `(ite ${this.formula(this.guards.gateOf(arc))} ${this.#nameOf(argument)} ${otherwise})`;
    return last && others.reduce(choose, this.#nameOf(last.argument));
  }

  #nameOf(operand: Operand): string {
    const leader = this.guards.numbers.leaderOf(operand);
    return isConstant(leader) ? literal(leader.bits, leader.width) : `v${this.#names.of(leader)}`;
  }
}
