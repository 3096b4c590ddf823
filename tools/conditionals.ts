// Times a scheduler, and the legality checker after it, on runs of 10, 100 and 1,000 conditionals.
import { parseArgs } from "node:util";
import { withFiles } from "@wavestep/testing";
import { configure, loadSource, synthesise, verify, type PassRecord } from "wavestep";
import { row } from "./tables.js";

const { values } = parseArgs({ options: { scheduler: { type: "string", default: "segment-based" } } });

/** Each gives the statement at one place in the run. */
const families: Record<string, (index: number) => string> = {
  "each on the last one's result": (index) => `if (x & ${2 ** (index % 31)}u) x += ${7 * index + 1}; else x ^= y;`,
  "independent, in one state": (index) => `if (x > ${3 * index}u) printf("%u ", y + ${index});`,
  "each with a return": (index) => `if (x * y + ${index} == y) return x + ${3 * index};`,
};

const calls = [
  { x: 12345n, y: 77n },
  { x: 20n, y: 3n },
];
const configuration = await configure({ scheduler: values.scheduler });
row("Conditionals", "Count", "States", "Scheduler (ms)", "Checker (ms)");
row("-", "-:", "-:", "-:", "-:");
for (const [family, statement] of Object.entries(families)) {
  for (const count of [10, 100, 1000]) {
    const body = Array.from({ length: count }, (_, index) => statement(index)).join("\n");
    const text = `#include <stdio.h>\nunsigned f(unsigned x, unsigned y) {\n${body}\nreturn x;\n}\n`;
    const source = await withFiles({ "f.c": text }, (pathOf) => loadSource([pathOf("f.c")]));
    const runs: { states: number; record?: PassRecord }[] = [];
    while (runs.length < 3) {
      const { hdl, report, records } = await synthesise(source.design(), configuration);
      const { mismatch } = await verify(source, hdl, calls);
      if (mismatch) throw new Error(`${count} conditionals, ${family}: ${mismatch}`);
      runs.push({ states: report.states, record: records.find(({ pass }) => pass === values.scheduler) });
    }
    const median = (times: number[]): string | undefined => times.sort((a, b) => a - b)[1]?.toFixed(0);
    const times = (["milliseconds", "checkMilliseconds"] as const).map((field) =>
      median(runs.map(({ record }) => record?.[field] ?? NaN)),
    );
    row(family, count.toLocaleString("en"), runs[0]?.states, ...times);
  }
}
