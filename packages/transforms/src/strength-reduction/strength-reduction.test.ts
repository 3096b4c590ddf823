import { expect, it } from "vitest";
import { everyCall, opcodesOf, printing, range, transform } from "../../test/modules.js";

const opcodes = ["mul", "udiv", "urem", "sdiv", "srem"];
const isCostly = (opcode) => /mul|div|rem/.test(opcode);
const byConstants = (width, numbers) =>
  opcodes.flatMap((opcode) => numbers.map((it) => [width, `${opcode} %a, ${it}:i${width}`]));
const reduce = async (width, operations, calls, target, options = {}) =>
  opcodesOf(
    await transform(printing({ a: width }, operations), [{ pass: "strength-reduction", ...options }], calls, target),
  );
const someCalls = (width) =>
  [0n, 1n, -1n, 9n, -7n, 123456789n, 1n << BigInt(width - 1), -1n + (1n << BigInt(width - 1))].map((it) => ({
    a: BigInt.asUintN(width, it),
  }));

it.each([1, 2, 3, 5, 7])(
  "every constant of %i bits gives the same result on every input, with no multiplier or divider",
  async (width) => {
    const operations = byConstants(width, range(2 ** width).slice(1));
    expect(
      (await reduce(width, operations, everyCall({ a: width }), { units: { mul: 0, div: 0 } })).filter(isCostly),
    ).toEqual([]);
  },
);

it("so does a quotient that uses a multiplier", async () => {
  const left = await reduce(6, byConstants(6, range(64).slice(1)), everyCall({ a: 6 }), {
    kinds: { mul: { area: 0.5 }, div: { latency: 30 } },
  });
  expect(new Set(left.filter(isCostly))).toEqual(new Set(["mul"]));
});

it.each([32, 64])("%i-bit dividends at the ends of their ranges keep their quotients and remainders", async (width) => {
  const numbers = [3, 7, 10, 641, 1000000007, -3, -7, -1, -(2n ** BigInt(width - 1))];
  expect(
    (await reduce(width, byConstants(width, numbers), someCalls(width))).filter((it) => /div|rem/.test(it)),
  ).toEqual([]);
});

it("15x is one subtraction, and 0x11111111 takes three additions", async () => {
  const left = await reduce(
    32,
    [
      [32, "mul %a, 15:i32"],
      [32, "mul %a, 286331153:i32"],
    ],
    someCalls(32),
  );
  expect(left.filter((opcode) => opcode !== "shl")).toEqual(["sub", "add", "add", "add"]);
});

it("nothing changes where the target makes that no cheaper", async () => {
  // On `unit`, two additions in a row are slower than a product, and a quotient takes one cycle.
  expect(
    await reduce(
      32,
      [
        [32, "mul %a, 11:i32"],
        [32, "udiv %a, 10:i32"],
      ],
      someCalls(32),
      "unit",
    ),
  ).toEqual(["mul", "udiv"]);
  expect(
    await reduce(
      32,
      [
        [32, "mul %a, 3:i32"],
        [32, "mul %a, %a"],
      ],
      someCalls(32),
      {},
      { goal: "area" },
    ),
  ).toEqual(["mul", "mul"]);
});
