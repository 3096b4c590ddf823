/** C's types and its rules for converting integers. Types are compared by identity. */
export type Type = IntegerType | ArrayType | RecordType | PointerType;

export interface IntegerType {
  readonly kind: "integer";
  readonly name: string;
  /** For a bit-field, its width. */
  readonly bits: number;
  readonly signed: boolean;
}

export interface ArrayType {
  readonly kind: "array";
  readonly element: Type;
  readonly length: number;
}

export interface RecordType {
  readonly kind: "struct" | "union";
  readonly name: string;
  readonly fields: readonly Field[];
}

export interface Field {
  readonly name: string;
  readonly type: Type;
  /** Set for a bit-field. */
  readonly width?: number;
}

/** A pointer is never null and never past the end, so it may always be followed and compared. */
export interface PointerType {
  readonly kind: "pointer";
  readonly target: Type;
  readonly writable: boolean;
  /** This many elements lie at and after the pointer. */
  readonly span: number;
  /** It points only into static storage, so it may be stored anywhere without dangling. */
  readonly lasting: boolean;
}

function integer(name: string, bits: number, signed: boolean): IntegerType {
  return { kind: "integer", name, bits, signed };
}

export const int8 = integer("signed char", 8, true);
export const uint8 = integer("unsigned char", 8, false);
export const int16 = integer("short", 16, true);
export const uint16 = integer("unsigned short", 16, false);
export const int32 = integer("int", 32, true);
export const uint32 = integer("unsigned", 32, false);
export const int64 = integer("long long", 64, true);
export const uint64 = integer("unsigned long long", 64, false);

export const integerTypes = [int8, uint8, int16, uint16, int32, uint32, int64, uint64];

export function bitField(width: number, signed: boolean): IntegerType {
  return integer(signed ? "signed int" : "unsigned int", width, signed);
}

export function arrayOf(element: Type, length: number): ArrayType {
  return { kind: "array", element, length };
}

export function minimum(type: IntegerType): bigint {
  return type.signed ? -(1n << BigInt(type.bits - 1)) : 0n;
}

export function maximum(type: IntegerType): bigint {
  return minimum(type) + (1n << BigInt(type.bits)) - 1n;
}

/** The integer promotions. */
export function promote(type: IntegerType): IntegerType {
  return type.bits < 32 ? int32 : type;
}

/** The usual arithmetic conversions. */
export function commonType(left: IntegerType, right: IntegerType): IntegerType {
  const [a, b] = [promote(left), promote(right)];
  if (a.bits !== b.bits) return a.bits > b.bits ? a : b;
  return a.signed ? b : a;
}

/** The unsigned type in which arithmetic on this one wraps round. */
export function wrappingType(type: IntegerType): IntegerType {
  return type.bits > 32 ? uint64 : uint32;
}

/** The innermost element type of an array, and how many of them it has. */
export function flatten(type: Type): { element: Type; count: number } {
  if (type.kind !== "array") return { element: type, count: 1 };
  const { element, count } = flatten(type.element);
  return { element, count: count * type.length };
}

export function holdsPointer(type: Type): boolean {
  if (type.kind === "array") return holdsPointer(type.element);
  if (type.kind === "struct") return type.fields.some((field) => holdsPointer(field.type));
  return type.kind === "pointer";
}

export function declare(type: Type, declarator: string): string {
  switch (type.kind) {
    case "integer":
      return `${type.name} ${declarator}`;
    case "array":
      return declare(type.element, `${declarator}[${type.length}]`);
    case "pointer":
      return declare(type.target, `${type.writable ? "" : "const "}*${declarator}`);
    case "struct":
    case "union":
      return `${type.kind} ${type.name} ${declarator}`;
  }
}
