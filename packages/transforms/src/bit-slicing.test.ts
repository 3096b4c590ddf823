import { isComputation, isWiring } from "@wavestep/ir";
import { describe, expect, it } from "vitest";
import { everyCall, opcodesOf, printing, transform } from "../test/modules.js";

const passes = ["bit-slicing", "dead-code"];
const widths = { a: 4, b: 4 };
const setup = `%low: i16 = zext %a\n%wide: i16 = zext %b\n%high: i16 = shl %wide, 8:i16\n%signed: i16 = sext %a
  %amount: i16 = and %wide, 5:i16`;
const slice = (...operations) => transform(printing(widths, operations, setup), passes, everyCall(widths));
const logicOf = (operations) => opcodesOf(operations.filter((it) => !isComputation(it) || !isWiring(it)));

describe("on all inputs", () => {
  it.each(["and %signed, 4080:i16", "or %signed, 4080:i16", "or %low, %high", "xor %low, %high", "add %low, %high"])(
    "%s is only wiring",
    async (text) => expect(logicOf(await slice([16, text]))).toEqual([]),
  );

  it.each(["and %signed, %wide", "xor %signed, %high", "add %low, %wide", "and %signed, 21845:i16"])(
    "%s stays",
    async (text) => expect(logicOf(await slice([16, text]))).toEqual([text.split(" ")[0]]),
  );

  it("an adder starts above the zeros of one term", async () => {
    const sum = (await slice([16, "add %signed, %high"])).find(({ opcode }) => opcode === "add");
    expect(sum.result.width).toBe(8);
  });

  it.each(["shl", "lshr", "ashr"])("%s by 0, 1, 4 or 5 is two selections", async (opcode) => {
    expect(logicOf(await slice([16, `${opcode} %signed, %amount`]))).toEqual(["select", "select"]);
  });

  it("every comparison with a constant keeps its result, and one with a power of two needs no comparator", async () => {
    const tests = ["ult", "ule", "slt", "sle"].flatMap((opcode) =>
      Array.from({ length: 16 }, (_, it) => [`${opcode} %a, ${it}:i4`, `${opcode} ${it}:i4, %a`]).flat(),
    );
    const left = opcodesOf(await slice(...tests.map((text) => [1, text])));
    const count = (opcode) => left.filter((it) => it === opcode).length;
    // Each unsigned opcode has the bounds 1, 2, 4 and 8, and each signed one the bound 0, with the constant on either side.
    expect(["ult", "ule", "slt", "sle"].map(count)).toEqual([24, 24, 30, 30]);
  });
});
