import { simulateHdl } from "@wavestep/backends";
import { parseIr } from "@wavestep/ir";
import { driveNetlist, simulate } from "@wavestep/simulator";
import { requireTool, withFiles } from "@wavestep/testing";
import { describe, expect, it } from "vitest";
import { configure, synthesise } from "wavestep";
import { printKiss2, tableOfController } from "./index.js";

/** Each branch adds its constant, and squares the sum. */
const branches = (left, right) => `wavestep 1
  module f(a: u16, c: u1) -> u16 top @f
  process @f -> i16
  ^entry(%a: i16, %c: i1):
    branch ^left if %c, ^right
  ^left:
    %x: i16 = add %a, ${left}:i16
    %p: i16 = mul %x, %x
    return %p
  ^right:
    %y: i16 = add %a, ${right}:i16
    %q: i16 = mul %y, %y
    return %q
  end`;

async function build(text, after = [], settings = {}) {
  const pipeline = {
    version: 1,
    target: "unit",
    passes: ["list", "left-edge-binder", "controller", ...after, "verilog"],
  };
  return (await synthesise(parseIr(text, "f.ir"), await configure({ pipeline, ...settings }))).hdl;
}

const controllerOf = ({ netlist }) => netlist.cells.find(({ kind }) => kind === "controller");
const calls = [0n, 1n].map((c) => ({ a: 3n, c }));

describe("state-minimization", () => {
  it.each([
    // Apart from the first state and the last, each branch has two. The multiplications are alike in any case.
    [1, 2, 5, [25n, 16n]],
    [1, 1, 4, [16n, 16n]],
  ])("with addends of %i and %i leaves %i of six states", async (left, right, count, results) => {
    const [before, after] = [
      await build(branches(left, right)),
      await build(branches(left, right), ["state-minimization"]),
    ];
    expect([before, after].map((hdl) => controllerOf(hdl).states.length)).toEqual([6, count]);
    expect(simulate(after, calls)).toEqual(simulate(before, calls));
    expect(simulate(after, calls).map(({ result }) => result)).toEqual(results);
  });
});

describe("state-encoding", () => {
  it("takes the codes of a table that was written out and changed", async ({ skip }) => {
    requireTool("iverilog", skip);
    const first = await build(branches(1, 2), [{ pass: "state-encoding", encoding: "binary" }]);
    const text = printKiss2(tableOfController(first.netlist, controllerOf(first))).replace(/^\.code .*/gm, "$&1");
    const hdl = await withFiles({ "f.kiss2": text }, (pathOf) =>
      build(branches(1, 2), [{ pass: "state-encoding", codes: pathOf("f.kiss2") }]),
    );
    expect(hdl.text.match(/(?<=localparam .* = 4'b)\d+/g)).toEqual(["0001", "0011", "0101", "0111", "1001", "1011"]);
    expect(await simulateHdl(hdl, calls, "icarus")).toMatchObject([{ result: 25n }, { result: 16n }]);
  });

  it("refuses the codes of another machine", async () => {
    const building = withFiles({ "g.kiss2": ".i 1\n.o 1\n- a a 1\n.code a 0" }, (pathOf) =>
      build(branches(1, 2), [{ pass: "state-encoding", codes: pathOf("g.kiss2") }]),
    );
    await expect(building).rejects.toThrow("g.kiss2: no controller has just the states that this file gives codes");
  });
});

describe("architecture", () => {
  it.each([
    ["merged", []],
    ["separate", ["controller", "datapath"]],
    ["units", ["add0", "controller", "datapath", "mul0"]],
  ])("divides the %s style into its modules", async (style, parts) => {
    const { text } = await build(branches(1, 2), [{ pass: "architecture", style }]);
    expect([...text.matchAll(/^module f_(\w+)/gm)].map(([, name]) => name).sort()).toEqual(parts);
  });

  it("gives each state's own logic a slice", async () => {
    const after = [{ pass: "architecture", style: "sliced", states: 1, large: 32 }];
    const { text } = await build(branches(1, 2), after, {
      binder: "first-fit-binder",
      target: { extends: "unit", chaining: true },
    });
    // Both products square the same register, so they are one circuit.
    const slices = text.match(/^module f_slice.*?^endmodule/gms);
    expect(slices.flatMap((slice) => slice.match(/ [+*] /g)?.join("") ?? []).sort()).toEqual([" * ", " + ", " + "]);
  });
});

describe("port-registers", () => {
  it.each([
    [true, false, 4],
    [false, true, 4],
    [true, true, 5],
  ])("with inputs %s and outputs %s takes %i cycles, not three", async (inputs, outputs, cycles) => {
    const hdl = await build(branches(1, 2), [{ pass: "port-registers", inputs, outputs }]);
    expect(simulate(hdl, calls)).toMatchObject([25n, 16n].map((result) => ({ result, cycles })));
  });

  it("starts a call once, though ap_start stays high until ap_ready", async () => {
    const { netlist } = await build(branches(1, 2), ["port-registers"]);
    const stimulus = Array.from({ length: 16 }, (_, cycle) => [BigInt(cycle <= 5), 3n, 0n]);
    // The first output is ap_done.
    expect(
      driveNetlist(netlist, [stimulus])
        .map(([done]) => done)
        .join(""),
    ).toBe("0000010000000000");
  });
});
