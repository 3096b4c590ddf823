import type { Random } from "./random.js";
import type { PointerType, RecordType, Type } from "./types.js";

/** Lines of C. */
export type Lines = string[];

export interface Variable {
  readonly name: string;
  readonly type: Type;
  readonly writable: boolean;
  /** A port is an array argument of the top function. No pointer variable points into one. */
  readonly storage: "static" | "automatic" | "port";
}

/** A loop counter. Only its own loop changes it, so every loop ends. */
export interface Counter {
  readonly name: string;
  /** Inside the loop, the counter is at least zero and less than this. */
  readonly limit: number;
}

export interface Callee {
  readonly name: string;
  readonly parameters: readonly Type[];
  readonly result: Type | undefined;
  /** A bound on the statements that one call executes. */
  readonly cost: number;
}

/** What the whole program shares. */
export interface Program {
  readonly random: Random;
  readonly records: RecordType[];
  /** The lasting pointer types. Each has a global that it can point into. */
  readonly pointers: PointerType[];
  readonly globals: Variable[];
  /** Functions with no side effects, which any expression may call. */
  readonly formulas: Callee[];
  /** Functions with side effects. One is listed only once it is complete, so there is no recursion. */
  readonly procedures: Callee[];
  readonly freshName: (prefix: string) => string;
}

/** The function being written. */
export interface Frame {
  readonly result: Type | undefined;
  readonly outputs: readonly Variable[];
  readonly counters: string[];
  cost: number;
}

/** What a statement or expression may use at one point in a function. */
export interface Context {
  readonly program: Program;
  readonly random: Random;
  readonly frame: Frame;
  /** All are initialised. */
  readonly variables: readonly Variable[];
  readonly counters: readonly Counter[];
  /** The `break`, `continue` and forward `goto` statements that are allowed here. */
  readonly jumps: readonly string[];
  /** A bound on how often this point runs in one call of its function. */
  readonly repeats: number;
}

/** Writes a block of `size` statements, nested ones included. */
export type BlockWriter = (context: Context, size: number) => Lines;

export function entryContext(program: Program, variables: readonly Variable[], result?: Type): Context {
  const frame: Frame = { result, outputs: [], counters: [], cost: 0 };
  return { program, random: program.random, frame, variables, counters: [], jumps: [], repeats: 1 };
}

export function indent(lines: Lines): Lines {
  return lines.map((line) => `  ${line}`);
}

export function braced(head: string, body: Lines, tail = ""): Lines {
  return [`${head} {`, ...indent(body), `}${tail}`];
}
