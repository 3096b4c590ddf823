import { FALSE, TRUE, waysToTrue, type Bdd } from "@wavestep/bdd";
import { isCast, isConstant, namedBy, type Literal, type Location, type Operand, type Operation } from "@wavestep/ir";
import type { Guards } from "../guards/guards.js";
import type { Arc, Region } from "../guards/region.js";

/** Some words, and how tightly they hold together. `opposite` is a better way to deny them than with a `!`. */
interface Phrase {
  readonly text: string;
  readonly binding: number;
  readonly opposite?: string;
}

/** A bitwise operator is bracketed within any other, since few readers know where C puts it. */
const [logical, comparing, bitwise, adding, multiplying, whole] = [0, 1, 2, 3, 4, 5];

const operators: Partial<Record<Operation["opcode"], [symbol: string, binding: number]>> = {
  ...{ add: ["+", adding], offset: ["+", adding], sub: ["-", adding], mul: ["*", multiplying] },
  ...{ udiv: ["/", multiplying], sdiv: ["/", multiplying], urem: ["%", multiplying], srem: ["%", multiplying] },
  ...{
    and: ["&", bitwise],
    or: ["|", bitwise],
    xor: ["^", bitwise],
    shl: ["<<", bitwise],
    lshr: [">>", bitwise],
    ashr: [">>", bitwise],
  },
};

/** Each comparison's symbol and its opposite, and both again for operands that have changed places. */
const comparisons: Partial<Record<Operation["opcode"], readonly string[]>> = {
  ...{ eq: ["==", "!=", "==", "!="], match: ["==", "!=", "==", "!="], ne: ["!=", "==", "!=", "=="] },
  ...{
    ult: ["<", ">=", ">", "<="],
    slt: ["<", ">=", ">", "<="],
    ule: ["<=", ">", ">=", "<"],
    sle: ["<=", ">", ">=", "<"],
  },
};

/** Operands that lie deeper are named, and a longer sum of products would say nothing to a reader. */
const [deepest, mostTerms] = [3, 32];

const word = (text: string): Phrase => ({ text, binding: whole });

function within({ text, binding }: Phrase, least: number): string {
  return binding >= least && (binding !== bitwise || least === logical) ? text : `(${text})`;
}

function denied(phrase: Phrase): Phrase {
  const { text, binding, opposite } = phrase;
  if (opposite === undefined) return { ...word(`!${within(phrase, whole)}`), opposite: within(phrase, whole) };
  return { text: opposite, binding, opposite: text };
}

/** Puts a process's values into words like those of its source. Casts are left out. */
export class Wording {
  constructor(private readonly region: Region) {}

  operand(operand: Operand): string {
    return this.#operand(operand, deepest).text;
  }

  operation(operation: Operation): string {
    return this.#operation(operation, 2).text;
  }

  /** The choice that an arc makes. */
  choice({ tests, edge }: Arc): string {
    return this.#conjunction(edge?.condition ? tests.filter(({ holds }) => holds) : tests);
  }

  /** A guard as a sum of products. */
  formula({ bdd, logic }: Guards, f: Bdd): string {
    if (f === TRUE || f === FALSE) return f === TRUE ? "always" : "never";
    if (waysToTrue(bdd, f) > mostTerms) return `a function of ${bdd.support(f).length} conditions`;
    return logic
      .toGuard(f)
      .map((term) => this.#conjunction(term))
      .join(" || ");
  }

  locationOf(operand: Operand): Location {
    return (this.region.definitionOf(operand) ?? this.region.homeOf(operand) ?? this.region.entry).location;
  }

  #conjunction(literals: readonly Literal[]): string {
    const phrases = literals.map(({ condition, holds }) =>
      holds ? this.#operand(condition, deepest) : denied(this.#operand(condition, deepest)),
    );
    return phrases.map((phrase) => within(phrase, logical)).join(" && ");
  }

  #operand(operand: Operand, depth: number, isSigned = true): Phrase {
    if (isConstant(operand))
      return word(`${isSigned && operand.width > 1 ? BigInt.asIntN(operand.width, operand.bits) : operand.bits}`);
    const [operation, [arm, another]] = [this.region.definitionOf(operand), this.region.armsOf(operand)];
    if (arm && !another) return this.#operand(arm.argument, depth);
    const isNamed = !operation || (depth === 0 && !isCast(operation.opcode));
    return isNamed ? word(operand.name) : this.#operation(operation, depth);
  }

  #operation(operation: Operation, depth: number): Phrase {
    const { opcode, operands, result } = operation;
    const [[a, b], named] = [operands, namedBy(operation)?.name];
    const number = b && isConstant(b) && operands.length === 2 ? b.bits : undefined;
    if (a && (isCast(opcode) || (opcode === "ne" && number === 0n && this.#isFlag(a, deepest))))
      return this.#operand(a, depth);
    if (a && opcode === "xor" && a.width === 1 && number === 1n) return denied(this.#operand(a, depth));

    const parts = operands.map((operand) => this.#operand(operand, depth - 1, !/^(u|and|or|xor)/.test(opcode)));
    const [operator, symbols] = [operators[opcode], comparisons[opcode]];
    if (operator) {
      const [symbol, binding] = operator;
      const text = parts
        .map((part, index) => within(part, binding === bitwise ? whole : binding + index))
        .join(` ${symbol} `);
      return { text, binding };
    }
    if (a && symbols) {
      const [left, ...right] = (isConstant(a) ? parts.toReversed() : parts).map((part) => within(part, bitwise));
      const [text = "", opposite] = symbols
        .slice(isConstant(a) ? 2 : 0)
        .map((symbol) => `${left} ${symbol} ${right.join(" or ")}`);
      return { text, binding: comparing, opposite };
    }
    const texts = parts.map(({ text }) => text);
    if (opcode === "load") return word(`${named}[${texts[0]}]`);
    if (opcode === "read" || opcode === "peek") return word(named ?? result.name);
    return word(opcode === "address" ? `&${named}` : `${[opcode, named ?? []].flat().join(" ")}(${texts.join(", ")})`);
  }

  #isFlag(operand: Operand, depth: number): boolean {
    const { opcode = "", operands = [] } = this.region.definitionOf(operand) ?? {};
    const keepsFlags = depth > 0 && ["zext", "trunc", "and", "or", "xor"].includes(opcode);
    return operand.width === 1 || (keepsFlags && operands.every((it) => this.#isFlag(it, depth - 1)));
  }
}

export const inexactNote =
  "A budget ran out, so this is safe but inexact. The budgets are among the analysis's options.\n";
