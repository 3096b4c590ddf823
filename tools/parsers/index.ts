// Gives seeded mutants of sample files to every reader, or to those that are named. Each must give a result or an error
// with its line. Lists the seeds that do not; `--keep FOLDER` saves their mutants.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { demand, groupBy, suggest } from "@wavestep/ir";
import { row } from "../tables.js";
import { Fuzzer, mutantOf } from "./fuzzer.js";
import { readers } from "./readers.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    from: { type: "string", default: "0" },
    count: { type: "string", default: "1000" },
    timeout: { type: "string", default: "10" },
    keep: { type: "string" },
  },
});

const known = Object.keys(readers);
for (const name of positionals) demand(known.includes(name), `there is no reader "${name}"; ${suggest(name, known)}`);

function keep(folder: string, reader: string, seed: number): void {
  const { name, bytes } = mutantOf(reader, seed);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, `${reader}-${seed}-${name}`), bytes);
}

const fuzzer = new Fuzzer({ seconds: Number(values.timeout), megabytes: 1024 });
row("Reader", "Mutants", "Accepted", "Refused", "Faults");
for (const reader of positionals.length > 0 ? positionals : known) {
  const { accepted, refused, faults } = await fuzzer.run(reader, Number(values.from), Number(values.count));
  row(reader, values.count, accepted, refused, faults.length);
  for (const alike of groupBy(faults, ({ fault }) => fault.replace(/"[^"]*"|\d+/g, "").slice(0, 60)).values())
    console.error(`${reader}, seeds ${alike.map(({ seed }) => seed).join(" ")}: ${alike[0]?.fault.slice(0, 300)}`);
  for (const { seed } of faults) if (values.keep !== undefined) keep(values.keep, reader, seed);
  if (faults.length > 0) process.exitCode = 1;
}
fuzzer.close();
