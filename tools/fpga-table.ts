// For each C file given, without its prints: the cycles of one call, and the cells and the longest path that Yosys finds
// on xc7. A mapping file NAME.opaque.json beside NAME.c hides the program's inputs. Only the first column is without it.
import { existsSync } from "node:fs";
import { parseArgs } from "node:util";
import { demand, present, sum } from "@wavestep/ir";
import { configure, loadSource, measureSynthesis, synthesise, verify } from "wavestep";
import { row } from "./tables.js";

const { values, positionals: files } = parseArgs({
  allowPositionals: true,
  options: { pipeline: { type: "string", default: "default" }, "cycles-only": { type: "boolean", default: false } },
});

/** For each column, the cells that it counts and what one of them weighs. */
const resources: Readonly<Record<string, readonly (readonly [RegExp, number])[]>> = {
  LUTs: [[/^(LUT\d|INV)$/, 1]],
  "Flip-flops": [[/^FD/, 1]],
  DSP: [[/^DSP/, 1]],
  "Block RAM (18 Kb)": [
    [/^RAMB18/, 1],
    [/^RAMB36/, 2],
  ],
  "LUT RAM (LUTs)": [
    [/^(RAM(32|64)X1S|SRL)/, 1],
    [/^RAM((32|64)X1D|128X1S)/, 2],
    [/^RAM(32M|64M|128X1D|256X1S)/, 4],
  ],
};

const whole = (number: number): string => number.toLocaleString("en");

async function cellsOfRow(file: string, mapping: string | undefined, isMeasured: boolean): Promise<string[]> {
  const source = await loadSource([file], { dropPrints: true });
  const passOptions = { "memory-mapping": { file: mapping } };
  const configuration = await configure({ pipeline: values.pipeline, passOptions });
  const synthesis = await synthesise(source.design(), configuration);
  const { mismatch, outcomes } = await verify(source, synthesis.hdl, [{}]);
  demand(mismatch === undefined, `${file} does not match its source`);
  const cycles = whole(present(outcomes[0]?.cycles));
  if (!isMeasured) return [cycles];

  const { target } = configuration.pipeline;
  const { cells, slack } = (await measureSynthesis(synthesis, target)).measured;
  const counts = Object.values(resources).map((weights) =>
    sum(Object.entries(cells), ([cell, count]) => count * (weights.find(([name]) => name.test(cell))?.[1] ?? 0)),
  );
  return [cycles, ...counts.map(whole), slack === null ? "" : (target.clock - slack).toFixed(2)];
}

const headings = [
  "Cycles as written",
  "Cycles",
  ...(values["cycles-only"] ? [] : [...Object.keys(resources), "Path (ns)"]),
];
row("File", ...headings);
row("-", ...headings.map(() => "-:"));
process.chdir(process.env.INIT_CWD ?? ".");
for (const file of files) {
  const mapping = file.replace(/\.c$/, ".opaque.json");
  const asWritten = await cellsOfRow(file, undefined, false);
  const hidden = await cellsOfRow(file, existsSync(mapping) ? mapping : undefined, !values["cycles-only"]);
  row(`\`${file}\``, ...asWritten, ...hidden);
}
