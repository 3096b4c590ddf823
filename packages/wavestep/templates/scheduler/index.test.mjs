import assert from "node:assert/strict";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { scheduleGraph } from "wavestep";
import { checkConformance } from "wavestep/testing";

const plugin = fileURLToPath(new URL(".", import.meta.url));

// Random cases. One that fails is shrunk and written out, with the command that reproduces it.
test("NAME conforms", async (t) => {
  const { summary } = await checkConformance(plugin);
  for (const line of summary) t.diagnostic(line);
});

test("NAME gives the only multiplier to the longer path first", async () => {
  const graph = {
    nodes: [
      { name: "alone", operation: "mul" },
      { name: "product", operation: "mul" },
      { name: "sum", operation: "add" },
    ],
    edges: [{ from: "product", to: "sum" }],
  };
  const { latency } = await scheduleGraph(graph, { plugins: [plugin], scheduler: "NAME", units: { mul: 1 } });
  // "product" goes first, and then "alone" runs beside "sum". The other order takes 3 steps.
  assert.equal(latency, 2);
});
