import { bitLength, zip } from "@wavestep/ir";

/** An integer, or one of the two infinities. */
export type Bound = bigint | number;

/** The values of an `int`, or the indices of a string's or a vector's elements from left to right. */
export interface Ranged {
  readonly kind: "int" | "str" | "sgn" | "usgn";
  readonly from: Bound;
  readonly to: Bound;
}

export interface ArrayType {
  readonly kind: "arr";
  readonly index: Type;
  readonly element: Type;
}

export interface RecordType {
  readonly kind: "rec";
  readonly fields: readonly { readonly name: string; readonly type: Type }[];
}

export type Type =
  | { readonly kind: "bool" }
  | { readonly kind: "mdl" }
  /** That of `` `nil `` itself, which suits any place. */
  | { readonly kind: "nil" }
  | { readonly kind: "set"; readonly elements: readonly string[] }
  /** The target is found late, since a record may point to its own kind. */
  | { readonly kind: "pnt"; readonly target: () => Type }
  | Ranged
  | ArrayType
  | RecordType;

export type Interval = readonly [low: bigint, high: bigint];

export const bool: Type = { kind: "bool" };
export const nil: Type = { kind: "nil" };
export const anyInteger: Ranged = { kind: "int", from: -Infinity, to: Infinity };

export function integer(from: Bound, to: Bound): Ranged {
  return { kind: "int", from, to };
}

/** Without a width, it is as long as its contents. */
export function vector(kind: "str" | "sgn" | "usgn", width: number | undefined): Ranged {
  if (width === undefined) return { kind, from: 0n, to: Infinity };
  return kind === "str" ? { kind, from: 0n, to: BigInt(width - 1) } : { kind, from: BigInt(width - 1), to: 0n };
}

export function isRanged(type: Type): type is Ranged {
  return "from" in type;
}

export function isVector({ kind }: Type): boolean {
  return kind === "sgn" || kind === "usgn";
}

export function isNumeric(type: Type): boolean {
  return type.kind === "int" || isVector(type);
}

export function isAggregate(type: Type): type is ArrayType | RecordType {
  return type.kind === "arr" || type.kind === "rec";
}

export function lowOf({ from, to }: Ranged): Bound {
  return from < to ? from : to;
}

export function highOf({ from, to }: Ranged): Bound {
  return from < to ? to : from;
}

function finiteRange(type: Ranged): Interval | undefined {
  const [low, high] = [lowOf(type), highOf(type)];
  return typeof low === "bigint" && typeof high === "bigint" ? [low, high] : undefined;
}

/** The elements of a string or a vector, if their number is fixed. */
export function lengthOf(type: Type): number | undefined {
  const range = isRanged(type) ? finiteRange(type) : undefined;
  return range && Number(range[1] - range[0]) + 1;
}

/** The numbers that a bounded scalar can hold. A truth value and an element of a set count from 0. */
export function intervalOf(type: Type): Interval | undefined {
  if (type.kind === "bool" || type.kind === "nil") return [0n, 1n];
  if (type.kind === "set") return [0n, BigInt(type.elements.length - 1)];
  if (type.kind === "int") return finiteRange(type);
  const length = isVector(type) ? lengthOf(type) : undefined;
  if (length === undefined) return undefined;
  const half = 1n << BigInt(length - 1);
  return type.kind === "sgn" ? [-half, half - 1n] : [0n, 2n * half - 1n];
}

/** The bits that hold every number of an interval. */
export function bitsFor([low, high]: Interval, signed = low < 0n): number {
  const magnitude = (number: bigint): number => bitLength(number < 0n ? ~number : number);
  return Math.max(1, Math.max(magnitude(low), magnitude(high)) + Number(signed));
}

/** The indices of a bounded array. Any other array is associative (Appendix B, §3.1). */
export function indicesOf({ index }: ArrayType): Interval | undefined {
  return isVector(index) ? undefined : intervalOf(index);
}

export function countOf([low, high]: Interval): number {
  return Number(high - low) + 1;
}

/** Types are the same if they are built alike, whatever their names. */
export function sameType(a: Type, b: Type, assumed: readonly Type[] = []): boolean {
  const same = (left: Type, right: Type): boolean => sameType(left, right, [...assumed, a]);
  if (a === b || (a.kind === "pnt" && b.kind === "pnt" && assumed.includes(a))) return true;
  if (a.kind === "pnt" && b.kind === "pnt") return same(a.target(), b.target());
  if (a.kind === "arr" && b.kind === "arr") return same(a.index, b.index) && same(a.element, b.element);
  if (a.kind === "set" && b.kind === "set") return a.elements.join() === b.elements.join();
  if (a.kind === "rec" && b.kind === "rec") {
    const pairs = a.fields.length === b.fields.length ? zip(a.fields, b.fields) : undefined;
    return pairs?.every(([left, right]) => left.name === right.name && same(left.type, right.type)) ?? false;
  }
  if (!isRanged(a) || !isRanged(b) || a.kind !== b.kind) return a.kind === b.kind;
  return a.kind === "int" ? lowOf(a) === lowOf(b) && highOf(a) === highOf(b) : lengthOf(a) === lengthOf(b);
}

/** Whether an assignment can adjust one type to the other (Appendix B, §4). */
export function isAssignable(from: Type, to: Type): boolean {
  if (from.kind === "nil" || (isRanged(from) && isRanged(to)) || sameType(from, to)) return true;
  if (from.kind !== "arr" || to.kind !== "arr") return false;
  const hasStart = ({ index }: ArrayType): boolean => index.kind === "int" && lowOf(index) > -Infinity;
  return hasStart(from) && hasStart(to) && sameType(from.element, to.element);
}

/** Whether a message of one type is right for a receiver of the other. */
export function isReceivable(from: Type, to: Type): boolean {
  return from.kind === to.kind && isAssignable(from, to);
}

export function describeType(type: Type): string {
  const bound = (it: Bound): string => (typeof it === "bigint" ? `${it}` : it < 0 ? "--" : "++");
  if (isRanged(type)) {
    const isOpen = type.to === Infinity && type.from === (type.kind === "int" ? -Infinity : 0n);
    return isOpen ? `\`${type.kind}` : `\`${type.kind} ${bound(type.from)} ${bound(type.to)}`;
  }
  if (type.kind === "set") return `\`set { ${type.elements.join(" ")} }`;
  if (type.kind === "rec") return `\`rec { ${type.fields.map(({ name }) => name).join(" ")} }`;
  if (type.kind !== "arr") return `\`${type.kind}`;
  return `\`arr ${describeType(type.index).replace("`int ", "")} ${describeType(type.element)}`;
}
