import { extname } from "node:path";
import {
  demand,
  parseIr,
  readTextFile,
  wholeFile,
  type Module,
  type Operation,
  type Schedule,
  type Warning,
} from "@wavestep/ir";
import { simulate, type Call, type Outcome, type RunOptions } from "@wavestep/simulator";
import { arrayLengths } from "./c/array-lengths.js";
import { TranslationUnit } from "./c/clang.js";
import { runReference } from "./c/reference.js";
import { Sources } from "./c/sources.js";
import { importLlvm } from "./llvm/import.js";
import { chooseTop, describeTop } from "./llvm/top.js";
import { headerOf, sourceNameOf, Unit } from "./llvm/unit.js";

export interface LoadOptions {
  /** The function that becomes the design. */
  readonly top?: string;
  /** As C's `-I`. */
  readonly includeFolders?: readonly string[];
  /** As C's `-D`: `NAME` or `NAME=VALUE`. */
  readonly macros?: readonly string[];
  /** Leaves the prints out of the design, and their text out of the reference. */
  readonly dropPrints?: boolean;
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

/** Reads C files and LLVM IR (`.ll`), which are linked together, or one file of our own IR (`.ir`). */
export async function loadSource(files: readonly string[], options: LoadOptions = {}): Promise<Source> {
  const source = await readSource(files, options);
  return options.dropPrints ? withoutPrints(source) : source;
}

function withoutPrints({ design, reference, warnings }: Source): Source {
  const isKept = ({ opcode }: Operation): boolean => opcode !== "print";
  return {
    warnings,
    design() {
      const loaded = design();
      const [module, machines] = loaded.form === "schedule" ? [loaded.module, loaded.machines] : [loaded, []];
      for (const block of module.processes.flatMap(({ blocks }) => blocks))
        block.operations = block.operations.filter(isKept);
      for (const state of machines.flatMap(({ states }) => states))
        state.instances = state.instances.filter((it) => isKept(it.source));
      return loaded;
    },
    reference: async (calls, options) =>
      (await reference(calls, options)).map((outcome) => ({ ...outcome, printed: "" })),
  };
}

async function readSource(files: readonly string[], options: LoadOptions): Promise<Source> {
  const endingOf = (file: string): string => extname(file).toLowerCase();
  const [first] = files;
  demand(first !== undefined, "no input file is given");
  for (const file of files) {
    readTextFile(file);
    const isKnown = [".c", ".ll", ".ir"].includes(endingOf(file));
    demand(isKnown, "the kind of this file is unknown: its name must end in .c, .ll or .ir", wholeFile(file));
    demand(
      endingOf(file) !== ".ir" || files.length === 1,
      "an .ir file is a whole design, and must be given alone",
      wholeFile(file),
    );
  }
  if (endingOf(first) === ".ir") return irSource(first, options);

  const [units, warnings]: [Map<Unit, TranslationUnit | undefined>, Warning[]] = [new Map(), []];
  for (const file of files) {
    const { includeFolders = [], macros = [] } = options;
    const c =
      endingOf(file) === ".c" ? new TranslationUnit(file, new Sources(file, includeFolders), macros) : undefined;
    const [text, found] = [c ? await c.llvm() : readTextFile(file), await c?.pragmas()];
    units.set(new Unit(file, text, c !== undefined, found?.pragmas), c);
    warnings.push(...(found?.warnings ?? []));
  }
  return linkedSource(units, warnings, options);
}

function interpreted(design: Source["design"]): Source {
  return { design, warnings: () => [], reference: async (calls, options) => simulate(design(), calls, options) };
}

function irSource(file: string, { top }: LoadOptions): Source {
  const text = readTextFile(file);
  return interpreted(() => {
    const design = parseIr(text, file);
    const { name } = design.form === "schedule" ? design.module : design;
    demand(name === (top ?? name), `the top of this file is ${name}, not ${top}`, wholeFile(file));
    return design;
  });
}

async function linkedSource(
  origins: ReadonlyMap<Unit, TranslationUnit | undefined>,
  unknown: readonly Warning[],
  options: LoadOptions,
): Promise<Source> {
  const units = [...origins.keys()];
  const definition = chooseTop(units, options.top);
  const hasPointers = headerOf(definition).parameters.some(({ type, record }) => type.kind === "pointer" && !record);
  const declarations = hasPointers ? await origins.get(definition.unit)?.declarations() : undefined;
  const top = describeTop(definition, arrayLengths(declarations ?? "", sourceNameOf(definition)));
  const design = (): Module => importLlvm(units, top);
  const warnings = (): Warning[] => {
    const found = [...unknown];
    if (units.some(({ pragmas }) => pragmas.length > 0)) importLlvm(units, top, (warning) => found.push(warning));
    return found;
  };
  if ([...origins.values()].includes(undefined)) return { ...interpreted(design), warnings };
  return { design, warnings, reference: (calls, runOptions = {}) => runReference(units, top, calls, runOptions) };
}
