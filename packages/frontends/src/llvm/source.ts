import { extname } from "node:path";
import { fileURLToPath } from "node:url";
import { readTextFile, type Module, type Warning } from "@wavestep/ir";
import { arrayLengths } from "../c/array-lengths.js";
import { TranslationUnit } from "../c/clang.js";
import { runReference } from "../c/reference.js";
import { Sources } from "../c/sources.js";
import { interpreted, type LoadOptions, type Source } from "../source.js";
import { importLlvm } from "./import.js";
import { chooseTop, describeTop } from "./top.js";
import { headerOf, sourceNameOf, Unit } from "./unit.js";

/** It has wavestep.h. */
const ownIncludeFolder = fileURLToPath(new URL("../../include", import.meta.url));

/** Links files of C and of LLVM IR. */
export async function llvmSource(files: readonly string[], options: LoadOptions): Promise<Source> {
  const [units, warnings]: [Map<Unit, TranslationUnit | undefined>, Warning[]] = [new Map(), []];
  for (const file of files) {
    const { includeFolders = [], macros = [] } = options;
    const c =
      extname(file).toLowerCase() === ".c"
        ? new TranslationUnit(file, new Sources(file, [...includeFolders, ownIncludeFolder]), macros)
        : undefined;
    const [text, found] = [c ? await c.llvm() : readTextFile(file), await c?.pragmas()];
    units.set(new Unit(file, text, c !== undefined, found?.pragmas), c);
    warnings.push(...(found?.warnings ?? []));
  }
  return linkedSource(units, warnings, options);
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
  // WebAssembly has no streams, threads or waits.
  const usesHeader = units.some(({ text }) => text.includes("__ws_"));
  if (usesHeader || [...origins.values()].includes(undefined)) return { ...interpreted(design), warnings };
  return { design, warnings, reference: (calls, runOptions = {}) => runReference(units, top, calls, runOptions) };
}
