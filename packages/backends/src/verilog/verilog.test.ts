import { execFileSync } from "node:child_process";
import { requireTool, withFiles } from "@wavestep/testing";
import { expect, it } from "vitest";
import { configure, loadSource, synthesise } from "wavestep";

async function compile(text, settings) {
  const source = await withFiles({ "design.c": text }, (pathOf) => loadSource([pathOf("design.c")]));
  return synthesise(source.design(), await configure(settings));
}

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

it.for([
  ["synchronous", "0"],
  ["asynchronous", "1"],
])("with a %s reset, ap_idle is %s after a pulse between two clock edges", async ([reset, idle], { skip }) => {
  requireTool("iverilog", skip);
  const { hdl } = await compile("void spin(void) { for (;;); }", { reset });
  const bench = `
    module bench;
      reg clk = 0, rst = 0, start = 1;
      wire idle;
      spin dut(.ap_clk(clk), .ap_rst(rst), .ap_start(start), .ap_done(), .ap_idle(idle), .ap_ready());
      initial begin
        #1 clk = 1; #1 start = 0;
        #1 $write("%b", idle); rst = 1; #1 rst = 0;
        #1 $write("%b", idle);
      end
    endmodule`;
  const printed = await withFiles({ "spin.v": hdl.text, "bench.v": bench }, (pathOf) => {
    execFileSync("iverilog", ["-g2005", "-o", pathOf("bench"), pathOf("spin.v"), pathOf("bench.v")]);
    return execFileSync("vvp", [pathOf("bench")], { encoding: "utf8" });
  });
  expect(printed).toBe(`0${idle}`);
});
