import { demand, wholeFile } from "@wavestep/ir";
import type { PlainValue } from "@wavestep/irsyd";
import { InvalidArgumentError } from "commander";
import { configure } from "../configure.js";
import { jsonText, type Terminal } from "./terminal.js";

export interface RunFileOptions {
  readonly top?: string;
  readonly I?: string[];
  readonly set?: Record<string, string>;
  readonly plugin?: string[];
  readonly maxSteps?: number;
  readonly json?: boolean;
}

export function portValue(item: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, name, text = ""] = /^(\w+)=(.+)$/s.exec(item) ?? [];
  if (name === undefined) throw new InvalidArgumentError("Give a port and its value, such as n=12.");
  return { ...earlier, [name]: text };
}

/** Executes IRSYD, and shows what it prints and the final values of the top's ports and shared variables. */
export async function run(file: string, options: RunFileOptions, terminal: Terminal): Promise<void> {
  const { isForeignModule, readIrsyd } = await import("@wavestep/irsyd");
  demand(
    /\.irsyd$/i.test(file),
    'run executes IRSYD (.irsyd); "wavestep sim" takes the other languages',
    wholeFile(file),
  );
  const { registry } = await configure({ plugins: options.plugin });
  let printed = "";
  const { values, steps } = readIrsyd(file, { top: options.top, includeFolders: options.I }).execute({
    ports: options.set,
    maxSteps: options.maxSteps,
    foreign: registry.supplements.filter(isForeignModule),
    onPrint(text) {
      printed = Buffer.from(text, "latin1").toString();
      if (!options.json && text !== "") terminal.out(Buffer.from(text.replace(/[^\n]$/, "$&\n"), "latin1"));
    },
  });
  if (options.json) return terminal.out(jsonText({ version: 1, values, printed, steps }));
  for (const [name, value] of Object.entries(values)) terminal.out(`${name} = ${shown(value)}\n`);
}

function shown(value: PlainValue): string {
  if (value === null) return "nil";
  if (Array.isArray(value)) return `[${value.map(shown).join(", ")}]`;
  if (typeof value !== "object") return typeof value === "string" ? JSON.stringify(value) : `${value}`;
  const fields = Object.entries(value).map(([name, field]) => `${name}: ${shown(field)}`);
  return `{${fields.join(", ")}}`;
}
