import { bitLength, indexWidth, sum } from "@wavestep/ir";
import { constantBits, joinBits, knownBits, repeatBits, type Bits, type Span } from "./bits.js";

export interface Range {
  readonly left: bigint;
  readonly right: bigint;
  readonly ascending: boolean;
}

/** What all the subtypes of a type share. It is identified by its object. */
export interface Base {
  readonly name: string;
  /** Those of an enumeration. `std_ulogic` has only its 0 and its 1 here. */
  readonly literals?: readonly string[];
  /** Whether the logical operators are predefined for it. */
  readonly isLogic?: boolean;
  readonly arithmetic?: Arithmetic;
}

/** How a package reads a vector as a number. */
export interface Arithmetic {
  readonly signed: boolean;
  readonly isSynopsys: boolean;
}

/** An integer, an enumeration or a real. */
export interface ScalarType {
  readonly kind: "scalar";
  readonly base: Base;
  readonly range: Range;
}

/** An array of several dimensions is an array of arrays. Its leftmost element has the highest bits. */
export interface ArrayType {
  readonly kind: "array";
  readonly base: Base;
  readonly index: ScalarType;
  readonly element: Type;
  /** Undefined if it is unconstrained. */
  readonly range?: Range;
}

/** Its first field has the highest bits. */
export interface RecordType {
  readonly kind: "record";
  readonly base: Base;
  readonly fields: readonly { readonly name: string; readonly type: Type }[];
}

export type Type = ScalarType | ArrayType | RecordType;

/** A value of the source. An integer's subtype is the interval that it is known to lie in, which also sets its width. */
export interface Datum {
  readonly type: Type;
  readonly bits: Bits;
  /** That of the constant which was declared with this value. */
  readonly name?: string;
  /** An integer that is known to be another one plus a constant. It gives a moving slice its length. */
  readonly displaced?: { readonly from: Bits; readonly by: bigint };
}

export const ascending = (left: bigint | number, right: bigint | number): Range => ({
  left: BigInt(left),
  right: BigInt(right),
  ascending: true,
});
export const downToZero = (length: number): Range => ({ left: BigInt(length - 1), right: 0n, ascending: false });
export const lowOf = ({ left, right, ascending }: Range): bigint => (ascending ? left : right);
export const highOf = ({ left, right, ascending }: Range): bigint => (ascending ? right : left);
export const lengthOf = (range: Range | undefined): number =>
  range ? Math.max(0, Number(highOf(range) - lowOf(range)) + 1) : 0;
export const contains = (range: Range, value: bigint): boolean => lowOf(range) <= value && value <= highOf(range);
export const nth = ({ left, ascending }: Range, position: number): bigint =>
  left + BigInt(ascending ? position : -position);
export const describeRange = ({ left, right, ascending }: Range): string =>
  `${left} ${ascending ? "to" : "downto"} ${right}`;

export function enumeration(name: string, literals: readonly string[], isLogic = false): ScalarType {
  return { kind: "scalar", base: { name, literals, isLogic }, range: ascending(0, literals.length - 1) };
}

export const integer: ScalarType = {
  kind: "scalar",
  base: { name: "integer" },
  range: ascending(-(2 ** 31), 2 ** 31 - 1),
};
export const natural: ScalarType = { ...integer, range: ascending(0, 2 ** 31 - 1) };
/** Its range is that of its bits. */
export const real: ScalarType = { kind: "scalar", base: { name: "real" }, range: ascending(0, 2n ** 64n - 1n) };
export const boolean = enumeration("boolean", ["false", "true"], true);
export const bit = enumeration("bit", ["'0'", "'1'"], true);
export const stdLogic = enumeration("std_ulogic", ["'0'", "'1'"], true);

export function vectorType(name: string, element: Type, arithmetic?: Arithmetic): ArrayType {
  return { kind: "array", base: { name, arithmetic }, index: natural, element };
}

export function isInteger(type: Type): boolean {
  return type.kind === "scalar" && !type.base.literals && !isReal(type);
}

export function isReal({ base }: Type): boolean {
  return base === real.base;
}

export function holdsReal(type: Type): boolean {
  if (type.kind === "record") return type.fields.some((field) => holdsReal(field.type));
  return type.kind === "array" ? holdsReal(type.element) : isReal(type);
}

export function isLogicVector(type: Type): boolean {
  return type.kind === "array" && type.element.base.isLogic === true;
}

/** All integer types are taken as one. */
export function isSameType(a: Type, b: Type): boolean {
  return a.base === b.base || (isInteger(a) && isInteger(b));
}

export function isConstrained(type: Type): boolean {
  if (type.kind === "record") return type.fields.every((field) => isConstrained(field.type));
  return type.kind === "scalar" || (type.range !== undefined && isConstrained(type.element));
}

export function isSigned(type: Type): boolean {
  return type.kind === "scalar" ? lowOf(type.range) < 0n : type.base.arithmetic?.signed === true;
}

export function widthOf(type: Type): number {
  if (type.kind === "array") return lengthOf(type.range) * widthOf(type.element);
  if (type.kind === "record") return sum(type.fields, (field) => widthOf(field.type));
  if (type.base.literals) return indexWidth(type.base.literals.length);
  const [low, high] = [lowOf(type.range), highOf(type.range)];
  const magnitude = (bound: bigint): number => bitLength(bound < 0n ? ~bound : bound);
  return Math.max(1, Math.max(magnitude(low), magnitude(high)) + (low < 0n ? 1 : 0));
}

/** An element or a field. */
export interface Member extends Span {
  readonly type: Type;
  /** A field's name, or an element's index. */
  readonly key: string | bigint;
}

/** From the left. */
export function membersOf(type: ArrayType | RecordType): Member[] {
  let low = widthOf(type);
  const member = (key: Member["key"], type: Type): Member => ({
    key,
    type,
    width: widthOf(type),
    low: (low -= widthOf(type)),
  });
  if (type.kind === "record") return type.fields.map(({ name, type }) => member(name, type));
  const { range, element } = type;
  return range ? Array.from({ length: lengthOf(range) }, (_, position) => member(nth(range, position), element)) : [];
}

export interface Word extends Span {
  /** The fields and indices that select it, each after a dot. */
  readonly path: string;
}

/** The scalars and vectors that make up a type, from the lowest bits up. Each is one value of the IR. */
export function wordsOf(type: Type, low = 0, path = ""): Word[] {
  if (type.kind === "scalar" || isLogicVector(type))
    return widthOf(type) > 0 ? [{ low, width: widthOf(type), path }] : [];
  return membersOf(type)
    .toReversed()
    .flatMap((member) => wordsOf(member.type, low + member.low, `${path}.${member.key}`));
}

/** What an object holds if its declaration does not say. */
export function leftmost(type: Type): Bits {
  if (type.kind === "scalar") return constantBits(type.range.left, widthOf(type));
  if (type.kind === "array") return repeatBits(leftmost(type.element), lengthOf(type.range));
  return joinBits(type.fields.toReversed().map((field) => leftmost(field.type)));
}

export function scalarDatum(value: bigint | number, { base }: Type = integer): Datum {
  const type: Type = { kind: "scalar", base, range: ascending(value, value) };
  return { type, bits: constantBits(value, widthOf(type)) };
}

/** The number that a scalar or a vector holds, if that is known. */
export function knownValue({ type, bits }: Datum): bigint | undefined {
  const known = knownBits(bits);
  return known !== undefined && isSigned(type) ? BigInt.asIntN(widthOf(type), known) : known;
}

/** A weak level counts as the strong one, and any other metavalue as 0. Neither is equal to anything. */
export function characterOf(character: string, type: Type): Datum | undefined {
  const position = type.base.literals?.indexOf(`'${character}'`) ?? -1;
  if (position >= 0) return scalarDatum(position, type);
  if (type.base !== stdLogic.base || !"UXZWLH-".includes(character)) return undefined;
  return {
    type: stdLogic,
    bits: constantBits(character === "H" ? 1 : 0, 1).map((piece) => ({ ...piece, metavalue: character })),
  };
}
