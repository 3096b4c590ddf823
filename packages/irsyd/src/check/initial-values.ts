import { demand, limits } from "@wavestep/ir";
import { arrayOf } from "../execute/values.js";
import { unquote, type Phrase } from "../syntax/tree.js";
import { Cursor } from "./cursor.js";
import { ExpressionReader } from "./expressions.js";
import type { Expression } from "./program.js";
import type { Scope } from "./scope.js";
import { countOf, describeType, indicesOf, isAggregate, isVector, sameType, vector, type Type } from "./types.js";
import { converted, literal, operation } from "./typing.js";

/** Reads the value of a declaration, whose form depends on its type (Appendix B, §3.2). */
export function readInitialValue(phrase: Phrase, type: Type, scope: Scope): Expression {
  const cursor = new Cursor(phrase);
  return cursor.ended(readValue(cursor, type, scope));
}

function readValue(cursor: Cursor, type: Type, scope: Scope): Expression {
  const [{ location }, text, reader] = [cursor, cursor.peek(), new ExpressionReader(cursor, scope)];
  if (isAggregate(type) && cursor.accept("{")) return cursor.nested(() => readList(cursor, type, scope));
  if (isVector(type) && text.startsWith('"')) return converted(readBits(cursor, type), type);
  const named = scope.find(text);
  if (type.kind === "pnt" && named && "slot" in named && !sameType(named.type, type)) {
    const target = reader.name("shared");
    const reason = `a pointer to ${describeType(type.target())} cannot point to ${describeType(target.type)}`;
    demand(sameType(target.type, type.target()), reason, location);
    return operation("point", [target], type, location);
  }
  const given = reader.expression(type);
  const value = converted(given, type);
  const isLost = given.kind === "literal" && given.value !== undefined && value.kind === "literal";
  demand(!isLost || value.value !== undefined, `this value is outside ${describeType(type)}`, location);
  return value;
}

/** A bit that does not matter is 0. */
function readBits(cursor: Cursor, { kind }: Type): Expression {
  const { text, location } = cursor.next("bits");
  const digits = unquote(text).replaceAll("-", "0");
  demand(/^[01]+$/.test(digits), `${text} is not a vector of 0, 1 and -`, location);
  const bits = BigInt(`0b${digits}`);
  const isSigned = kind === "sgn";
  const type = vector(isSigned ? "sgn" : "usgn", digits.length);
  return literal(isSigned ? BigInt.asIntN(digits.length, bits) : bits, type, location);
}

/** An array's values go from its first index to its last, as its range is written. Those left out are nil. */
function readList(cursor: Cursor, type: Extract<Type, { kind: "arr" | "rec" }>, scope: Scope): Expression {
  const { location } = cursor;
  const indices = type.kind === "arr" ? indicesOf(type) : undefined;
  const room = type.kind === "rec" ? type.fields.length : indices ? countOf(indices) : limits.storageBytes;
  const isListed = type.kind === "rec" || indices !== undefined || type.index.kind === "int";
  demand(isListed, "an associative array starts empty", location);
  const items: Expression[] = [];
  while (!cursor.accept("}")) {
    const wanted = type.kind === "arr" ? type.element : type.fields[items.length]?.type;
    const item = readValue(cursor, wanted ?? cursor.unexpected('"}"'), scope);
    const repeat = type.kind === "arr" && /^`[\d*]/.test(cursor.peek()) ? cursor.next("a count").text.slice(1) : "1";
    demand(repeat !== "*" || indices !== undefined, "an unbounded array cannot be filled", item.location);
    const count = repeat === "*" ? Math.max(0, room - items.length) : Number(repeat);
    demand(items.length + count <= room, `there is room for only ${room} values`, item.location);
    for (let made = 0; made < count; made++) items.push(item);
  }
  if (type.kind === "rec") {
    demand(items.length === room, `this record needs ${room} values, not ${items.length}`, location);
    return operation("list", items, type, location);
  }
  if (indices && type.index.kind === "int" && type.index.from > type.index.to) {
    while (items.length < room) items.push(literal(undefined, type.element, location));
    items.reverse();
  }
  // A table may be too long to pass as operands.
  const values = items.flatMap((item) => (item.kind === "literal" ? [item.value] : []));
  return values.length === items.length
    ? literal(arrayOf(values, type), type, location)
    : operation("list", items, type, location);
}
