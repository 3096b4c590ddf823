import type { Module, Schedule, Stepping, Warning } from "@wavestep/ir";
import { simulate, type Call, type Outcome, type RunOptions } from "@wavestep/simulator";

export interface LoadOptions {
  /** The function or the entity that becomes the design. */
  readonly top?: string;
  /** As C's `-I`. */
  readonly includeFolders?: readonly string[];
  /** As C's `-D`: `NAME` or `NAME=VALUE`. */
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
