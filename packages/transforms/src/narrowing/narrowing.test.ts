import { describe, expect, it } from "vitest";
import { everyCall, printing, transform } from "../../test/modules.js";

const passes = [{ repeat: ["bit-width-narrowing", "algebraic-identities", "dead-code"] }];
const arithmetic = "add sub mul udiv urem sdiv srem and or xor shl lshr ashr offset".split(" ");
const comparisons = "eq ne ult ule slt sle".split(" ");
const widths = { a: 3, b: 3 };
const widest = (operations, wanted) =>
  Math.max(...operations.filter(({ opcode }) => opcode === wanted).map(({ operands }) => operands[0].width));

/** Wide values with few bits: small, small and signed, never zero, always negative, and with known bits at both ends. */
function operandsOf(name, width) {
  const forms = [
    `zext %${name}`,
    `sext %${name}`,
    `add %${name}0, 1:i${width}`,
    `sub -1:i${width}, %${name}0`,
    `shl %${name}1, ${width - 4}:i${width}`,
  ];
  return {
    lines: forms.map((form, index) => `%${name}${index}: i${width} = ${form}`),
    values: forms.map((_, index) => `%${name}${index}`),
  };
}

describe.each([7, 64])("at %i bits, on all inputs", (width) => {
  const [a, b] = [operandsOf("a", width), operandsOf("b", width)];
  const numbers = [0, 2, 5, -1, -4, width].map((it) => `${it}:i${width}`);
  const pairs = [
    ...a.values.flatMap((x) => [...b.values, ...numbers].map((y) => `${x}, ${y}`)),
    ...b.values.map((y) => `-8:i${width}, ${y}`),
  ];
  const setup = [...a.lines, ...b.lines].join("\n");

  it("each operation is kept whole", async () => {
    const operations = [...arithmetic, ...comparisons].flatMap((opcode) =>
      pairs.map((pair) => [comparisons.includes(opcode) ? 1 : width, `${opcode} ${pair}`]),
    );
    const left = await transform(printing(widths, operations, setup), passes, everyCall(widths));
    expect(left.filter(({ opcode, result }) => opcode === "mul" && result.width < width).length).toBeGreaterThan(10);
  });

  it.each([
    ["a mask", (it) => [`and ${it}, 6:i${width}`]],
    ["a shift and a mask", (it, next) => [`lshr ${it}, 2:i${width}`, `and ${next}, 5:i${width}`]],
    ["a signed shift past the top", (it, next) => [`ashr ${it}, ${width - 2}:i${width}`, `and ${next}, 12:i${width}`]],
    [
      "a left shift and a fill",
      (it, next) => [`shl ${it}, ${width - 3}:i${width}`, `or ${next}, ${-(2n ** BigInt(width - 2))}:i${width}`],
    ],
  ])("the bits that %s leaves are kept", async (_, usesOf) => {
    const chains = arithmetic.flatMap((opcode) =>
      pairs.filter((_pair, index) => index % 3 === 0).map((pair) => `${opcode} ${pair}`),
    );
    const lines = chains.map((text, index) => {
      const [first, second] = usesOf(`%x${index}`, `%y${index}`);
      return {
        setup: `%x${index}: i${width} = ${text}${second ? `\n%y${index}: i${width} = ${first}` : ""}`,
        last: [width, second ?? first],
      };
    });
    const text = printing(
      widths,
      lines.map((it) => it.last),
      [setup, ...lines.map((it) => it.setup)].join("\n"),
    );
    const left = await transform(text, passes, everyCall(widths));
    expect(left.some(({ opcode, result }) => opcode === "add" && result.width < 7)).toBe(true);
  });
});

it("a product of two bytes has 16 bits, and only 8 if a byte of it is used", async () => {
  const setup = "%x: i32 = zext %a\n%y: i32 = zext %b\n%p: i32 = mul %x, %y";
  const narrowed = async (use) =>
    widest(await transform(printing({ a: 8, b: 8 }, [use], setup), passes, [{ a: 255n, b: 254n }]), "mul");
  expect([await narrowed([32, "xor %p, 1:i32"]), await narrowed([8, "trunc %p"])]).toEqual([16, 8]);
});

it.each(["slt", "ne"])("a counter that %s stops at 100 has 7 bits", async (test) => {
  const text = `module f() top @f\nprocess @f\n^entry:\nbranch ^loop(0:i32)\n^loop(%i: i32):\n%more: i1 = ${test} %i, 100:i32
    branch ^body if %more, ^end\n^body:\nprint "%d", %i\n%next: i32 = add %i, 1:i32\nbranch ^loop(%next)\n^end:\nreturn\nend`;
  expect(widest(await transform(text, passes, [{}]), "add")).toBe(7);
});

it("an index is kept whole only as far back as it is affine", async () => {
  const text = `module f(a: u4, b: u4) -> u8 top @f
    memory @m: [256 x i8] = [1, 2, 3]
    process @f -> i8
    ^entry(%a: i4, %b: i4):
      %x: i32 = zext %a
      %y: i32 = zext %b
      %amount: i32 = sub %x, %y
      %shifted: i32 = lshr 1000:i32, %amount
      %sum: i32 = add %shifted, %x
      %index: i8 = trunc %sum
      %word: i8 = load @m, %index
      return %word
    end`;
  const operations = await transform(text, ["bit-width-narrowing"], everyCall({ a: 4, b: 4 }));
  const widthOf = (opcode) => operations.find((it) => it.opcode === opcode).result.width;
  // The difference lies between -15 and 15.
  expect([widthOf("sub"), widthOf("add")]).toEqual([5, 8]);
});
