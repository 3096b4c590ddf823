import { startOfFile, withinStack, type Module } from "@wavestep/ir";
import type { Call, Outcome, RunOptions } from "@wavestep/simulator";
import { checkSystem } from "./check/check.js";
import { drive } from "./execute/reference.js";
import { execute, type Execution, type ExecutionOptions } from "./execute/run.js";
import { interfaceOf, topOf } from "./interface.js";
import { lower } from "./lower/index.js";
import { readSystem } from "./syntax/imports.js";

export { defineForeignModule, isForeignModule } from "./execute/foreign.js";
export type { ForeignModule, ForeignModuleDefinition, PlainValue } from "./execute/foreign.js";
export type { Execution, ExecutionOptions } from "./execute/run.js";
export { parseIrsyd } from "./syntax/parse.js";
export { printIrsyd } from "./syntax/print.js";
export { needsMemories, writeIrsyd } from "./write/index.js";

export interface ReadOptions {
  /** The module that the outside activates. */
  readonly top?: string;
  /** Where imported packages are looked for, after the importer's own folder. */
  readonly includeFolders?: readonly string[];
}

/** A file of IRSYD that has been checked. */
export interface IrsydSystem {
  /** Activates the top once. It need not be synthesisable. */
  execute(options?: ExecutionOptions): Execution;
  /** Makes the IR afresh. */
  design(): Module;
  /** Makes calls or steps through the top's interface, by executing the IRSYD. */
  reference(calls: readonly Call[], options?: RunOptions): Promise<Outcome[]>;
}

export function readIrsyd(file: string, { top, includeFolders }: ReadOptions = {}): IrsydSystem {
  const system = withinStack(startOfFile(file), () => checkSystem(readSystem(file, includeFolders)));
  const { root } = system;
  return {
    execute: (options) => execute(system, topOf(root, top), options),
    design: () => withinStack(root.location, () => lower(root, interfaceOf(root, top))),
    reference: async (calls, options) => drive(interfaceOf(root, top), calls, options?.maxCycles),
  };
}
