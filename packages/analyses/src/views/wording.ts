import { FALSE, TRUE, waysToTrue, type Bdd } from "@wavestep/bdd";
import { isCast, isConstant, namedBy, type Literal, type Location, type Operand, type Operation } from "@wavestep/ir";
import type { Guards } from "../guards/guards.js";
import type { Arc, Region } from "../guards/region.js";

const symbols: Partial<Record<Operation["opcode"], string>> = {
  ...{ add: "+", offset: "+", sub: "-", mul: "*", udiv: "/", sdiv: "/", urem: "%", srem: "%" },
  ...{ and: "&", or: "|", xor: "^", shl: "<<", lshr: ">>", ashr: ">>" },
  ...{ eq: "==", ne: "!=", ult: "<", slt: "<", ule: "<=", sle: "<=" },
};

/** A longer sum of products would say nothing to a reader. */
const mostTerms = 32;

/** Puts a process's values into words like those of its source. Casts are left out, and deep operands are named. */
export class Wording {
  constructor(private readonly region: Region) {}

  operand(operand: Operand, depth = 3): string {
    if (isConstant(operand)) return `${operand.width > 1 ? BigInt.asIntN(operand.width, operand.bits) : operand.bits}`;
    const [operation, [arm, another]] = [this.region.definitionOf(operand), this.region.armsOf(operand)];
    if (arm && !another) return this.operand(arm.argument, depth);
    return operation && depth > 0 ? this.operation(operation, depth) : operand.name;
  }

  operation(operation: Operation, depth = 2): string {
    const { opcode, operands, result } = operation;
    const [[a, b], symbol, named] = [operands, symbols[opcode], namedBy(operation)?.name];
    if (a && (isCast(opcode) || (opcode === "ne" && b && isConstant(b) && b.bits === 0n && this.#isFlag(a))))
      return this.operand(a, depth);
    if (a && b && opcode === "xor" && a.width === 1 && isConstant(b) && b.bits === 1n)
      return `!${bracketed(this.operand(a, depth))}`;
    const parts = operands.map((operand) => this.operand(operand, depth - 1));
    if (symbol) return parts.map(bracketed).join(` ${symbol} `);
    if (opcode === "match") return `${bracketed(parts[0] ?? "")} == ${parts.slice(1).join(" or ")}`;
    if (opcode === "load") return `${named}[${parts[0]}]`;
    if (opcode === "read" || opcode === "peek") return named ?? result.name;
    return opcode === "address" ? `&${named}` : `${[opcode, named ?? []].flat().join(" ")}(${parts.join(", ")})`;
  }

  /** The choice that an arc makes. */
  choice({ tests, edge }: Arc): string {
    const deciding = edge?.condition ? tests.filter(({ holds }) => holds) : tests;
    return deciding.map(({ condition, holds }) => negated(this.operand(condition, 4), !holds)).join(" & ");
  }

  /** A guard as a sum of products. */
  formula({ bdd, logic }: Guards, f: Bdd): string {
    if (f === TRUE || f === FALSE) return f === TRUE ? "always" : "never";
    if (waysToTrue(bdd, f) > mostTerms) return `a function of ${bdd.support(f).length} conditions`;
    const literal = ({ condition, holds }: Literal): string =>
      holds ? bracketed(this.operand(condition)) : negated(this.operand(condition), true);
    return logic
      .toGuard(f)
      .map((term) => term.map(literal).join(" & "))
      .join(" | ");
  }

  locationOf(operand: Operand): Location {
    return (this.region.definitionOf(operand) ?? this.region.homeOf(operand) ?? this.region.entry).location;
  }

  #isFlag(operand: Operand): boolean {
    const operation = this.region.definitionOf(operand);
    return operand.width === 1 || (operation?.opcode === "zext" && operation.operands.every((it) => this.#isFlag(it)));
  }
}

function bracketed(text: string): string {
  return /^!?(\S+|\([^()]*\))$/.test(text) ? text : `(${text})`;
}

function negated(text: string, isNegated: boolean): string {
  if (!isNegated) return text;
  return /^!(\S+|\([^()]*\))$/.test(text) ? text.slice(1) : `!${bracketed(text)}`;
}

export function counted(count: number | bigint, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count.toString() === "1" ? "" : "s"}`;
}

export const inexactNote =
  "A budget ran out, so this is safe but inexact. The options nodes and effort raise the budgets.\n";
