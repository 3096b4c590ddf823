import { extname } from "node:path";
import {
  demand,
  parseIr,
  readTextFile,
  wholeFile,
  type Module,
  type Operation,
  type Schedule,
  type Stepping,
} from "@wavestep/ir";
import { llvmSource } from "./llvm/source.js";
import { interpreted, type Language, type LoadOptions, type Source } from "./source.js";

const ownLanguages: readonly Language[] = [
  { endings: [".c", ".ll"], read: llvmSource },
  {
    endings: [".vhd", ".vhdl"],
    read: async (files, options) => (await import("./vhdl/source.js")).vhdlSource(files, options),
  },
  { endings: [".ir"], standsAlone: true, read: irSource },
];

/** Reads a design from the files of one language, which their names' endings tell. */
export async function loadSource(
  files: readonly string[],
  options: LoadOptions = {},
  otherLanguages: readonly Language[] = [],
): Promise<Source> {
  const languageOf = (file: string): Language => languageAmong([...ownLanguages, ...otherLanguages], file);
  const [first, ...others] = files;
  demand(first !== undefined, "no input file is given");
  const language = languageOf(first);
  for (const file of others) {
    const alone = [first, file].find((it) => languageOf(it).standsAlone);
    demand(
      alone === undefined,
      `an ${extname(alone ?? "")} file is a whole design, and must be given alone`,
      wholeFile(alone ?? file),
    );
    demand(languageOf(file) === language, `this file is not in the language of ${first}`, wholeFile(file));
  }
  const source = await language.read([first, ...others], options);
  const timed = options.timing ? withTiming(source, options.timing) : source;
  return options.dropPrints ? withoutPrints(timed) : timed;
}

function languageAmong(languages: readonly Language[], file: string): Language {
  readTextFile(file);
  const language = languages.find(({ endings }) => endings.includes(extname(file).toLowerCase()));
  const endings = languages.flatMap((it) => it.endings);
  const reason = `the kind of this file is unknown: its name must end in ${endings.slice(0, -1).join(", ")} or ${endings.at(-1)}`;
  demand(language !== undefined, reason, wholeFile(file));
  return language;
}

function withTiming(source: Source, timing: Stepping["timing"]): Source {
  const design = (): Module | Schedule => {
    const loaded = source.design();
    const module = loaded.form === "schedule" ? loaded.module : loaded;
    const { signature, name, location } = module;
    demand(
      signature.stepping !== undefined,
      `${name} is called and has no clock of its own, so it has no timing to set`,
      location,
    );
    const timed = { ...module, signature: { ...signature, stepping: { ...signature.stepping, timing } } };
    return loaded.form === "schedule" ? { ...loaded, module: timed } : timed;
  };
  return { ...source, design };
}

function withoutPrints(source: Source): Source {
  const { design, reference } = source;
  const isKept = ({ opcode }: Operation): boolean => opcode !== "print";
  return {
    ...source,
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

function irSource([file]: readonly [string, ...string[]], { top }: LoadOptions): Source {
  const text = readTextFile(file);
  return interpreted(() => {
    const design = parseIr(text, file);
    const { name } = design.form === "schedule" ? design.module : design;
    demand(name === (top ?? name), `the top of this file is ${name}, not ${top}`, wholeFile(file));
    return design;
  });
}
