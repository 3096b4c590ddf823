import { expect, it } from "vitest";
import { everyCall, opcodesOf, printing, transform } from "../test/modules.js";

const widths = { a: 3, b: 3, c: 3, s: 1 };
const freeSelections = { multiplexers: { 2: { delay: 0.6, area: 0 } }, kinds: { logic: { area: 0.1 } } };
const merge = async (operations, setup, target) =>
  opcodesOf(
    await transform(printing(widths, operations, setup), ["operation-merging", "dead-code"], everyCall(widths), target),
  );
const binary = "add sub mul udiv srem and xor shl ashr".split(" ");

it.each([...binary.map((it) => [it, it]), ["add", "sub"], ["sub", "add"], ["slt", "slt"], ["eq", "eq"]])(
  "%s or %s becomes one operation, with the same result on all inputs",
  async (first, second) => {
    const width = binary.includes(first) ? 3 : 1;
    for (const others of ["%a, %c", "%c, %a", "%b, %a", "%c, %c"]) {
      const setup = `%x: i${width} = ${first} %a, %b\n%y: i${width} = ${second} ${others}`;
      const left = await merge([[width, "select %s, %x, %y"]], setup, freeSelections);
      expect(left.filter((opcode) => opcode === first || opcode === second)).toHaveLength(1);
    }
  },
);

it("a sum and an increment become one addition", async () => {
  const left = await merge([[3, "add %x, 1:i3"]], "%x: i3 = add %a, %b");
  expect(left.filter((opcode) => opcode === "add")).toHaveLength(1);
});

it("two gates stay apart, since selecting their operands is larger", async () => {
  const setup = "%x: i3 = and %a, %b\n%y: i3 = and %c, 5:i3";
  expect(await merge([[3, "select %s, %x, %y"]], setup, { kinds: { logic: { area: 1 } } })).toEqual([
    "and",
    "and",
    "select",
  ]);
});
