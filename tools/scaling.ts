// How compile time grows: each shape of program at two sizes, a factor of ten apart, from Clang's cached output to HDL.
// The time is CPU time in this process, so start-up hides nothing. Any arguments name the shapes to run.
import { writeFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { present } from "@wavestep/ir";
import { withFiles } from "@wavestep/testing";
import { configure, loadSource, synthesise } from "wavestep";
import { shapes } from "./program-shapes.js";
import { row } from "./tables.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { pipeline: { type: "string", default: "default" }, scale: { type: "string", default: "1" } },
});
const [growth, allowedGrowth] = [10, 15];
const configuration = await configure({ pipeline: values.pipeline });

interface Timing {
  readonly seconds: number;
  /** The share of the time that each pass took, and each check after one. */
  readonly shares: ReadonlyMap<string, number>;
}

async function time(file: string): Promise<Timing> {
  const [cpu, started] = [process.cpuUsage(), performance.now()];
  const design = (await loadSource([file])).design();
  const loading = performance.now() - started;
  const { records } = await synthesise(design, configuration);
  const [{ user, system }, elapsed] = [process.cpuUsage(cpu), performance.now() - started];
  const shares = new Map([["the front end", loading / elapsed]]);
  const add = (name: string, milliseconds: number): void =>
    void shares.set(name, (shares.get(name) ?? 0) + milliseconds / elapsed);
  for (const { pass, milliseconds, checkMilliseconds } of records) {
    add(pass, milliseconds);
    add(`the check after ${pass}`, checkMilliseconds);
  }
  return { seconds: (user + system) / 1e6, shares };
}

const headings = ["Shape", "Size", "Seconds", "At ten times the size", "Ratio", "Most of that"];
row(...headings);
row(...headings.map(() => "---"));
for (const name of positionals.length > 0 ? positionals : Object.keys(shapes)) {
  const shape = present(shapes[name], `one of the shapes ${Object.keys(shapes).join(", ")}`);
  const size = Math.ceil(shape.size * Number(values.scale));
  await withFiles({}, async (pathOf) => {
    const [small, large] = [pathOf("small.c"), pathOf("large.c")];
    writeFileSync(small, shape.program(size));
    writeFileSync(large, shape.program(growth * size));
    for (const file of [small, large]) await loadSource([file]);
    // The small program goes last, so that V8 is as warm for it as it gets.
    await time(small);
    const after = await time(large);
    const runs = [await time(small), await time(small), await time(small)];
    const before = present(runs.sort((a, b) => a.seconds - b.seconds)[1]);
    const ratio = after.seconds / before.seconds;
    const costliest = [...after.shares].sort(([, a], [, b]) => b - a).slice(0, 3);
    const blame = costliest.map(([pass, share]) => `${pass} ${Math.round(100 * share)}%`).join(", ");
    row(name, size, before.seconds.toFixed(2), after.seconds.toFixed(2), ratio.toFixed(1), blame);
    if (ratio > allowedGrowth) process.exitCode = 1;
  });
}
