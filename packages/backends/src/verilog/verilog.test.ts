import { execFileSync } from "node:child_process";
import { parseIr } from "@wavestep/ir";
import { simulate } from "@wavestep/simulator";
import { requireTool, withFiles } from "@wavestep/testing";
import { describe, expect, it } from "vitest";
import { configure, loadSource, synthesise, verify } from "wavestep";
import { simulateHdl } from "../hdl-simulation.js";

const simulators = [
  ["icarus", "iverilog"],
  ["verilator", "verilator"],
];

async function compile(text, top) {
  const source = await withFiles({ "design.c": text }, (pathOf) => loadSource([pathOf("design.c")], { top }));
  return { source, ...(await synthesise(source.design(), await configure())) };
}

describe.each(simulators)("in %s", (simulator, program) => {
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
    const { hdl } = await synthesise(parseIr(text, "f.ir"), await configure({ pipeline, target: unshared }));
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
    expect(hdl.text).toContain("module \\module  (");
    expect(hdl.text).toContain("input wire [31:0] \\begin ,");
  });
});

it("has the documented ports, handshake and reset, under a test bench written apart from ours", async ({ skip }) => {
  requireTool("iverilog", skip);
  const { hdl } = await compile(`
    static int calls = 100, history[2];
    int count(unsigned char i, const short x[3], int *seen, int *total) {
      *seen = history[i & 1]++;
      *total += x[i];
      return calls++;
    }`);
  const bench = `
    module bench;
      reg clk = 0, rst = 1, start = 0;
      reg [15:0] q;
      wire done, idle, ready, ce, seen_valid, total_valid;
      wire [1:0] address;
      wire [31:0] result, seen, total;
      count dut(.ap_clk(clk), .ap_rst(rst), .ap_start(start), .ap_done(done), .ap_idle(idle), .ap_ready(ready),
        .ap_return(result), .i(8'd2), .x_address0(address), .x_ce0(ce), .x_we0(), .x_d0(), .x_q0(q),
        .seen(seen), .seen_ap_vld(seen_valid), .total_i(32'd1000), .total_o(total), .total_o_ap_vld(total_valid));
      always #1 clk = !clk;
      always @(posedge clk) begin
        q <= ce ? -address : 16'bx;
        if (seen_valid) $write("seen %0d, ", seen);
        if (total_valid) $write("total %0d, ", total);
        if (done) $display("result %0d, ready %b, idle %b", result, ready, idle);
      end
      task call; begin start <= 1; @(posedge clk); while (!ready) @(posedge clk); start <= 0; end endtask
      initial begin
        repeat (2) @(posedge clk); rst <= 0;
        call; call;
        repeat (3) @(posedge clk); $display("idle %b", idle);
        rst <= 1; @(posedge clk); rst <= 0;
        call; @(posedge clk); $finish;
      end
    endmodule`;
  const printed = await withFiles({ "count.v": hdl.text, "bench.v": bench }, (pathOf) => {
    execFileSync("iverilog", ["-g2005", "-o", pathOf("bench"), pathOf("count.v"), pathOf("bench.v")]);
    return execFileSync("vvp", [pathOf("bench")], { encoding: "utf8" });
  });
  // Reset restores the register, and leaves the memory.
  expect(printed.split("\n").slice(0, 4)).toEqual([
    "seen 0, total 998, result 100, ready 1, idle 0",
    "seen 1, total 998, result 101, ready 1, idle 0",
    "idle 1",
    "seen 2, total 998, result 100, ready 1, idle 0",
  ]);
});
