import { demand, type Location } from "@wavestep/ir";
import { evaluatorOf } from "../execute/operators.js";
import type { Value } from "../execute/values.js";
import type { Expression, Literal, Operation } from "./program.js";
import {
  anyInteger,
  bitsFor,
  bool,
  describeType,
  integer,
  intervalOf,
  isAggregate,
  isAssignable,
  isNumeric,
  isRanged,
  isVector,
  lengthOf,
  sameType,
  vector,
  type Interval,
  type Type,
} from "./types.js";

/** An integer's type is as narrow as can be, so that what is computed from it stays bounded. */
export function literal(value: Value, type: Type, location: Location): Literal {
  const isInteger = type.kind === "int" && typeof value === "bigint";
  return { kind: "literal", value, type: isInteger ? integer(value, value) : type, location };
}

/** An operation, or its result if that is known already. */
export function operation(
  operator: Operation["operator"],
  operands: readonly Expression[],
  type: Type,
  location: Location,
): Expression {
  const made: Operation = { kind: "operation", operator, operands, type, location };
  const evaluate = operands.every(({ kind }) => kind === "literal") ? evaluatorOf(made) : undefined;
  if (!evaluate) return made;
  return literal(evaluate(...operands.map((it) => (it.kind === "literal" ? it.value : undefined))), type, location);
}

/** What a target of this type is given. An array or a record is always copied. */
export function converted(expression: Expression, type: Type): Expression {
  const { type: from, location } = expression;
  demand(isAssignable(from, type), `${describeType(type)} is needed here, not ${describeType(from)}`, location);
  return sameType(from, type) && !isAggregate(type) ? expression : operation("convert", [expression], type, location);
}

export function demandType({ type, location }: Expression, suits: (type: Type) => boolean, wanted: string): void {
  demand(type.kind === "nil" || suits(type), `${wanted} is needed here, not ${describeType(type)}`, location);
}

/** Gives the type of a result, or throws. `a` and `b` are the same for an operator of one operand. */
type Rule = (a: Expression, b: Expression) => Type;

const hull = (...numbers: bigint[]): Interval => [
  numbers.reduce((a, b) => (a < b ? a : b)),
  numbers.reduce((a, b) => (a > b ? a : b)),
];
const magnitude = ([low, high]: Interval): bigint => hull(-low, high)[1];

/** "Temporary results have always large enough range", so an unsigned difference is signed. */
function arithmetic(bounds: (a: Interval, b: Interval) => Interval, mayBeNegative = false): Rule {
  return (a, b) => {
    for (const operand of [a, b]) demandType(operand, isNumeric, "a number");
    const [left, right] = [intervalOf(a.type), intervalOf(b.type)];
    const interval = left && right && bounds(left, right);
    if (!isVector(a.type) && !isVector(b.type)) return interval ? integer(...interval) : anyInteger;
    const kinds = [a.type.kind, b.type.kind];
    const isSigned = kinds.includes("sgn") || (interval ? interval[0] < 0n : mayBeNegative || kinds.includes("int"));
    return vector(isSigned ? "sgn" : "usgn", interval && bitsFor(interval, isSigned));
  };
}

const quotient = arithmetic((a, b) => [a[0] < 0n || b[0] < 0n ? -magnitude(a) : 0n, magnitude(a)]);
const remainder = arithmetic((a, b) => [a[0] < 0n || b[0] < 0n ? -magnitude(b) : 0n, magnitude(b)]);
const either = arithmetic((a, b) => hull(...a, ...b));

const logic: Rule = (a, b) => {
  if (isVector(a.type) || isVector(b.type)) return either(a, b);
  for (const operand of [a, b]) demandType(operand, ({ kind }) => kind === "bool", "`bool, `sgn or `usgn");
  return bool;
};

const relation: Rule = (a, b) => {
  either(a, b);
  return bool;
};

const equality: Rule = (a, b) => {
  const suits = (type: Type): boolean =>
    isNumeric(a.type) ? isNumeric(type) : isRanged(a.type) ? type.kind === "str" : sameType(a.type, type);
  if (a.type.kind !== "nil") demandType(b, suits, describeType(a.type));
  return bool;
};

const shift: Rule = (a, b) => {
  demandType(a, isVector, "`sgn or `usgn");
  demandType(b, isNumeric, "a number");
  return a.type;
};

const concatenation: Rule = (a, b) => {
  const { kind } = a.type;
  demandType(a, (type) => isVector(type) || kind === "str", "`str, `sgn or `usgn");
  if (kind !== "str" && kind !== "sgn" && kind !== "usgn") return a.type;
  demandType(b, (type) => (kind === "str" ? type.kind === kind : isVector(type)), `\`${kind}`);
  const [left, right] = [lengthOf(a.type), lengthOf(b.type)];
  return vector(kind, left && right && left + right);
};

type Spelled = readonly [operator: Operation["operator"], arity: 1 | 2, rule: Rule];

const table: readonly Spelled[] = [
  ["+", 2, arithmetic((a, b) => [a[0] + b[0], a[1] + b[1]])],
  ["-", 2, arithmetic((a, b) => [a[0] - b[1], a[1] - b[0]], true)],
  ["*", 2, arithmetic((a, b) => hull(...a.flatMap((left) => b.map((right) => left * right))))],
  ["/", 2, quotient],
  ["dvn", 2, quotient],
  ["md", 2, remainder],
  ["mdn", 2, remainder],
  ["pl", 1, either],
  ["ng", 1, arithmetic(([low, high]) => [-high, -low], true)],
  ["!", 1, logic],
  ["conc", 2, concatenation],
  ...(["&", "|", "!&", "!|", "x"] as const).map((it): Spelled => [it, 2, logic]),
  ...(["=", "/="] as const).map((it): Spelled => [it, 2, equality]),
  ...(["<", ">", "<=", ">="] as const).map((it): Spelled => [it, 2, relation]),
  ...(["lsl", "lsr", "asl", "asr"] as const).map((it): Spelled => [it, 2, shift]),
];

/** The operators that are followed by nothing but their operands, by their spellings (Appendix B, §4.1 to §4.6). */
export const plainOperators: ReadonlyMap<string, Spelled> = new Map(
  table.map((row) => [/^\w/.test(row[0]) ? `\`${row[0]}` : row[0], row]),
);
