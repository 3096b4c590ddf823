import type { Element } from "./element.js";
import type { Layout } from "./layout.js";

/** A pointer is a value of this width, and only `offset` is known to keep it inside its object. */
export const pointerWidth = 32;

/**
 * Bytes that are reached through pointers: a variable of the source, before passes make it SSA values, a `Variable`
 * or part of a `Memory`. Nothing recurses, so even a local variable is one object, which keeps its contents.
 */
export interface DataObject extends Element {
  readonly kind: "object";
  name: string;
  readonly layout: Layout;
  /** In bytes; a power of two. */
  readonly alignment: number;
  /** The first bytes of its initial contents. The rest are 0. */
  initial: Uint8Array;
  /** The pointers among its initial contents. */
  relocations: Relocation[];
  /** The argument of the top that it stands for. */
  readonly argument?: string;
}

/** At byte `offset` stands a pointer to byte `addend` of `target`. */
export interface Relocation {
  readonly offset: number;
  readonly target: DataObject;
  readonly addend: number;
}

/** Words that are reached by index. Past the last word, a load gives 0 and a store does nothing. */
export interface Memory extends Element {
  readonly kind: "memory";
  name: string;
  readonly width: number;
  readonly depth: number;
  /** The first words of its contents at power-up. The rest are 0. */
  initial: readonly bigint[];
  /** The array argument that it stands for. Such a memory is outside the module. */
  readonly argument?: string;
  /** Whether it is outside the module without being an argument. Only the design uses it, and it outlives calls. */
  readonly external?: boolean;
}

/** A register that processes share and that outlives calls. Reset restores its initial value. */
export interface Variable extends Element {
  readonly kind: "variable";
  name: string;
  readonly width: number;
  initial: bigint;
}

/** A wire to the outside, through which a reference argument is read or written. */
export interface Port extends Element {
  readonly kind: "port";
  name: string;
  readonly direction: "input" | "output";
  readonly width: number;
  readonly argument: string;
}

/**
 * A register of a stepped design, or one of its pins. A read gives what it held when the step began, whatever has been
 * written since. The last write of a step takes effect when the step ends.
 */
export interface Signal extends Element {
  readonly kind: "signal";
  name: string;
  readonly width: number;
  /** What it holds at power-up. An input holds that until the first step. */
  initial: bigint;
  /** The `input` or the `output` that it stands for. */
  readonly argument?: string;
  /** Whether its output shows what a step writes within that step, as logic does, and not in the next one. */
  readonly isImmediate?: boolean;
  clear?: Clear<Signal>;
}

/** An asynchronous reset: for as long as an input of one bit is at `level`, the register holds `bits`. */
export interface Clear<Input> {
  readonly input: Input;
  readonly level: bigint;
  readonly bits: bigint;
}

/** A queue between threads, or a stream from or to the outside. */
export interface Channel extends Element {
  readonly kind: "channel";
  name: string;
  readonly width: number;
  /** How many words can be sent before one is received. A stream's are held outside. */
  readonly depth: number;
  /** The `source` or the `sink` that it stands for. */
  readonly argument?: string;
}

export type Storage = DataObject | Memory | Variable | Port | Signal | Channel;

/** Whether the design reaches a memory through pins. */
export function isOffModule({ argument, external = false }: Memory): boolean {
  return external || argument !== undefined;
}

/** All of a memory's words at power-up. */
export function initialWords({ depth, initial }: Memory): bigint[] {
  return Array.from({ length: depth }, (_, index) => initial[index] ?? 0n);
}

/** Reads `count` bytes as a little-endian number. Bytes past the end are 0. */
export function readBytes(bytes: Uint8Array, offset: number, count: number): bigint {
  let bits = 0n;
  for (let index = offset + count - 1; index >= offset; index--) bits = (bits << 8n) | BigInt(bytes[index] ?? 0);
  return bits;
}

/** Writes the low `count` bytes of a number, little-endian. */
export function writeBytes(bytes: Uint8Array, offset: number, count: number, bits: bigint): void {
  for (let index = offset; index < offset + count; index++, bits >>= 8n) bytes[index] = Number(bits & 0xffn);
}

/** Writes an object's initial contents at `offset`, with its pointers resolved by `addressOf`. */
export function writeInitialContents(
  bytes: Uint8Array,
  offset: number,
  object: DataObject,
  addressOf: (object: DataObject) => number,
): void {
  bytes.set(object.initial, offset);
  for (const { offset: place, target, addend } of object.relocations) {
    writeBytes(bytes, offset + place, pointerWidth / 8, BigInt(addressOf(target) + addend));
  }
}
