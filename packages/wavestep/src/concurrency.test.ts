import { simulateHdl } from "@wavestep/backends";
import { loadTarget, parseIr, printIr } from "@wavestep/ir";
import { simulate } from "@wavestep/simulator";
import { checkAgainstSource, randomConcurrent, stressTargets } from "@wavestep/testing";
import { describe, expect, it } from "vitest";
import { runWith } from "../test/commands.js";
import { configure, synthesise } from "./index.js";

const read = (text) => parseIr(`wavestep 1\n${text.trim()}\n`, "design.ir");
const sourceOf = (text) => ({ design: () => read(text), reference: async (calls) => simulate(read(text), calls) });
const check = async (text, calls, settings = {}, options = {}) =>
  checkAgainstSource(sourceOf(text), calls, await configure(settings), options);
const hdlOf = async (text, settings = {}) => (await synthesise(read(text), await configure(settings))).hdl;
const column = (outcomes, name) => outcomes.map(({ outputs }) => Number(outputs[name][0]));
const stepsOf = (columns) =>
  Object.values(columns)[0].map((_, step) =>
    Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, BigInt(values[step])])),
  );

const simulators = [
  ["icarus", {}],
  ["ghdl", { hdl: "vhdl" }],
];

/** Two processes swap their signals, which only deferred updates allow. `sum` is logic, and `a` has a clear. */
const swap = (timing) => `
module swap(rst_n: input u1, x: input u8, a: output u8, sum: output u8) stepped ${timing} clock clk top @left, @right
signal @rst_n: i1 = 1 argument rst_n
signal @x: i8 = 0 argument x
signal @a: i8 = 1 clear 7 when @rst_n = 0 argument a
signal @b: i8 = 2
signal @sum: i8 = 0 immediate argument sum
process @left
^entry:
  branch ^run with {wait: true}
^run:
  write @a, 99:i8
  %b: i8 = read @b
  write @a, %b
  branch ^run with {wait: true}
end
process @right
^entry:
  branch ^run with {wait: true}
^run:
  %a: i8 = read @a
  %x: i8 = read @x
  %b: i8 = add %a, %x
  write @b, %b
  %old: i8 = read @b
  %sum: i8 = add %old, %x
  write @sum, %sum
  branch ^run with {wait: true}
end`;

/** Euclid's algorithm within one step, after a power-up that has a loop of its own. */
const euclid = (timing) => `
module euclid(p: input u8, q: input u8, g: output u8) stepped ${timing} clock clk top @main
signal @p: i8 = 0 argument p
signal @q: i8 = 0 argument q
signal @g: i8 = 0 argument g
process @main
^entry:
  branch ^boot(1:i8)
^boot(%n: i8):
  %twice: i8 = add %n, %n
  %more: i1 = ult %twice, 40:i8
  write @g, %twice
  branch ^boot(%twice) if %more, ^run with {wait: true}
^run:
  %p: i8 = read @p
  %q: i8 = read @q
  branch ^loop(%p, %q)
^loop(%a: i8, %b: i8):
  %done: i1 = eq %b, 0:i8
  branch ^out if %done, ^body
^body:
  %r: i8 = urem %a, %b
  branch ^loop(%b, %r)
^out:
  write @g, %a
  branch ^run with {wait: true}
end`;

describe("stepped designs", () => {
  const steps = stepsOf({ rst_n: [1, 1, 1, 0, 1, 1], x: [10, 0, 0, 1, 0, 0] });

  describe.each(["fixed", "free"])("with %s timing", (timing) => {
    it.each(simulators)("update their signals together, and clear at once, in %s", async (simulator, settings) => {
      const outcomes = await check(swap(timing), steps, settings, { simulator });
      expect(column(outcomes, "a")).toEqual([1, 2, 11, 7, 7, 8]);
      expect(column(outcomes, "sum")).toEqual([12, 11, 2, 12, 8, 7]);
      expect(outcomes.every(({ cycles }) => cycles === 1)).toBe(timing === "fixed");
    });
  });

  it("have only their own pins under fixed timing, and no controller for one state", async () => {
    const { text, netlist } = await hdlOf(swap("fixed"));
    expect(text).not.toMatch(/ap_/);
    expect(text).toContain("always @(posedge clk or negedge rst_n)");
    expect(netlist.cells.filter(({ kind }) => kind === "controller")).toEqual([]);
  });

  it.each(["list", "segment-based", "path-based", "loop-directed", "guarded-list", "wavesched"])(
    "take a loop within a step under %s",
    async (scheduler) => {
      const calls = stepsOf({ p: [12, 35, 9, 0], q: [18, 14, 0, 0] });
      expect(column(await check(euclid("free"), calls, { scheduler }), "g")).toEqual([64, 6, 7, 9]);
    },
  );

  it("say why a step cannot take one cycle", async () => {
    await expect(hdlOf(euclid("fixed"))).rejects.toThrow(/design.ir:\d+.*this loop can repeat without a wait/);
    await expect(hdlOf(swap("fixed"), { units: { add: 1 } })).rejects.toThrow(
      /a step of right does not fit in one cycle.*add/,
    );
  });

  it("get a longer clock, if that keeps their cycles and nothing has set it", async () => {
    const adds = Array.from({ length: 8 }, (_, index) => `  %b${index + 1}: i8 = add %b${index}, %x\n`).join("");
    const files = {
      "long.ir": `wavestep 1${swap("fixed").replace("%b: i8 = add %a, %x\n  write @b, %b", `%b0: i8 = add %a, %x\n${adds}  write @b, %b8`)}\n`,
    };
    const reportWith = async (...words) => {
      const { out, error } = await runWith(files, "sim", "./long.ir", "--args", "1,3", "--json", ...words);
      return { ...JSON.parse(out).report, error };
    };
    const slower = await reportWith();
    expect(slower).toMatchObject({
      timing: "fixed",
      error: expect.stringContaining(`needs a clock of ${slower.target.clock} ns`),
    });
    expect(await reportWith("--clock", `${slower.target.clock - 1}`)).toMatchObject({ timing: "free" });
  });

  it("fall back on free timing with a warning, unless fixed timing is asked for", async () => {
    const files = { "euclid.ir": `wavestep 1${euclid("fixed")}\n` };
    const fallen = await runWith(files, "sim", "./euclid.ir", "--args", "12,18", "--args", "0,0");
    expect(fallen).toMatchObject({
      status: 0,
      error: expect.stringMatching(/warning: this loop.*so the timing is free/),
    });
    expect(fallen.out).toMatch(/2 +0 +0 +6 +\d/);
    const refused = await runWith(files, "sim", "./euclid.ir", "--args", "12,18", "--timing", "fixed");
    expect(refused).toMatchObject({ status: 1, error: expect.stringContaining("--timing free lets") });
  });

  it.each([
    ["  branch ^run with {wait: true}\nend", "  return\nend", "left runs from power-up, so it must never return"],
    ["write @b, %b", "write @a, %b", "both left and right drive a"],
    ["write @b, %b", "write @x, %b", "cannot write on the input x"],
    ["when @rst_n", "when @x", "only an input of one bit can clear a"],
    [" stepped free clock clk", "", "belongs in a stepped design"],
  ])("are refused with %j as %j", (from, to, reason) => {
    expect(() => read(swap("free").replace(from, to))).toThrow(reason);
  });

  it("are refused if a machine drops a wait, or adds one", async () => {
    const { binding } = await synthesise(read(euclid("free")), await configure({ pipeline: "textbook" }));
    const text = printIr(binding.schedule).replace("wavestep 1\n", "");
    await expect(hdlOf(text.replace(/(write @g.*\n.*goto .*) wait/, "$1"))).rejects.toThrow(/wait/);
    await expect(hdlOf(text.replace(/(goto \^body)/, "$1 wait"))).rejects.toThrow(/is not in its process/);
  });
});

/** Squares words in one thread, and keeps their running sum in another. */
const pipeline = (count) => `
module sums(n: u8, words: source u8, out: sink u16) -> u16 top @main
channel @words: [1 x i8] argument words
channel @out: [1 x i16] argument out
channel @squares: [1 x i16]
process @square
^entry(%n: i8):
  branch ^loop(%n)
^loop(%left: i8):
  %word: i8 = receive @words
  %wide: i16 = zext %word
  %square: i16 = mul %wide, %wide
  send @squares, %square
  %next: i8 = sub %left, 1:i8
  %done: i1 = eq %next, 0:i8
  branch ^exit if %done, ^loop(%next)
^exit:
  return
end
process @main -> i16
^entry(%n: i8):
  split @square, ${count}
  branch ^loop(%n, 0:i16)
^loop(%left: i8, %sum: i16):
  %square: i16 = receive @squares
  %new: i16 = add %sum, %square
  send @out, %new
  %next: i8 = sub %left, 1:i8
  %done: i1 = eq %next, 0:i8
  branch ^exit if %done, ^loop(%next, %new)
^exit:
  join @square
  return %new
end`;

/** Each of two threads adds up its half of a table, a word at a time, and writes its running sum back. */
const halves = `
module halves(table: u8[16]) -> u8 top @main
memory @table: [16 x i8] argument table
${["low", "high"]
  .map(
    (name, half) => `process @${name} -> i8
^entry:
  branch ^loop(0:i3, 0:i8)
^loop(%i: i3, %sum: i8):
  %index: i4 = concat ${half}:i1, %i
  %word: i8 = load @table, %index
  %new: i8 = add %sum, %word
  store @table, %index, %new
  %next: i3 = add %i, 1:i3
  %done: i1 = eq %next, 0:i3
  branch ^exit if %done, ^loop(%next, %new)
^exit:
  return %new
end`,
  )
  .join("\n")}
process @main -> i8
^entry:
  split @low
  split @high
  %a: i8 = join @low
  %b: i8 = join @high
  %both: i8 = sub %b, %a
  return %both
end`;

describe("threads", () => {
  const words = [1n, 2n, 3n, 4n, 5n];

  it.each(simulators)("lose no word under random stalls, in %s", async (simulator, settings) => {
    const calls = [
      { n: 4n, words },
      { n: 2n, words: [10n, 20n] },
      { n: 9n, words },
    ];
    const [first, second, starved] = await check(pipeline("%n"), calls, settings, { simulator, stalls: 3 });
    expect(first).toMatchObject({ result: 30n, outputs: { words: [5n], out: [1n, 5n, 14n, 30n] } });
    expect(second.outputs.out).toEqual([100n, 500n]);
    expect(starved).toMatchObject({ isBlocked: true, outputs: { out: [1n, 5n, 14n, 30n, 55n] } });
  });

  it("pass a word in every cycle when nothing stalls, and fewer when something does", async () => {
    const hdl = await hdlOf(pipeline("%n").replace("mul %wide", "add %wide"), { scheduler: "segment-based" });
    const calls = [{ n: 100n, words: Array(100).fill(1n) }];
    expect(simulate(hdl, calls)[0].cycles).toBeLessThanOrEqual(104);
    const [stalled] = await simulateHdl(hdl, calls, "verilator", { stalls: 1 });
    expect(stalled.cycles).toBeGreaterThan(150);
    expect([stalled]).toEqual(simulate(hdl, calls, { stalls: 1 }));
  });

  it("report a deadlock with its places", () => {
    expect(() => simulate(read(pipeline("1:i8")), [{ n: 2n, words }])).toThrow(
      /deadlock: receive on squares \(design.ir:\d+/,
    );
  });

  it.each([1, 2])("share a memory that has %i ports", async (ports) => {
    const table = Array.from({ length: 16 }, (_, index) => BigInt(index));
    const pipelineFile = {
      version: 1,
      target: { memory: { ports } },
      passes: ["list", "coloring-binder", "controller", "verilog"],
    };
    const [{ result, outputs, cycles }] = await check(
      halves,
      [{ table }],
      { pipeline: pipelineFile },
      { simulator: "icarus" },
    );
    expect(result).toBe(92n - 28n);
    expect(outputs.table.map(Number)).toEqual([0, 1, 3, 6, 10, 15, 21, 28, 8, 17, 27, 38, 50, 63, 77, 92]);
    // Each thread makes 16 accesses.
    expect(cycles >= 32).toBe(ports === 1);
  });

  it("hold what is in flight in a buffered memory while they stall", async () => {
    const text = `
module lookups(words: source u8, out: sink u8) top @main
channel @words: [1 x i8] argument words
channel @out: [1 x i8] argument out
memory @table: [4 x i8] = [10, 20, 30, 40]
process @main
^entry:
  branch ^loop
^loop:
  %word: i8 = receive @words
  %low: i2 = trunc %word
  %first: i8 = load @table, %low
  %shifted: i8 = lshr %word, 2:i8
  %high: i2 = trunc %shifted
  %second: i8 = load @table, %high
  send @out, %first
  send @out, %second
  branch ^loop
end`;
    const { overhead, glueDelay } = loadTarget("xc7");
    const target = { memory: { ports: 1, delay: { 1: 0, 2: 10 - overhead - glueDelay / 2 } } };
    const calls = [{ words: Array(20).fill(0b1101n) }];
    const [{ outputs }] = await check(text, calls, { target }, { stalls: 2, simulator: "icarus" });
    expect(outputs.out).toEqual(Array(20).fill([20n, 40n]).flat());
    expect((await hdlOf(text, { target })).text).toContain("table_address0_reg");
  });

  it("hold what is in flight in a pipelined unit while they stall", async () => {
    const text = `
module powers(words: source u8, out: sink u8) top @main
channel @words: [1 x i8] argument words
channel @out: [1 x i8] argument out
process @main
^entry:
  branch ^loop
^loop:
  %a: i8 = receive @words
  %first: i8 = mul %a, %a
  %b: i8 = receive @words
  %second: i8 = mul %b, %b
  send @out, %first
  send @out, %second
  branch ^loop
end`;
    const settings = { units: { mul: 1 }, latency: { mul: 3 }, pipelined: ["mul"] };
    const calls = [{ words: Array(20).fill([2n, 3n]).flat() }];
    const [{ outputs }] = await check(text, calls, settings, { stalls: 2, simulator: "icarus" });
    expect(outputs.out).toEqual(Array(20).fill([4n, 9n]).flat());
  });

  it("find a channel full at its depth", async () => {
    const text = `
module full() -> u2 top @main
channel @c: [2 x i8]
process @main -> i2
^entry:
  send @c, 1:i8
  %one: i1 = can_send @c
  send @c, 2:i8
  %two: i1 = can_send @c
  %both: i2 = concat %one, %two
  return %both
end`;
    expect((await check(text, [{}], {}, { simulator: "icarus" }))[0].result).toBe(0b10n);
  });

  it("each have the units that the limits allow", async () => {
    const { report } = await synthesise(read(halves), await configure({ units: { add: 1 } }));
    expect(report.units.add).toBe(2);
  });

  it("cannot share a process", () => {
    const text = halves.replace(
      "  return %new\nend\nprocess @main",
      "  %x: i8 = call @low\n  return %x\nend\nprocess @main",
    );
    expect(() => read(text)).toThrow("low runs in two threads");
  });
});

describe("random designs", () => {
  const schedulers = ["list", "segment-based", "path-based", "loop-directed", "guarded-list", "sdc", "wavesched"];
  const targets = Object.values(stressTargets);

  it.each(Array.from({ length: 24 }, (_, seed) => seed))("match after every pass, for seed %i", async (seed) => {
    const { text, calls, isFixed } = randomConcurrent(seed);
    const settings = {
      scheduler: schedulers[seed % (schedulers.length - Number(isFixed))],
      target: isFixed ? { clock: 200 } : targets[(seed >> 2) % targets.length],
    };
    const outcomes = await check(text.replace("wavestep 1", ""), calls, settings, {
      stalls: seed,
      simulator: seed < 6 ? "icarus" : undefined,
    });
    expect(outcomes).toHaveLength(calls.length);
  });
});
