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

test("NAME gives the module a port for each argument", async () => {
  const source = await loadSource([example]);
  const { hdl } = await synthesise(source.design(), await configure({ plugins: [plugin], hdl: "NAME" }));
  assert.match(hdl.text, /input wire \[31:0\] \\a ,\s+input wire \[31:0\] \\b /);
});
