import { simulateHdl } from "@wavestep/backends";
import { parseIr } from "@wavestep/ir";
import { simulate } from "@wavestep/simulator";
import { requireTool } from "@wavestep/testing";
import { describe, expect, it } from "vitest";
import { configure, synthesise } from "wavestep";

/** Gives the results and the cycles that the netlist and Icarus agree on. */
async function run(text, calls, target) {
  const { hdl } = await synthesise(parseIr(text, "f.ir"), await configure({ target }));
  const outcomes = simulate(hdl, calls);
  expect(await simulateHdl(hdl, calls, "icarus")).toEqual(outcomes);
  return outcomes;
}

describe("schedules that no block scheduler makes", () => {
  it("runs a pipelined loop, whose products stay in flight through renaming", async ({ skip }) => {
    requireTool("iverilog", skip);
    const squares = `wavestep 1
      module f(n: u8) -> u8 top @f
      process @f -> i8
      ^entry(%n: i8):
        branch ^loop(%n, 0:i8)
      ^loop(%i: i8, %sum: i8):
        %square: i8 = mul %i, %i
        %total: i8 = add %sum, %square
        %j: i8 = sub %i, 1:i8
        %more: i1 = ne %j, 0:i8
        branch ^loop(%j, %total) if %more, ^exit
      ^exit:
        return %total
      end
      machine @f(%n: i8) clock ap_clk
      ^first:
        %new: i8 = mul %n, %n latency 2 from ^loop[0]
        %j: i8 = sub %n, 1:i8 from ^loop[2]
        %more: i1 = ne %j, 0:i8 from ^loop[3]
        goto ^second(%i: i8 = %j, %young: i8 = %new) when %more
        goto ^wait(%young: i8 = %new)
      ^wait:
        goto ^last(%old: i8 = %young, %sum: i8 = 0:i8)
      ^second:
        %new: i8 = mul %i, %i latency 2 iteration 1 from ^loop[0]
        %j: i8 = sub %i, 1:i8 iteration 1 from ^loop[2]
        %more: i1 = ne %j, 0:i8 iteration 1 from ^loop[3]
        goto ^kernel(%i: i8 = %j, %young: i8 = %new, %old: i8 = %young, %sum: i8 = 0:i8) when %more
        goto ^drain(%young: i8 = %new, %old: i8 = %young, %sum: i8 = 0:i8)
      ^kernel:
        %total: i8 = add %sum, %old from ^loop[1]
        %new: i8 = mul %i, %i latency 2 iteration 2 from ^loop[0]
        %j: i8 = sub %i, 1:i8 iteration 2 from ^loop[2]
        %more: i1 = ne %j, 0:i8 iteration 2 from ^loop[3]
        goto ^kernel(%i: i8 = %j, %young: i8 = %new, %old: i8 = %young, %sum: i8 = %total) when %more
        goto ^drain(%young: i8 = %new, %old: i8 = %young, %sum: i8 = %total)
      ^drain:
        %total: i8 = add %sum, %old from ^loop[1]
        goto ^last(%old: i8 = %young, %sum: i8 = %total)
      ^last:
        %total: i8 = add %sum, %old from ^loop[1]
        return %total
      end`;
    const target = { kinds: { mul: { latency: 2 } }, units: { mul: 1 } };
    const outcomes = await run(
      squares,
      [1n, 2n, 3n, 8n].map((n) => ({ n })),
      target,
    );
    expect(outcomes.map(({ result, cycles }) => [result, cycles])).toEqual([
      [1n, 3],
      [5n, 4],
      [14n, 5],
      [204n, 10],
    ]);
  });

  it("shares a unit between guarded instances, and merges a value in flight with one that has arrived", async ({
    skip,
  }) => {
    requireTool("iverilog", skip);
    const choice = `wavestep 1
      module f(a: u8, c: u1, d: u1) -> u8 top @f
      process @f -> i8
      ^entry(%a: i8, %c: i1, %d: i1):
        branch ^triple if %c, ^square if %d, ^join(%a)
      ^triple:
        %x: i8 = mul %a, 3:i8
        branch ^join(%x)
      ^square:
        %y: i8 = mul %a, %a
        branch ^join(%y)
      ^join(%r: i8):
        %s: i8 = add %r, 1:i8
        return %s
      end
      machine @f(%a: i8, %c: i1, %d: i1) clock ap_clk
      ^both:
        %x: i8 = mul %a, 3:i8 when %c latency 2 from ^triple[0]
        %y: i8 = mul %a, %a when !%c latency 2 from ^square[0]
        goto ^wait(%r: i8 = %x) when %c
        goto ^wait(%r: i8 = %y) when %d
        goto ^wait(%r: i8 = %a)
      ^wait:
        goto ^join
      ^join:
        %s: i8 = add %r, 1:i8 from ^join[0]
        return %s
      end`;
    const calls = [
      [1n, 0n],
      [0n, 1n],
      [0n, 0n],
      [1n, 1n],
    ].map(([c, d]) => ({ a: 5n, c, d }));
    const outcomes = await run(choice, calls, { kinds: { mul: { latency: 2 } }, units: { mul: 1 } });
    expect(outcomes.map(({ result }) => result)).toEqual([16n, 26n, 6n, 16n]);
  });
});

describe("the divider", () => {
  const divisions = `wavestep 1
    module f(a: s5, b: s5, out: s5[4]) top @f
    memory @out: [4 x i5] argument out
    process @f
    ^entry(%a: i5, %b: i5):
    ${["sdiv", "srem", "udiv", "urem"].map((opcode, index) => `%${opcode}: i5 = ${opcode} %a, %b\nstore @out, ${index}:i2, %${opcode}`).join("\n")}
      return
    end`;
  const numbers = Array.from({ length: 32 }, (_, index) => index - 16);
  const pairs = numbers.flatMap((a) => numbers.map((b) => [a, b]));
  const wrap = (number) => BigInt.asIntN(5, BigInt(Math.trunc(number)));
  const expected = pairs.map(([a, b]) =>
    (b === 0 ? [-1, a, -1, a] : [a / b, a % b, (a & 31) / (b & 31), (a & 31) % (b & 31)]).map(wrap),
  );

  it.for([6, 3, 2, 0])("is right for all 5-bit operands with a latency of %i", async (latency, { skip }) => {
    requireTool("iverilog", skip);
    const calls = pairs.map(([a, b]) => ({ a: BigInt(a), b: BigInt(b) }));
    const outcomes = await run(divisions, calls, { kinds: { div: { latency } }, units: { div: 1 } });
    expect(outcomes.map(({ outputs }) => outputs.out)).toEqual(expected);
  });
});
