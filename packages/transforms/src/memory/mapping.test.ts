import { requireTool, withFiles } from "@wavestep/testing";
import { expect, it } from "vitest";
import { program, run } from "../../../schedulers/test/designs.js";

const text = `short small[5] = {-1, 2, -3, 4}; int large[12] = {100000, 7}; unsigned char table[4] = {9, 8, 7, 200};
  int f(unsigned i, int x, int given[2]) {
    int old = small[i % 5] + large[i % 12] + table[i % 4] + given[i % 2];
    small[(i + 1) % 5] = x;
    if (x > 0) large[(i + 1) % 12] += x;
    return old;
  }`;
const calls = [0n, 1n, 2n, 3n, 11n, 12n, 4n, 5n].map((i) => ({ i, x: 40000n - 9000n * i, given: [1n, 2n] }));

async function map(arrays, simulator) {
  const design = await program(text, ...calls);
  return withFiles({ "map.json": JSON.stringify({ version: 1, arrays }, undefined, 1) }, async (pathOf) => {
    const { report } = await run(design, {
      simulator,
      passOptions: { "memory-mapping": { file: pathOf("map.json") } },
    });
    return { ...report, memories: report.memories.map(({ name, depth, width }) => `${name} ${depth}x${width}`).sort() };
  });
}

it.each([
  [{ small: { onto: "large", base: 16 } }, ["large 21x32", "table 4x8"]],
  [{ small: { onto: "pool" }, table: { onto: "pool" } }, ["large 12x32", "pool 9x16"]],
  [{ small: { in: "registers" }, table: { in: "registers" } }, ["large 12x32"]],
  [{ large: { banks: 2 } }, ["large.bank0 6x32", "large.bank1 6x32", "small 5x16", "table 4x8"]],
])("%j keeps the behaviour", async (arrays, memories) => {
  expect((await map(arrays)).memories).toEqual(memories);
});

it.for(["builtin", "icarus"])(
  "an external memory has pins, and keeps its contents between calls in %s",
  async (simulator, { skip }) => {
    if (simulator === "icarus") requireTool("iverilog", skip);
    const { memories, pins } = await map({ small: { onto: "large" }, large: { in: "external" } }, simulator);
    expect(memories).toEqual(["table 4x8"]);
    expect(pins).toContainEqual({ name: "large_address0", direction: "output", width: 5 });
  },
);

it.each([
  [{ smal: { in: "registers" } }, /map\.json:4:\d+: the design has no memory "smal"; did you mean "small"/],
  [{ small: { onto: "large", base: 11 } }, /small would overlap large, which has words 0 to 11/],
  [{ small: { onto: "Large " } }, /map\.json:4:\d+: "Large " would be a new array; did you mean "large"/],
  [{ given: { in: "registers" } }, /given is an argument/],
  [{ small: { banks: 2 } }, /must be a power of two that divides its 5 words/],
  [{ small: { in: "registers", banks: 2 } }, /needs just one of/],
  [{ small: { onto: "large" }, large: { onto: "table" } }, /large is itself mapped/],
])("%j is refused", async (arrays, message) => {
  await expect(map(arrays)).rejects.toThrow(message);
});

it("an opaque table is read, though its index is a constant", async () => {
  const design = await program(
    "int table[2] = {3, 4}; int f(void) { int sum = 0; for (int i = 0; i < 2; i++) sum += table[i]; return sum; }",
    {},
  );
  const memoriesWith = (arrays) =>
    withFiles({ "map.json": JSON.stringify({ version: 1, arrays }) }, async (pathOf) => {
      const passOptions = { "memory-mapping": { file: pathOf("map.json") } };
      return (await run(design, { pipeline: "fast", passOptions })).report.memories.map(({ name }) => name);
    });
  expect([await memoriesWith({}), await memoriesWith({ table: { opaque: true } })]).toEqual([[], ["table"]]);
});

it("a constant that the program stores in an opaque array is read back", async () => {
  const design = await program(
    "int key[2]; int f(void) { key[0] = 3; key[1] = 4; int sum = 1; for (int i = 0; i < 2; i++) sum *= key[i]; return sum; }",
    {},
  );
  const mapping = JSON.stringify({ version: 1, arrays: { key: { opaque: true } } });
  const { report } = await withFiles({ "map.json": mapping }, (pathOf) =>
    run(design, { pipeline: "fast", passOptions: { "memory-mapping": { file: pathOf("map.json") } } }),
  );
  expect(report.units.mul).toBe(1);
});
