import { readFileSync } from "node:fs";
import { requireTool, withFiles } from "@wavestep/testing";
import { describe, expect, it } from "vitest";
import { root, run, runWith } from "../../test/commands.js";

const gcd = `${root}test-designs/gcd.c`;

it.for([
  ["builtin", undefined],
  ["icarus", "iverilog"],
  ["ghdl", "ghdl"],
])("sim --vcd shows the result in %s", async ([simulator, program], { skip }) => {
  if (program) requireTool(program, skip);
  const waves = await withFiles({}, async (pathOf) => {
    await run("sim", gcd, "--args", "26,39", "--simulator", simulator, "--vcd", pathOf("gcd.vcd"));
    return readFileSync(pathOf("gcd.vcd"), "utf8");
  });
  expect(waves).toMatch(/\$timescale\s+1 ?[npf]s/);
  const [, code] = /\$var \w+ +32 (\S+) ap_return/.exec(waves);
  const values = waves.split("\n").filter((line) => line.startsWith("b") && line.endsWith(` ${code}`));
  expect(values.map((line) => parseInt(line.slice(1), 2))).toEqual([0, 13]);
});

it("--pins puts a source line's operations on one unit", async () => {
  const files = {
    "f.c": "int f(int a, int b) {\n  if (a < b) return b - a;\n  return a - b;\n}",
    "pins.json": '{ "version": 1, "units": { "sub0": ["f.c:2", "f.c:3"] } }',
  };
  const unitsWith = async (...words) =>
    JSON.parse(
      (await runWith(files, "sim", "./f.c", "--args", "3,8", "--pipeline", "textbook", "--json", ...words)).out,
    ).report.units;
  expect(await unitsWith("--binder", "first-fit-binder")).toEqual({ cmp: 1, sub: 2 });
  expect(await unitsWith("--binder", "first-fit-binder", "--pins", "./pins.json")).toEqual({ cmp: 1, sub: 1 });
});

it("synth --measure counts a flip-flop for each bit of a register and each state", async ({ skip }) => {
  requireTool("yosys", skip);
  const { out } = await runWith({}, "synth", gcd, "--measure", "--json", "-o", "./out");
  const { measured, estimated, registers, states } = JSON.parse(out);
  expect(measured.cells.FDRE + measured.cells.FDSE).toBe(registers.bits + states + 1);
  expect(estimated.area).toBeGreaterThan(0);
});

describe("fsm", () => {
  // It gives the parity of its inputs, and counts them modulo 4.
  const rows = [0, 1, 2, 3].flatMap((n) => [`0 s${n} s${n} ${n % 2}`, `1 s${n} s${(n + 1) % 4} ${n % 2}`]);
  const files = { "parity.kiss2": [".i 1", ".o 1", ...rows].join("\n") };

  it("minimises and encodes a table", async () => {
    const { out, error } = await runWith(files, "fsm", "./parity.kiss2", "--minimize", "--encoding", "one-hot");
    expect(out).toBe(
      ".i 1\n.o 1\n.p 4\n.s 2\n0 s0 s0 0\n1 s0 s1 0\n0 s1 s1 1\n1 s1 s0 1\n.code s0 01\n.code s1 10\n.e\n",
    );
    expect(error).toContain("parity: 4 states, minimised to 2 (proved least) and proved equivalent");
  });

  it("writes HDL", async () => {
    expect((await runWith(files, "fsm", "./parity.kiss2", "--hdl", "vhdl")).out).toContain("entity parity is");
  });

  it("gives a design's controller", async () => {
    expect(JSON.parse((await run("fsm", gcd, "--pipeline", "textbook", "--json")).out)).toMatchObject({
      name: "gcd_controller",
      states: 7,
    });
  });

  it.each([
    [["--binder", "clique-binder"], "--binder is for a design, not for a state table"],
    [["--hdl", "vhdl", "-o", "./y.v"], "y.v is a name for verilog, but --hdl asks for vhdl"],
    [["--hdl", "foo"], 'there is no back end "foo"; choose from verilog, vhdl'],
  ])("refuses %j", async (words, message) => {
    expect((await runWith(files, "fsm", "./parity.kiss2", ...words)).error).toContain(message);
  });

  it("is where the other commands send a table", async () => {
    expect(await runWith(files, "synth", "./parity.kiss2")).toMatchObject({
      status: 1,
      error: expect.stringContaining('a state table goes to "wavestep fsm"'),
    });
  });
});

it("warns that standard cells cannot preload a RAM", async () => {
  const files = {
    "f.c": "const int rom[4] = {5, 6, 7, 8};\nint ram[4] = {1, 2};\nint f(int i) { return ram[i] += rom[i]; }",
  };
  const warningsOn = async (target) => (await runWith(files, "sim", "./f.c", "--args", "1", "--target", target)).error;
  expect(await warningsOn("osu018")).toMatch(
    /^\S*f.c:2\S* warning: .* no value at power-up, so each word of ram must be .*\n$/,
  );
  expect(await warningsOn("xc7")).toBe("");
});
