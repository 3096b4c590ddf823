import { requireTool, withFiles } from "@wavestep/testing";
import { describe, expect, it } from "vitest";
import { configure, loadSource, synthesise } from "wavestep";
import { measure } from "./measure.js";
import { sdcConstraints } from "./scripts.js";

async function build(text, settings) {
  const source = await withFiles({ "f.c": text }, (pathOf) => loadSource([pathOf("f.c")]));
  const configuration = await configure(settings);
  return { ...(await synthesise(source.design(), configuration)), target: configuration.pipeline.target };
}

describe.each(["verilog", "vhdl"])("from %s", (language) => {
  const requireTools = (skip, ...programs) =>
    [...programs, ...(language === "vhdl" ? ["ghdl"] : [])].forEach((program) => requireTool(program, skip));

  it.for([
    ["one port", "int old = words[i & 1023]; words[old & 1023] = x; return old;"],
    ["two ports", "int sum = words[i & 1023] + words[x & 1023]; words[sum & 1023] = x; return sum;"],
  ])("a memory with %s becomes block RAM", async ([, body], { skip }) => {
    requireTools(skip, "yosys");
    const { hdl, target } = await build(`static int words[1024];\nint f(int i, int x) { ${body} }`, { hdl: language });
    const { cells } = await measure(hdl, target);
    // 32 Kibit fit one RAMB36, or two of half the size.
    expect(2 * (cells.RAMB36E1 ?? 0) + (cells.RAMB18E1 ?? 0)).toBe(2);
    expect(cells.FDRE).toBeLessThan(200);
  });

  it("OpenSTA times a multi-cycle path as the constraints say", async ({ skip }) => {
    requireTools(skip, "yosys", "sta");
    const settings = { hdl: language, reset: "asynchronous", target: { extends: "osu018", clock: 2 } };
    const { hdl, target } = await build(
      "unsigned short f(unsigned short a, unsigned short b) { return a * b * a; }",
      settings,
    );
    expect(sdcConstraints(hdl, target)).toMatch(/create_clock -name ap_clk -period 2 .*set_multicycle_path -setup/s);
    expect((await measure(hdl, target)).slack).toBeGreaterThan(0);
    expect((await measure({ ...hdl, multiCyclePins: undefined }, target)).slack).toBeLessThan(0);
  });
});

describe("on an FPGA", () => {
  const slackOf = async (text, target) => {
    const built = await build(text, { target });
    return measure(built.hdl, built.target);
  };

  it("a chain of additions fits the clock that it was scheduled for, and not a third of that", async ({ skip }) => {
    requireTool("yosys", skip);
    const text = "unsigned f(unsigned a, unsigned b) { return (((a + b) ^ a) + b ^ b) + (a >> 3); }";
    const { hdl, target } = await build(text, {});
    const { slack, path } = await measure(hdl, target);
    expect(slack).toBeGreaterThan(0);
    expect(path).toMatch(/CARRY4[^]*ROUTE/);
    expect((await measure(hdl, { ...target, clock: 3 })).slack).toBeLessThan(0);
  });

  it("a 64-bit multiplier fits 10 ns", async ({ skip }) => {
    requireTool("yosys", skip);
    const { slack, cells } = await slackOf("long long f(long long a, long long b) { return a * b; }", {});
    expect(slack).toBeGreaterThan(0);
    expect(cells.DSP48E1).toBeGreaterThan(0);
  });

  it("a memory with two ports of 32 bits becomes a block RAM", async ({ skip }) => {
    requireTool("yosys", skip);
    const text = `int m[512];
      int f(unsigned i, int x) { int sum = m[i & 511] + m[(i + 7) & 511]; m[i & 511] = x; m[(i + 7) & 511] = sum; return sum; }`;
    expect((await slackOf(text, {})).cells.RAMB36E1).toBe(1);
  });

  it("a product of two shorts takes one DSP block", async ({ skip }) => {
    requireTool("yosys", skip);
    expect((await slackOf("int f(short a, short b) { return a * b; }", {})).cells.DSP48E1).toBe(1);
  });

  it("a tree of encoded multiplexers is smaller than a one-hot one", async ({ skip }) => {
    requireTool("yosys", skip);
    const names = [..."abcdefgh"];
    const text = `void f(${names.map((it) => `long long ${it}`).join()}, long long out[8]) {
      ${names.map((it, index) => `out[(${index} + a) & 7] = ${it};`).join(" ")} }`;
    const areaWith = async (width) => {
      const built = await build(text, { pipeline: "small", passOptions: { "multiplexer-trees": { width } } });
      return (await measure(built.hdl, built.target)).area;
    };
    expect(await areaWith(8)).toBeLessThan(await areaWith(1000));
  });
});
