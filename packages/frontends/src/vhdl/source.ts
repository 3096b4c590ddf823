import { readTextFile, startOfFile, withinStack, type Location, type Module, type Warning } from "@wavestep/ir";
import { interpreted, type InputField, type LoadOptions, type Source } from "../source.js";
import { benchFor, leavesOf } from "./bench.js";
import { assemble, type Assembled } from "./design/assembly.js";
import { elaborate, type Elaborated } from "./design/elaboration.js";
import { Library } from "./design/library.js";
import { withoutSimulationText } from "./syntax/pragmas.js";
import { parseVhdl } from "./syntax/units.js";
import { highOf, lowOf, widthOf } from "./values/types.js";

export function vhdlSource(files: readonly [string, ...string[]], { top, macros = [], timing }: LoadOptions): Source {
  const warnings = new Map<string, Warning>();
  const warn = (text: string, location: Location): void =>
    void warnings.set(JSON.stringify([text, location]), { text, location });
  const textOf = (file: string): string => withoutSimulationText(readTextFile(file).split("\x1a")[0] ?? "", file, warn);
  const texts = new Map([...new Set(files)].sort().map((file) => [file, textOf(file)]));
  const units = [...texts].flatMap(([file, text]) => parseVhdl(text, file));
  const build = (): Assembled & { readonly design: Elaborated } => {
    const library = new Library(units, warn);
    const [file = files[0]] = texts.keys();
    return withinStack(startOfFile(file), () => {
      const design = elaborate(library, library.top(top, file), macros, startOfFile(file));
      return { design, ...assemble(library, design, timing === "free") };
    });
  };
  const { design, module, network } = build();
  const pins = module.signature.arguments;
  const unused: Module[] = [module];
  const fieldsOf = (name: string): InputField[] =>
    design.ports
      .flatMap((net) => (net.name === name ? leavesOf(net.type) : []))
      .map(({ type, low }) => ({
        offset: low,
        width: widthOf(type),
        low: lowOf(type.range),
        high: highOf(type.range),
      }));
  return {
    ...interpreted(() => unused.pop() ?? build().module),
    warnings: () => [...warnings.values()],
    fieldsOf,
    bench: (steps) => ({ files: texts, ...benchFor(design, network.clock, pins, steps) }),
  };
}
