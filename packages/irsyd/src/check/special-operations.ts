import { demand, present, type Location } from "@wavestep/ir";
import { sliceOf } from "../execute/operators.js";
import type { Cursor } from "./cursor.js";
import type { ExpressionReader } from "./expressions.js";
import { numberIn, operandsIf, type Expression } from "./program.js";
import {
  anyInteger,
  bool,
  describeType,
  highOf,
  indicesOf,
  integer,
  isNumeric,
  isRanged,
  lengthOf,
  lowOf,
  nil,
  vector,
  type ArrayType,
  type Bound,
  type Ranged,
  type Type,
} from "./types.js";
import { converted, demandType, literal, operation } from "./typing.js";

/** Reads what follows an operator. */
type Rule = (reader: ExpressionReader, location: Location) => Expression;

const number = (reader: ExpressionReader): Expression => reader.checked(isNumeric, "a number");

function numeral(cursor: Cursor, wanted: string): Expression {
  const { location } = cursor;
  return literal(cursor.number(wanted), anyInteger, location);
}

const slice: Rule = (reader, location) => {
  const [first, count] = [numeral(reader.cursor, "the first element"), numeral(reader.cursor, "the slice's length")];
  const source = reader.checked((type) => isRanged(type) && type.kind !== "int", "`str, `sgn or `usgn");
  const { type } = source;
  if (!isRanged(type) || type.kind === "int") return source;
  const length = lengthOf(type);
  const kept = length && sliceOf(type, length, present(numberIn(first)), present(numberIn(count)))[1];
  return operation("slc", [first, count, source], kept === 0 ? nil : vector(type.kind, kept), location);
};

function arrayTypeOf({ type, location }: Pick<Expression, "type" | "location">): ArrayType {
  demand(type.kind === "arr", `an array is needed here, not ${describeType(type)}`, location);
  return type;
}

/** The indices after an array, and the type of what they reach. */
function indices(reader: ExpressionReader, array: Expression): [Expression[], Type] {
  let type: Type = arrayTypeOf(array);
  const read = reader.cursor.counted("the number of indices", () => {
    demand(type.kind === "arr", "there are more indices than the array has dimensions", array.location);
    const { index, element } = type;
    type = element;
    return index.kind === "int" ? number(reader) : reader.as(index);
  });
  return [read, type];
}

const read: Rule = (reader, location) => {
  const source = reader.expression();
  if (source.type.kind === "pnt") return operation("fetch", [source], source.type.target(), location);
  const [given, type] = indices(reader, source);
  return operation("rd", [source, ...given], type, location);
};

function writeInto(reader: ExpressionReader, array: Expression): void {
  const [outer] = operandsIf(array, "rd");
  if (outer) return writeInto(reader, outer);
  if (array.kind === "name") return reader.write(array);
  demand(operandsIf(array, "fetch").length > 0, "only a variable's elements can be written", array.location);
}

const write: Rule = (reader, location) => {
  const [value, target] = [reader.expression(), reader.expression()];
  if (target.type.kind === "pnt") {
    const type = target.type.target();
    return operation("put", [converted(value, type), target], type, location);
  }
  const [given, type] = indices(reader, target);
  demand(given.length > 0, "`wr needs an index", location);
  writeInto(reader, target);
  return operation(
    "wr",
    [value.type.kind === "nil" ? value : converted(value, type), target, ...given],
    type,
    location,
  );
};

/** The array and the two addresses of a slice, and its type. Between variables, it counts from 0. */
function arraySlice(reader: ExpressionReader): [[Expression, Expression, Expression], Type] {
  const array = reader.expression();
  const type = arrayTypeOf(array);
  demandType(array, () => type.index.kind === "int", "an array with integer indices");
  const [first, last] = [number(reader), number(reader)];
  const [from, to] = [numberIn(first), numberIn(last)];
  if (from === undefined || to === undefined) return [[array, first, last], { ...type, index: integer(0n, Infinity) }];
  const [low, high] = indicesOf(type) ?? [-Infinity, Infinity];
  demand(
    [from, to].every((it) => it >= low && it <= high),
    "this slice is outside its array",
    first.location,
  );
  return [[array, first, last], { ...type, index: integer(from, to) }];
}

const writeSlice: Rule = (reader, location) => {
  const [value, [operands, type]] = [reader.expression(), arraySlice(reader)];
  writeInto(reader, operands[0]);
  return operation("wrs", [converted(value, type), ...operands], type, location);
};

/** An infinite bound is nil, but for the upper one of a variable that is as long as its contents. */
function boundary(boundOf: (range: Ranged) => Bound): Rule {
  return (reader, location) => {
    const name = reader.scope.find(reader.cursor.peek()) && reader.name("read");
    const type = name?.type ?? reader.scope.getType(reader.cursor.next("a variable or a type"));
    const range = type.kind === "arr" ? type.index : type;
    demand(isRanged(range), `${describeType(type)} has no range`, location);
    const bound = boundOf(range);
    if (bound === Infinity && name && type.kind !== "int") return operation("hi", [name], anyInteger, location);
    return literal(typeof bound === "bigint" ? bound : undefined, anyInteger, location);
  };
}

const list: Rule = (reader, location) => {
  const array = reader.expression();
  const type: Type = { kind: "arr", index: integer(0n, Infinity), element: arrayTypeOf(array).index };
  return operation("lst", [array], type, location);
};

const allocate: Rule = ({ scope, cursor }, location) => {
  const type = scope.getType(cursor.next("the name of a type"));
  return operation("new", [], { kind: "pnt", target: () => type }, location);
};

/** An operation that reaches outside any function. */
function outward(
  operator: "snd" | "rcv" | "bfsz" | "idle",
  type: Type,
  rule: (reader: ExpressionReader) => Expression[],
): Rule {
  return (reader, location) => {
    reader.demandOpen(`\`${operator}`, location);
    return operation(operator, rule(reader), type, location);
  };
}

const addressing = (reader: ExpressionReader): Expression[] => [number(reader), number(reader), reader.as(bool)];

/** The operators with rules of their own (Appendix B, §4.5, §4.7 and §4.8). */
export const specialOperations: ReadonlyMap<string, Rule> = new Map<string, Rule>([
  ["`slc", slice],
  ["`rd", read],
  ["`wr", write],
  ["`rds", (reader, location) => operation("rds", ...arraySlice(reader), location)],
  ["`wrs", writeSlice],
  ["`lo", boundary(lowOf)],
  ["`hi", boundary(highOf)],
  ["`fr", boundary(({ from }) => from)],
  ["`to", boundary(({ to }) => to)],
  ["`lst", list],
  ["`new", allocate],
  [
    "`del",
    (reader, location) => operation("del", [reader.checked((it) => it.kind === "pnt", "a pointer")], nil, location),
  ],
  ["`idle", outward("idle", bool, () => [])],
  ["`snd", outward("snd", bool, (reader) => [reader.expression(), ...addressing(reader)])],
  ["`rcv", outward("rcv", bool, (reader) => [reader.name("written"), ...addressing(reader)])],
  ["`bfsz", outward("bfsz", integer(-1n, Infinity), (reader) => [number(reader)])],
]);
