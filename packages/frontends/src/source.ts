import type { Module, Schedule, Stepping, Warning } from "@wavestep/ir";
import { simulate, type Call, type Outcome, type RunOptions } from "@wavestep/simulator";

export interface LoadOptions {
  /** The function or the entity that becomes the design. */
  readonly top?: string;
  /** As C's `-I`. */
  readonly includeFolders?: readonly string[];
  /** As C's `-D`: `NAME` or `NAME=VALUE`. In VHDL, the top's generics. */
  readonly macros?: readonly string[];
  /** Leaves the prints out of the design, and their text out of the reference. */
  readonly dropPrints?: boolean;
  /** Overrides the timing of a stepped design. */
  readonly timing?: Stepping["timing"];
}

/** A design as its files describe it. */
export interface Source {
  /** Makes the design afresh, since passes change it in place. */
  design(): Module | Schedule;
  /** What the front end has ignored, such as unknown pragmas. */
  warnings(): Warning[];
  /** Runs the source: C as WebAssembly, and anything else by interpreting it before any pass has run. */
  reference(calls: readonly Call[], options?: RunOptions): Promise<Outcome[]>;
  /** The scalars that make up an input, if the source declares their ranges. */
  fieldsOf?(input: string): readonly InputField[];
  /** For VHDL, what an outside simulator needs to run the source itself. */
  bench?(steps: readonly Call[]): SourceBench;
}

/** Some bits of an input, and the least and the greatest number that they may hold. */
export interface InputField {
  readonly offset: number;
  readonly width: number;
  readonly low: bigint;
  readonly high: bigint;
}

export interface SourceBench {
  /** The text of each file of the source. */
  readonly files: ReadonlyMap<string, string>;
  /** The bench's entity. */
  readonly top: string;
  /** The file to which it writes a line for each step. */
  readonly results: string;
  text(standard: "93c" | "08"): string;
  /** Each output's bits in one such line, and which of them are metavalues. */
  read(line: string): ReadonlyMap<string, { readonly bits: bigint; readonly unknown: bigint }>;
}

/** A source that has no other reference than its own behaviour. */
export function interpreted(design: Source["design"]): Source {
  return { design, warnings: () => [], reference: async (calls, options) => simulate(design(), calls, options) };
}

/** A front end. */
export interface Language {
  readonly endings: readonly string[];
  /** Whether one file is a whole design. */
  readonly standsAlone?: boolean;
  read(files: readonly [string, ...string[]], options: LoadOptions): Source | Promise<Source>;
}
