// Times `wavestep analyze --analysis false-paths` on 40 conditionals that are correlated in several ways, and checks
// the counts against their closed forms.
import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { withFiles } from "@wavestep/testing";
import { z } from "wavestep";
import { row } from "./tables.js";

const families: { name: string; condition: (index: number) => string; feasible: bigint }[] = [
  { name: "40 thresholds on one number", condition: (index) => `x0 > ${((index * 7) % 40) * 3}`, feasible: 41n },
  {
    name: "20 bits of one number, each tested twice",
    condition: (index) => `(x0 >> ${index % 20}) & 1`,
    feasible: 2n ** 20n,
  },
  {
    name: "20 numbers, each `> 5` and later `< 3`",
    condition: (index) => `x${index % 20} ${index < 20 ? "> 5" : "< 3"}`,
    feasible: 3n ** 20n,
  },
  {
    name: "10 pairs: `a < b`, `a > 5`, `b < 5`, `a == b`",
    condition: (index) => {
      const [a, b] = [`x${index % 10}`, `x${10 + (index % 10)}`];
      return [`${a} < ${b}`, `${a} > 5`, `${b} < 5`, `${a} == ${b}`][Math.floor(index / 10)] ?? "";
    },
    // Each order of a and b allows three of the four outcomes of the two other tests.
    feasible: 9n ** 10n,
  },
  { name: "40 thresholds on a sum that wraps", condition: (index) => `x0 + ${index} < 1000`, feasible: 80n },
  // Each test and its repetition agree, and not all 20 can hold.
  {
    name: "a ring of 20 `a < b`, each tested twice",
    condition: (index) => `x${index % 20} < x${(index + 1) % 20}`,
    feasible: 2n ** 20n - 1n,
  },
];

const command = fileURLToPath(new URL("../packages/wavestep/bin/wavestep.js", import.meta.url));
const countSchema = z.object({ paths: z.coerce.bigint(), feasible: z.coerce.bigint(), exact: z.literal(true) });

row("Conditions", "Paths", "Feasible", "Seconds");
row("-", "-:", "-:", "-:");
for (const { name, condition, feasible } of families) {
  const parameters = Array.from({ length: 20 }, (_, index) => `int x${index}`).join(", ");
  const tests = Array.from({ length: 40 }, (_, index) => `  if (${condition(index)}) s = s * 3 + ${index};\n`);
  await withFiles({ "f.c": `int f(${parameters}) {\n  int s = 0;\n${tests.join("")}  return s;\n}\n` }, (pathOf) => {
    const run = (): { seconds: number; printed: string } => {
      const started = performance.now();
      const words = [command, "analyze", pathOf("f.c"), "--analysis", "false-paths", "--json"];
      const { stdout } = spawnSync(process.execPath, words, { encoding: "utf8" });
      return { seconds: (performance.now() - started) / 1000, printed: stdout };
    };
    const counts = countSchema.parse(JSON.parse(run().printed));
    if (counts.feasible !== feasible)
      throw new Error(`${name}: ${counts.feasible} paths are feasible, not ${feasible}`);
    const [, median = 0] = [run(), run(), run()].map(({ seconds }) => seconds).sort((a, b) => a - b);
    row(name, counts.paths.toLocaleString("en"), feasible.toLocaleString("en"), median.toFixed(2));
  });
}
