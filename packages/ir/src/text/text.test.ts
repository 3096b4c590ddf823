import { describe, expect, it } from "vitest";
import { parseIr } from "./parse.js";
import { printIr } from "./print.js";

const behaviour = `wavestep 1
module "größe"(n: s8, out: u16*, table: u8[4]) -> u1 top @main {origin: "a \\"b\\""} at "a b.c":1:2

object @pair: record 8 (low: i3 bit 0, next: i32 bit 32) align 4 = "05" pointers(4: @pair + 4) at "a b.c":2:0
object @table: [4 x i8] align 1 argument table at "a b.c":3:0
memory @rom: [3 x i70] = [1, 1180591620717411303423] at "a b.c":4:0
variable @count: i8 = 7 at "a b.c":5:0
output @out: i16 argument out at "a b.c":6:0

process @main -> i1 at "a b.c":7:1
^entry(%n: i8): at "a b.c":7:1
  %p: i32 = address @pair at "a b.c":8:1
  %"a value": i8 = peek %p align 4 {weight: 1.5e-7, hot: true} at "a b.c":8:5
  poke %p, -1:i8 align 1 at "a b.c":9:1
  %word: i70 = load @rom, 1:i2 at "a b.c":10:1
  call @helper, %n at "a b.c":11:1
  %c: i1 = match %n, 1:i8, %"a value" at "a b.c":12:1
  branch ^done(1:i1) if %c with {probability: 0.25}, ^done(0:i1) at "a b.c":12:1
^done(%r: i1): at "a b.c":13:1
  return %r at "a b.c":13:1
end

process @helper at "a b.c":20:1
^entry(%x: i8): at "a b.c":20:1
  write @count, %x at "a b.c":21:1
  print "x = %03d; é\\n", %x at "a b.c":22:1
  return at "a b.c":23:1
end
`;

const schedule = `wavestep 1
module f(a: u8) -> u8 top @f

process @f -> i8
^entry(%a: i8):
  %c: i1 = eq %a, 0:i8
  %b: i8 = call @g
  return %b
end

process @g -> i8
^entry:
  return 3:i8
end

machine @f(%a: i8) clock ap_clk
^first:
  %c: i1 = eq %a, 0:i8 iteration 1 from ^entry[0]
  %b: i8 = call @g when %c, !%c latency 1 from ^entry[1]
  goto ^second(%d: i8 = %b) when !%c
  goto ^second(%d: i8 = 0:i8)
^second awaits @g:
  return %d
end

machine @g() clock ap_clk
^only:
  return 3:i8
end
`;

describe("the text form", () => {
  it("round-trips behaviour with its places and attributes", () => {
    expect(printIr(parseIr(behaviour, "x.ir"))).toBe(behaviour);
  });

  it("round-trips a schedule", () => {
    expect(printIr(parseIr(schedule, "x.ir"), { locations: false })).toBe(schedule);
  });

  it("tells apart values that share a name", () => {
    const module = parseIr(behaviour, "x.ir");
    for (const { result } of module.top.blocks[0].operations) if (result) result.name = "n";
    expect(printIr(parseIr(printIr(module), "y.ir"))).toContain("%n.4: i1 = match %n, 1:i8, %n.2");
  });

  it.each([
    ["wavestep 1", "wavestep 2", "x.ir:1:11: this is version 2 of the IR, and this Wavestep reads 1"],
    ["= eq %a, 0:i8\n", "= eg %a, 0:i8\n", 'x.ir:6:3: there is no operation "eg"; did you mean "eq"?'],
    ["= eq %a, 0:i8\n", "= eq %a, 0:i9\n", "x.ir:6:3: eq needs two operands of one width"],
    ["= eq %a, 0:i8\n", "= eq %a, 256:i8\n", "x.ir:6:19: 256 does not fit in 8 bits"],
    ["= eq %a, 0:i8\n", "= eq %b, 0:i8\n", "x.ir:6:3: %b is used where it may not have been defined"],
    ["call @g\n", "call @h\n", "x.ir:7:17: @h is not defined"],
    ["call @g\n", "call @f, %a\n", "x.ir:7:3: recursion cannot be synthesised: f calls itself"],
    ["from ^entry[1]", "from ^entry[0]", "is no copy of an operation of its process"],
  ])("locates the fault when %j becomes %j", (good, bad, message) => {
    expect(() => parseIr(schedule.replace(good, bad), "x.ir")).toThrow(message);
  });
});
