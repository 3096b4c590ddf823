/** Statements with one side effect each, which keeps all side effects sequenced. */
import { type Arithmetic, bitwise, cast, constant, mayOverflow, typed } from "./arithmetic.js";
import { fold } from "./checksum.js";
import type { Callee, Context, Lines } from "./context.js";
import { anyIndex, condition, divisor, expression, shiftAmount, valueOf } from "./expressions.js";
import { pickPlace } from "./places.js";
import { commonType, int32, int64, promote, uint32, uint64, wrappingType } from "./types.js";

/** No call statement executes more statements than this, over all its repeats. */
const callCostLimit = 60;

/** An expression that changes one integer. */
function integerUpdate(context: Context): { text: string; target: string } | undefined {
  const { random } = context;
  const place = pickPlace(context, ({ type, writable }) => writable && type.kind === "integer");
  if (place?.type.kind !== "integer") return undefined;
  const target = typed(place.write(anyIndex(context, 2)), place.type);
  const { text, type } = target;
  const value = expression(context, random.integer(1, 3));

  const accumulate = (operator: Arithmetic): string => {
    const wrapping = wrappingType(commonType(type, value.type));
    return `${text} ${operator}= ${(mayOverflow(operator, target, value) ? cast(value, wrapping) : value).text}`;
  };
  // One union member must not be assigned straight from another that overlaps it (C11 6.5.16.1).
  const assigned = place.inUnion ? bitwise("^", value, typed("hash", uint32)) : value;
  const mayStep = !mayOverflow("+", target, constant(1n, int32));
  const update = random.choose<string>([
    [10, () => `${text} = ${assigned.text}`],
    [5, () => accumulate(random.pick(["+", "+", "-", "*"]))],
    [3, () => `${text} ${random.pick(["^", "^", "|", "&"])}= ${value.text}`],
    [1, () => `${text} ${promote(type).signed ? ">>" : random.pick(["<<", ">>"])}= ${shiftAmount(context, type, 1)}`],
    [1, () => `${text} ${random.pick(["/", "%"])}= ${divisor(context, 1).text}`],
    [mayStep ? 2 : 0, () => random.pick([`${text}++`, `${text}--`, `++${text}`, `--${text}`])],
  ]);
  return { text: update, target: text };
}

export function assignment(context: Context): Lines | undefined {
  const update = integerUpdate(context);
  if (!update) return undefined;
  return context.random.chance(50) ? [`${update.text};`, fold(update.target)] : [`${update.text};`];
}

/** A condition whose right operand changes an integer only if it is reached. */
export function conditionWithEffect(context: Context): string | undefined {
  const update = integerUpdate(context);
  return update && `(${condition(context, 1)} ${context.random.pick(["&&", "||"])} (${update.text}) != 0)`;
}

/** Assigns a whole pointer, struct or union. */
export function objectAssignment(context: Context): Lines | undefined {
  const place = pickPlace(context, ({ type, writable }) => writable && !["integer", "array"].includes(type.kind));
  return place && [`${place.write(anyIndex(context, 1))} = ${valueOf(context, place.type, 1)};`];
}

export function outputWrite(context: Context): Lines | undefined {
  const output = context.random.tryPick(context.frame.outputs);
  return output && [`*${output.name} = ${expression(context, 2).text};`];
}

export function print(context: Context): Lines {
  const items = context.random.several(1, 3, () => {
    const { type, formats } = context.random.pick([
      { type: int32, formats: ["%d", "%d", "%5d"] },
      { type: uint32, formats: ["%u", "%x", "%08x"] },
      { type: int64, formats: ["%lld"] },
      { type: uint64, formats: ["%llu", "%llx"] },
    ]);
    return { format: context.random.pick(formats), value: cast(expression(context, 1), type).text };
  });
  const format = [context.program.freshName("print"), ...items.map((item) => item.format)].join(" ");
  return [`printf("${format}\\n", ${items.map((item) => item.value).join(", ")});`];
}

export function callOf(context: Context, { name, parameters, result, cost }: Callee): Lines {
  context.frame.cost += cost * context.repeats;
  const call = `${name}(${parameters.map((type) => valueOf(context, type, 1)).join(", ")})`;
  if (result?.kind === "integer") return [fold(call)];
  // The callee could change an index or a pointer in the destination, so that is a plain variable.
  const destination = context.random.tryPick(context.variables.filter(({ type }) => type === result));
  return [destination ? `${destination.name} = ${call};` : `${call};`];
}

export function call(context: Context): Lines | undefined {
  const affordable = context.program.procedures.filter(({ cost }) => cost * context.repeats <= callCostLimit);
  const callee = context.random.tryPick(affordable);
  return callee && callOf(context, callee);
}
