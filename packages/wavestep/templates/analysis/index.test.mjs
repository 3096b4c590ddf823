import assert from "node:assert/strict";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { analyze, configure, loadSource } from "wavestep";
import { checkConformance } from "wavestep/testing";

const plugin = fileURLToPath(new URL(".", import.meta.url));
const example = fileURLToPath(new URL("example.c", import.meta.url));

// Random cases. One that fails is shrunk and written out, with the command that reproduces it.
test("NAME conforms", async (t) => {
  const { summary } = await checkConformance(plugin);
  for (const line of summary) t.diagnostic(line);
});

test("NAME finds the longest chain of the example", async () => {
  const source = await loadSource([example]);
  const { data } = await analyze(source.design(), await configure({ plugins: [plugin] }), { analysis: "NAME" });
  // Three products, two sums and a difference. A longest chain is a + d, its square, and the last sum.
  assert.deepEqual(data.blocks, [{ process: "example", block: "entry", operations: 6, depth: 3 }]);
});
