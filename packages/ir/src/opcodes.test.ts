import { describe, expect, it } from "vitest";
import { fold, typingFault } from "./opcodes.js";
import { constant } from "./values.js";

describe("the opcodes on bytes", () => {
  it.each([
    ["add", 200, 100, 44],
    ["sub", 1, 2, 255],
    ["mul", 20, 13, 4],
    ["udiv", 200, 7, 28],
    ["udiv", 5, 0, 255],
    ["urem", 200, 7, 4],
    ["urem", 5, 0, 5],
    ["sdiv", -7, 2, -3],
    ["sdiv", -128, -1, -128],
    ["sdiv", -5, 0, -1],
    ["srem", -7, 2, -1],
    ["srem", 7, -2, 1],
    ["srem", -5, 0, -5],
    ["shl", 0x81, 1, 2],
    ["shl", 1, 8, 0],
    ["lshr", 0x80, 7, 1],
    ["lshr", 0x80, 200, 0],
    ["ashr", 0x80, 3, 0xf0],
    ["ashr", 0x80, 200, 0xff],
  ])("%s of %i and %i is %i", (opcode, a, b, result) => {
    expect(fold(opcode, 8, [constant(a, 8), constant(b, 8)])).toEqual(constant(result, 8));
  });

  it("puts the sign in the operation", () => {
    const operands = [constant(0xff, 8), constant(1, 8)];
    expect(["ult", "ule", "slt", "sle"].map((opcode) => fold(opcode, 1, operands).bits)).toEqual([0n, 0n, 1n, 1n]);
    expect(fold("sext", 12, [constant(0x80, 8)]).bits).toBe(0xf80n);
    expect(fold("zext", 12, [constant(0x80, 8)]).bits).toBe(0x080n);
    expect(fold("concat", 12, [constant(0xab, 8), constant(0xc, 4)]).bits).toBe(0xabcn);
  });

  it("says what a badly typed operation needs", () => {
    expect(typingFault("add", 8, [{ width: 8 }, { width: 4 }])).toBe(
      "add needs two operands as wide as the result, not (8, 4) to 8 bits",
    );
  });
});
