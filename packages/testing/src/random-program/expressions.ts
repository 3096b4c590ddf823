/** Expressions. None has a side effect, so the order of evaluation never matters. */
import {
  arithmetic,
  asDivisor,
  bitwise,
  cast,
  complement,
  constant,
  divide,
  type Expression,
  negate,
  select,
  shift,
  truthValue,
  typed,
} from "./arithmetic.js";
import { randomValue } from "./constants.js";
import type { Context } from "./context.js";
import { canPointTo, type IndexWriter, pickPlace } from "./places.js";
import { int32, type IntegerType, integerTypes, type PointerType, promote, type Type, uint32 } from "./types.js";

export function expression(context: Context, depth: number): Expression {
  if (depth <= 0) return leaf(context, 0);
  const { random } = context;
  const left = (): Expression => expression(context, depth - 1);
  const right = (): Expression => (random.chance(25) ? randomConstant(context) : left());
  return random.choose<Expression>([
    [5, () => leaf(context, depth - 1)],
    [9, () => arithmetic(random.pick(["+", "+", "-", "-", "*"]), left(), right())],
    [5, () => bitwise(random.pick(["&", "|", "^", "^"]), left(), right())],
    [3, () => randomShift(context, depth)],
    [1, () => division(context, depth)],
    [2, () => random.pick([negate, complement])(left())],
    [2, () => cast(left(), random.pick(integerTypes))],
    [2, () => select(condition(context, depth - 1), left(), right())],
    [1, () => truthValue(condition(context, depth - 1))],
    [1, () => formulaCall(context, depth)],
  ]);
}

function randomConstant({ random }: Context): Expression {
  const type = random.pick(integerTypes);
  return constant(randomValue(random, type), type);
}

function leaf(context: Context, indexDepth: number): Expression {
  const counter = context.random.tryPick(context.counters);
  if (counter && context.random.chance(15)) {
    return { text: counter.name, type: int32, magnitude: BigInt(counter.limit) };
  }
  const place = pickPlace(context, ({ type }) => type.kind === "integer");
  if (place?.type.kind !== "integer") return randomConstant(context);
  return typed(place.write(anyIndex(context, indexDepth)), place.type);
}

export function anyIndex(context: Context, depth: number): IndexWriter {
  const { random } = context;
  return (limit) => {
    const computed = depth > 0 && limit > 1;
    const isPowerOfTwo = (limit & (limit - 1)) === 0;
    return random.choose<string>([
      [2, () => String(random.integer(0, limit - 1))],
      [6, () => random.tryPick(context.counters.filter((counter) => counter.limit <= limit))?.name],
      [computed && isPowerOfTwo ? 4 : 0, () => `${expression(context, depth - 1).text} & ${limit - 1}`],
      [computed && !isPowerOfTwo ? 2 : 0, () => `${cast(expression(context, depth - 1), uint32).text} % ${limit}`],
    ]);
  };
}

export function shiftAmount(context: Context, shifted: IntegerType, depth: number): string {
  const { random } = context;
  if (random.chance(60)) return String(random.integer(0, Math.min(shifted.bits, promote(shifted).bits - 1)));
  return `(${expression(context, depth).text} & ${random.pick([7, promote(shifted).bits - 1])})`;
}

function randomShift(context: Context, depth: number): Expression {
  const operand = expression(context, depth - 1);
  return shift(context.random.pick(["<<", ">>"]), operand, shiftAmount(context, operand.type, depth - 1));
}

export function divisor(context: Context, depth: number): Expression {
  if (context.random.chance(50)) return asDivisor(expression(context, depth));
  return constant(context.random.pick([2n, 3n, 7n, 8n, 10n, 256n, 1000n, -4n, -5n]), int32);
}

function division(context: Context, depth: number): Expression {
  const operator = context.random.pick<"/" | "%">(["/", "%"]);
  const dividend = expression(context, depth - 1);
  if (context.random.chance(75)) return divide(operator, dividend, divisor(context, depth - 1));
  // Only the guard makes this one safe, which tests speculation.
  const guarded = leaf(context, 0);
  return select(`(${guarded.text} > 0)`, divide(operator, dividend, guarded), leaf(context, 0));
}

function formulaCall(context: Context, depth: number): Expression | undefined {
  const formula = context.random.tryPick(context.program.formulas);
  if (formula?.result?.kind !== "integer") return undefined;
  const operands = formula.parameters.map((type) => valueOf(context, type, depth - 1));
  return typed(`${formula.name}(${operands.join(", ")})`, formula.result);
}

/** A parenthesised expression that is 0 or 1. */
export function condition(context: Context, depth: number): string {
  const { random } = context;
  const operand = (): string => expression(context, depth - 1).text;
  const nested = (): string => condition(context, depth - 1);
  return random.choose<string>([
    [8, () => `(${operand()} ${random.pick(["<", "<=", ">", ">="])} ${operand()})`],
    [4, () => `((${operand()} & ${random.pick([1, 2, 4])}) ${random.pick(["==", "!="])} 0)`],
    [1, () => `(${operand()} ${random.pick(["==", "!="])} ${operand()})`],
    [1, () => pointerComparison(context)],
    [depth > 0 ? 4 : 0, () => `(${nested()} ${random.pick(["&&", "||"])} ${nested()})`],
    [depth > 0 ? 1 : 0, () => `(!${random.chance(50) ? nested() : operand()})`],
  ]);
}

function pointerComparison(context: Context): string | undefined {
  const place = pickPlace(context, ({ type }) => type.kind === "pointer");
  if (place?.type.kind !== "pointer") return undefined;
  const operator = context.random.pick(["==", "!="]);
  return `(${place.write(anyIndex(context, 0))} ${operator} ${pointerValue(context, place.type, 0)})`;
}

function pointerValue(context: Context, pointer: PointerType, depth: number): string {
  const index = anyIndex(context, depth);
  const arm = (): string => pointerValue(context, pointer, depth - 1);
  const address = (): string | undefined => {
    const target = pickPlace(context, (place) => canPointTo(pointer, place));
    return target && `&${target.write(index, pointer.span)}`;
  };
  return context.random.choose<string>([
    [4, address],
    [1, () => pickPlace(context, ({ type }) => type === pointer)?.write(index)],
    [depth > 0 ? 3 : 0, () => `(${condition(context, 0)} ? ${arm()} : ${arm()})`],
  ]);
}

/** A value that may be assigned to, passed as or returned as the type. */
export function valueOf(context: Context, type: Type, depth: number): string {
  if (type.kind === "integer") return expression(context, depth).text;
  if (type.kind === "pointer") return pointerValue(context, type, depth);
  const source = pickPlace(context, (place) => place.type === type);
  if (!source) throw new Error(`No variable holds this ${type.kind}.`);
  return source.write(anyIndex(context, depth));
}
