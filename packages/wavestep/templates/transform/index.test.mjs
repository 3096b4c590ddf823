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

async function needsMultiplier(options) {
  const source = await loadSource([example]);
  const configuration = await configure({ plugins: [plugin], with: ["NAME"], passOptions: { ["NAME"]: options } });
  const { report } = await synthesise(source.design(), configuration);
  return "mul" in report.units;
}

test("NAME replaces a multiplication only if its constant has few enough 1 bits", async () => {
  // 10 is 1010 in binary, and 100 is 1100100.
  assert.equal(await needsMultiplier({ terms: 3 }), false);
  assert.equal(await needsMultiplier({ terms: 2 }), true);
});
