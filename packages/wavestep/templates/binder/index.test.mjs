import assert from "node:assert/strict";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { configure, loadSource, synthesise } from "wavestep";
import { checkConformance } from "wavestep/testing";

const plugin = fileURLToPath(new URL(".", import.meta.url));
const example = fileURLToPath(new URL("example.c", import.meta.url));

// Random cases. One that fails is shrunk and written out, with the command that reproduces it.
test("NAME conforms", async (t) => {
  const { summary } = await checkConformance(plugin);
  for (const line of summary) t.diagnostic(line);
});

test("NAME puts the example's three products on the only multiplier", async () => {
  const source = await loadSource([example]);
  const pipeline = { version: 1, plugins: [plugin], passes: ["promote", "list", "NAME", "verilog"] };
  const { report } = await synthesise(source.design(), await configure({ pipeline, units: { mul: 1 } }));
  assert.equal(report.units.mul, 1);
});
