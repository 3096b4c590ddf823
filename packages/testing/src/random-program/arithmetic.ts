/** C's integer operators, each written so that no value of its operands makes it undefined. */
import { literal } from "./constants.js";
import { commonType, int32, type IntegerType, maximum, minimum, promote, wrappingType } from "./types.js";

/** An integer expression with no side effects. Its text binds as tightly as a cast. */
export interface Expression {
  readonly text: string;
  readonly type: IntegerType;
  /** A bound on the absolute value. */
  readonly magnitude: bigint;
}

export type Arithmetic = "+" | "-" | "*";

/** An expression of which only the type is known. */
export function typed(text: string, type: IntegerType): Expression {
  return { text, type, magnitude: type.signed ? -minimum(type) : maximum(type) };
}

export function constant(value: bigint, type: IntegerType): Expression {
  return { text: literal(value, type), type: promote(type), magnitude: value < 0n ? -value : value };
}

export function truthValue(text: string): Expression {
  return { text, type: int32, magnitude: 1n };
}

/** A negative value becomes large in an unsigned type, so only a signed type keeps a bound. */
function bounded(text: string, type: IntegerType, magnitude: bigint): Expression {
  return type.signed && magnitude <= maximum(type) ? { text, type, magnitude } : typed(text, type);
}

function largerMagnitude(left: Expression, right: Expression): bigint {
  return left.magnitude > right.magnitude ? left.magnitude : right.magnitude;
}

function resultMagnitude(operator: Arithmetic, left: Expression, right: Expression): bigint {
  return operator === "*" ? left.magnitude * right.magnitude : left.magnitude + right.magnitude;
}

export function cast(operand: Expression, type: IntegerType): Expression {
  return operand.type === type ? operand : bounded(`(${type.name})${operand.text}`, type, operand.magnitude);
}

export function mayOverflow(operator: Arithmetic, left: Expression, right: Expression): boolean {
  const type = commonType(left.type, right.type);
  return type.signed && resultMagnitude(operator, left, right) > maximum(type);
}

/** Signed where that cannot overflow; otherwise unsigned and converted back. */
export function arithmetic(operator: Arithmetic, left: Expression, right: Expression): Expression {
  const type = commonType(left.type, right.type);
  if (mayOverflow(operator, left, right)) {
    return cast(arithmetic(operator, cast(left, wrappingType(type)), right), type);
  }
  return bounded(`(${left.text} ${operator} ${right.text})`, type, resultMagnitude(operator, left, right));
}

export function negate(operand: Expression): Expression {
  const type = promote(operand.type);
  if (type.signed && operand.magnitude > maximum(type)) return cast(negate(cast(operand, wrappingType(type))), type);
  return bounded(`(-${operand.text})`, type, operand.magnitude);
}

export function complement(operand: Expression): Expression {
  return bounded(`(~${operand.text})`, promote(operand.type), operand.magnitude + 1n);
}

export function bitwise(operator: "&" | "|" | "^", left: Expression, right: Expression): Expression {
  const type = commonType(left.type, right.type);
  return bounded(`(${left.text} ${operator} ${right.text})`, type, 2n * largerMagnitude(left, right));
}

export function select(condition: string, whenTrue: Expression, whenFalse: Expression): Expression {
  const type = commonType(whenTrue.type, whenFalse.type);
  return bounded(`(${condition} ? ${whenTrue.text} : ${whenFalse.text})`, type, largerMagnitude(whenTrue, whenFalse));
}

/** Sets one low bit and clears another, so that the value is neither 0 nor -1. */
export function asDivisor(operand: Expression): Expression {
  return typed(`((${operand.text} & ~2) | 1)`, promote(operand.type));
}

/** The divisor must be neither 0 nor -1. */
export function divide(operator: "/" | "%", dividend: Expression, divisor: Expression): Expression {
  const type = commonType(dividend.type, divisor.type);
  return bounded(`(${dividend.text} ${operator} ${divisor.text})`, type, dividend.magnitude);
}

/** The amount must be less than the promoted width. */
export function shift(operator: "<<" | ">>", operand: Expression, amount: string): Expression {
  const type = promote(operand.type);
  if (operator === ">>") return bounded(`(${operand.text} >> ${amount})`, type, operand.magnitude);
  const wrapping = wrappingType(type);
  return cast(typed(`(${cast(operand, wrapping).text} << ${amount})`, wrapping), type);
}
