import { groupBy, instancesOf, parseIr } from "@wavestep/ir";
import { runPipeline } from "@wavestep/pass-manager";
import fc from "fast-check";
import { expect, it } from "vitest";
import { configure } from "wavestep";

async function schedule(lines, result, priority, target, calls = []) {
  const text = `wavestep 1\nmodule f(a: u8, b: u8) -> u8 top @f\nprocess @f -> i8\n^e(%a: i8, %b: i8):\n${lines.join("\n")}\nreturn ${result}\nend`;
  const { pipeline, registry } = await configure({
    pipeline: { version: 1, target, passes: [{ pass: "list", priority }] },
  });
  return (await runPipeline(parseIr(text, "f.ir"), pipeline, registry, { checkEach: { calls } })).design.machines[0];
}

const stepsOf = ({ states }) =>
  states.map(({ instances }) => instances.map(({ operation }) => Number(operation.result.name)));

it("follows its priority", async () => {
  // 1 has the most successors, and 2 starts the longest path.
  const lines = [
    "%1: i8 = mul %a, %a",
    "%2: i8 = mul %b, %b",
    "%3: i8 = add %1, %a",
    "%4: i8 = add %1, %b",
    "%5: i8 = add %2, %a",
    "%6: i8 = add %5, %a",
  ];
  const first = async (priority) =>
    stepsOf(await schedule(lines, "%6", priority, { extends: "unit", units: { mul: 1 } }))[0];
  expect([await first("path"), await first("mobility"), await first("successors")]).toEqual([[2], [2], [1]]);
});

it("passes the legality checker on random blocks, limits and clocks", async () => {
  const operations = fc.array(
    fc.tuple(fc.constantFrom("add", "sub", "mul", "xor", "shl", "udiv"), fc.nat(), fc.nat()),
    { minLength: 1, maxLength: 30, size: "max" },
  );
  const units = fc.dictionary(
    fc.constantFrom("add", "sub", "mul", "logic", "shift", "div", "alu"),
    fc.integer({ min: 1, max: 3 }),
  );
  const priorities = fc.constantFrom("path", "mobility", "successors");
  const property = fc.asyncProperty(
    operations,
    units,
    fc.integer({ min: 4, max: 20 }),
    priorities,
    async (graph, limits, clock, priority) => {
      const operand = (choice, count) => ["%a", "%b"][choice % (count + 2)] ?? `%${(choice % (count + 2)) - 2}`;
      const lines = graph.map(
        ([opcode, x, y], index) => `%${index}: i8 = ${opcode} ${operand(x, index)}, ${operand(y, index)}`,
      );
      const machine = await schedule(lines, `%${graph.length - 1}`, priority, { clock, units: limits }, [
        { a: 77n, b: 3n },
      ]);
      expect(groupBy(instancesOf(machine), ({ source }) => source).size).toBe(graph.length);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 150 });
});
