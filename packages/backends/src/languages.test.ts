import { parseIr } from "@wavestep/ir";
import { simulate } from "@wavestep/simulator";
import { requireTool, withFiles } from "@wavestep/testing";
import { describe, expect, it } from "vitest";
import { configure, loadSource, synthesise, verify } from "wavestep";
import { simulateHdl } from "./hdl-simulation.js";

describe.each([
  ["icarus", "iverilog", { hdl: "verilog" }],
  ["verilator", "verilator", { hdl: "verilog" }],
  ["ghdl", "ghdl", { hdl: "vhdl" }],
  ["ghdl", "ghdl", { hdl: "vhdl", passOptions: { vhdl: { standard: 2008 } } }],
])("in %s (%s) with %j", (simulator, program, language) => {
  async function compile(text, top) {
    const source = await withFiles({ "design.c": text }, (pathOf) => loadSource([pathOf("design.c")], { top }));
    return { source, ...(await synthesise(source.design(), await configure(language))) };
  }

  it("a constant may lie just below 2^31", async ({ skip }) => {
    requireTool(program, skip);
    const { hdl } = await compile("unsigned f(unsigned a) { return a ^ 2147483623; }", "f");
    const [{ result }] = await simulateHdl(hdl, [{ a: 1n }], simulator);
    expect(result).toBe(2147483622n);
  });

  it("every opcode means what the table says, at widths from 1 to 70", async ({ skip }) => {
    requireTool(program, skip);
    const arithmetic = ["add", "sub", "mul", "udiv", "urem", "sdiv", "srem", "and", "or", "xor", "shl", "lshr", "ashr"];
    const lines = [1, 7, 32, 64, 70].flatMap((w) => [
      `%a${w}: i${w} = trunc %a\n%b${w}: i${w} = trunc %b`,
      ...[
        ...arithmetic.map((opcode) => [w, `${opcode} %a${w}, %b${w}`]),
        ...["shl", "lshr", "ashr", "udiv", "srem"].map((opcode) => [w, `${opcode} %a${w}, -1:i${w}`]),
        ...["eq", "ne", "ult", "ule", "slt", "sle", "match"].map((opcode) => [1, `${opcode} %a${w}, %b${w}`]),
        [w + 1, `sext %a${w}`],
      ].map(([width, text], index) => {
        const name = `%r${w}.${index}`;
        return `${name}: i${width} = ${text}\n${name}.wide: i72 = zext ${name}\nstore @out, ${[1, 7, 32, 64, 70].indexOf(w) * 26 + index}:i8, ${name}.wide`;
      }),
    ]);
    const text = `wavestep 1\nmodule f(a: u72, b: u72, out: u72[130]) top @f\nmemory @out: [130 x i72] argument out
      process @f\n^e(%a: i72, %b: i72):\n${lines.join("\n")}\nreturn\nend`;
    const corners = [0n, 1n, 5n, -1n, -7n, 64n, 2n ** 31n, 2n ** 32n + 3n, 2n ** 63n, 2n ** 69n, 0x123456789abcdef012n];
    const calls = corners.flatMap((a) => corners.map((b) => ({ a, b })));
    const pipeline = { version: 1, passes: ["list", "first-fit-binder", "verilog"] };
    const unshared = { extends: "unit", chaining: true };
    const { hdl } = await synthesise(
      parseIr(text, "f.ir"),
      await configure({ ...language, pipeline, target: unshared }),
    );
    expect(await simulateHdl(hdl, calls, simulator)).toMatchObject(simulate(parseIr(text, "f.ir"), calls));
  });

  it("keywords, clashing names and C's formats are all safe", async ({ skip }) => {
    requireTool(program, skip);
    const formats = [
      "%d",
      "%5d",
      "%-5d|",
      "%05d",
      "%+d",
      "% d",
      "%.3d",
      "%8.3d",
      "%.0d",
      "%u",
      "%x",
      "%X",
      "%#x",
      "%#010X",
      "%#o",
      "%o",
      "%hhd",
      "%hu",
    ];
    const { source, hdl } = await compile(
      `#include <stdio.h>
      static int state, wire[3], S_done;
      int module(int begin, int ap_clk, int x[2], int x_ce0, int *input, int input_ap_vld, int größe, int $d, int this, int cycles, int dut) {
        int logic = begin + ap_clk, always = x[1] * x_ce0, ap_done = größe - $d, process = this ^ cycles ^ dut;
        wire[begin & 1] += state++;
        *input = input_ap_vld + S_done++;
        ${formats.map((format) => `printf("${format}\\n", begin);`).join("\n")}
        printf("%lld %llx %3c%-3c| \\"é\\" \\\\ 100%% \\t\\r\\n", begin * 5000000000LL, (long long)begin, 'a' + (begin & 7), 'z');
        return logic + always + ap_done + process + wire[1];
      }`,
      "module",
    );
    const others = {
      ap_clk: 2n,
      x: [3n, 4n],
      x_ce0: 5n,
      input_ap_vld: 6n,
      größe: 7n,
      $d: 8n,
      this: 9n,
      cycles: 10n,
      dut: 11n,
    };
    const calls = [0n, 7n, -42n, 123456n, -(2n ** 31n)].map((begin) => ({ begin, ...others }));
    expect((await verify(source, hdl, calls, { simulator })).mismatch).toBeUndefined();
    const escaped = { verilog: ["module \\module  (", "input wire [31:0] \\begin ,"], vhdl: ["\\begin\\ : in"] };
    for (const text of escaped[hdl.language]) expect(hdl.text).toContain(text);
  });

  it("doubles print as in C", async ({ skip }) => {
    requireTool(program, skip);
    const { source, hdl } = await compile(`#include <stdio.h>
      void show(unsigned long long bits) {
        union { unsigned long long bits; double number; } it = { bits };
        printf("%f %.0f %10.3f %e %.2e %g %.3g\\n", ${Array(7).fill("it.number")});
      }`);
    const numbers = [0, 1, -2.5, 0.1, 999.9996, 123456789.125, 1e-5, -3e21];
    const calls = numbers.map((number) => ({ bits: new BigUint64Array(Float64Array.of(number).buffer)[0] }));
    expect((await verify(source, hdl, calls, { simulator })).mismatch).toBeUndefined();
  });
});
