// For each KISS2 file given: its states before and after minimisation. The minimised table is proved to do all that the
// original specifies, and its text is read back. In every encoding and both languages, its RTL is then run through every
// row of the original.
import { basename } from "node:path";
import { parseArgs } from "node:util";
import { encodings } from "@wavestep/ir";
import { withFiles } from "@wavestep/testing";
import { printKiss2, readKiss2, synthesiseTable } from "wavestep";
import { row } from "./tables.js";

const { positionals: files } = parseArgs({ allowPositionals: true });

row("Machine", "States", "Minimised", "Lower bound", "Cycles of each run");
row("-", "-:", "-:", "-:", "-:");
process.chdir(process.env.INIT_CWD ?? ".");
for (const file of files) {
  const original = readKiss2(file);
  for (const encoding of encodings) {
    for (const simulator of ["icarus", "ghdl"] as const) {
      const text = printKiss2((await synthesiseTable(original, { minimize: true, encoding, simulator })).table);
      const reread = await withFiles({ "table.kiss2": text }, (pathOf) => readKiss2(pathOf("table.kiss2")));
      if (printKiss2(reread) !== text) throw new Error(`${file} changes when it is read back`);
    }
  }
  const { table, lowerBound, cycles } = await synthesiseTable(original, { minimize: true });
  row(`\`${basename(file)}\``, original.states.length, table.states.length, lowerBound, cycles);
}
