import { parseIr, type Target } from "@wavestep/ir";
import { AnalysisCache } from "@wavestep/pass-manager";
import { describe, expect, it } from "vitest";
import { analyze, configure, synthesise } from "wavestep";
import { round } from "../../../ir/test/targets.js";
import { area, delay, power, type TimedPath } from "./index.js";

/** Schedules the text if it has no machines, and binds it. The legality checker sees both. */
async function estimate(text: string, changes: object = {}) {
  const configuration = await configure({ pipeline: "textbook", target: round(changes), binder: "first-fit-binder" });
  const { binding } = await synthesise(parseIr(`wavestep 1\n${text}`, "f.ir"), configuration);
  const target: Target = configuration.pipeline.target;
  const { analyse } = new AnalysisCache(target);
  const of = (design) => ({
    area: analyse(area, design),
    delay: analyse(delay, design),
    power: (options = {}) => analyse(power, design, options),
  });
  return { before: of(binding.schedule), after: of(binding) };
}

const arrivals = ({ steps }: TimedPath): string => steps.map(({ kind, arrival }) => `${kind} ${arrival}`).join(", ");

// An 8-bit adder has an area of 8 and takes 1.2 ns. A register or a 2:1 multiplexer has 0.5 a bit, and an area
// of 1 is 24 transistors. The overhead of 1.2 ns is 0.5 to a register's output, 0.1 of setup, and twice 0.3 of logic.
const sums = `module f(a: u8) -> u8 top @f
  process @f -> i8
  ^entry(%a: i8):
    %x: i8 = add %a, 1:i8
    %y: i8 = add %a, 2:i8
    %z: i8 = add %x, %y
    return %z
  end
  machine @f(%a: i8) clock ap_clk
  ^s0:
    %x: i8 = add %a, 1:i8 from ^entry[0]
    %y: i8 = add %a, 2:i8 from ^entry[1]
    goto ^s1
  ^s1:
    %z: i8 = add %x, %y from ^entry[2]
    return %z
  end`;
const twoAdders = { units: { add: 2 } };
const layout = {
  ...{ transistorPitch: 1, wirePitch: 2, cellHeight: 10, overCellTracks: 0 },
  ...{ plaColumn: 3, plaRow: 1, plaBuffers: 10, plaLatches: 20 },
};

const exclusive = `module f(a: u8, b: u8) -> u8 top @f
  process @f -> i8
  ^entry(%a: i8, %b: i8):
    %c: i1 = ult %a, %b
    branch ^left if %c, ^right
  ^left:
    %x: i8 = sub %b, %a
    branch ^join(%x)
  ^right:
    %y: i8 = sub %a, %b
    branch ^join(%y)
  ^join(%r: i8):
    return %r
  end
  machine @f(%a: i8, %b: i8) clock ap_clk
  ^s0:
    %c: i1 = ult %a, %b from ^entry[0]
    %x: i8 = sub %b, %a when %c from ^left[0]
    %y: i8 = sub %a, %b when !%c from ^right[0]
    %r: i8 = merge (%x when %c), %y
    return %r
  end`;

const calling = `module f(a: u8) -> u8 top @f
  memory @table: [4 x i8]
  process @f -> i8
  ^entry(%a: i8):
    %x: i8 = call @g, %a
    %y: i8 = call @g, %x
    return %y
  end
  process @g -> i8
  ^entry(%p: i8):
    %i: i2 = trunc %p
    %w: i8 = load @table, %i
    return %w
  end
  machine @f(%a: i8) clock ap_clk
  ^s0:
    %x: i8 = call @g, %a latency 1 from ^entry[0]
    goto ^s1
  ^s1 awaits @g:
    %y: i8 = call @g, %x latency 1 from ^entry[1]
    goto ^s2
  ^s2 awaits @g:
    return %y
  end
  machine @g(%p: i8) clock ap_clk
  ^g0:
    %i: i2 = trunc %p from ^entry[0]
    %w: i8 = load @table, %i latency 1 from ^entry[1]
    goto ^g1
  ^g1:
    return %w
  end`;

const single = (opcode: string): string =>
  `module f(a: u32, b: u32) -> u32 top @f
  process @f -> i32
  ^entry(%a: i32, %b: i32):
    %x: i32 = ${opcode} %a, %b
    return %x
  end`;

describe("area", () => {
  it("adds up units, registers, multiplexers and the controller", async () => {
    const { before, after } = await estimate(sums, twoAdders);
    // Two adders, and registers for %x, %y and the result.
    const common = { units: { count: 2, area: 16 }, registers: { count: 3, bits: 24, area: 12 } };
    // Two adders have two left sources, and three right ones: one multiplexer, a third of whose inputs are no constant.
    expect(before.area).toMatchObject({ ...common, multiplexers: { count: 1, area: 4 / 3 } });
    // The binder puts %x and %z on one adder: two multiplexers, and one of their four inputs is a constant.
    expect(after.area).toMatchObject({ ...common, multiplexers: { count: 2, area: 4 + 2 } });
    // Three flip-flops of 12 transistors, and three gates of 6: s0 with ap_start, s0 without it, and the ways into s0.
    expect(after.area.total).toBe(16 + 12 + 6 + 54 / 24);
  });

  it("gives each unlimited combinational operation a unit of its own", async () => {
    const { before, after } = await estimate(sums);
    for (const it of [before, after])
      expect(it.area).toMatchObject({ units: { area: 24 }, multiplexers: { count: 0 } });
  });

  it("lays out the controller as standard cells and as a PLA", async () => {
    // Three states take 2 bits. Bit 0 has terms of 3 and 2 literals: 2·5 + 4·2 + 2 = 20. Bit 1 has one of 3: 12. Three
    // enables and four selects have one of 2: 7·10. The state register has 2·12. Eq. 3.7 as printed would give 136.
    // The height is 10 + 2·(2·(2 + 1) + 2). The PLA has 3 inputs, 9 outputs and 5 terms: (12·3 + 10) by (20 + 5).
    const { after } = await estimate(sums, { ...twoAdders, layout });
    expect(after.area.controllers).toMatchObject([
      { transistors: 126, standardCells: { width: 126, height: 26, area: 3276 }, pla: { width: 46, height: 25 } },
    ]);
  });

  it.each([
    [0, 8 * (10 + 2 * 2)],
    [1, 8 * (10 + 2 * 1)],
    [5, 8 * 10],
  ])("lays out the bit slices with %i tracks over the cells", async (overCellTracks, width) => {
    // A slice has (16 + 12 + 6)·24 / 8 = 102 transistors. The shared adder is on four nets, so no order has under two
    // tracks; the pin, the other adder, %y, the shared adder, %x and the result has two.
    const { after } = await estimate(sums, { ...twoAdders, layout: { ...layout, overCellTracks } });
    expect(after.area.slices).toEqual({
      ...{ bits: 8, transistorsPerSlice: 102, tracks: 2 },
      layout: { width, height: 102, area: width * 102 },
    });
  });

  it("counts one unit for exclusive instances", async () => {
    // Each side of the subtractor chooses %a or %b. Both inputs of the merge are then the subtractor's output.
    const { before, after } = await estimate(exclusive, { units: { sub: 1 } });
    for (const it of [before, after]) {
      expect(it.area).toMatchObject({ units: { kinds: { sub: { count: 1 } } }, multiplexers: { count: 2 } });
    }
    // Two subtractors need only the merge.
    expect((await estimate(exclusive)).after.area.multiplexers).toEqual({ count: 1, bits: 8, area: 4 });
  });

  it("gives an ALU the logic of each kind that it runs, unless the target has its area", async () => {
    const text = single("add").replace("return %x", "%y: i32 = shl %x, %b\nreturn %y");
    const units = { alu: 1 };
    expect((await estimate(text, { units })).after.area.units).toMatchObject({ count: 1, area: 32 + 96 });
    const kinds = { alu: { operations: [], delay: 1, area: 50 } };
    expect((await estimate(text, { units, kinds })).after.area.units.area).toBe(50);
  });

  it("counts an operation's several instances, and a value that arrives on one path only", async () => {
    const text = `module f(a: u8, c: u1) -> u8 top @f
      process @f -> i8
      ^entry(%a: i8, %c: i1):
        branch ^square if %c, ^join(%a)
      ^square:
        %x: i8 = mul %a, %a
        branch ^join(%x)
      ^join(%r: i8):
        %s: i8 = add %r, 1:i8
        return %s
      end
      machine @f(%a: i8, %c: i1) clock ap_clk
      ^s0:
        %x: i8 = mul %a, %a latency 1 from ^square[0]
        goto ^s1(%r: i8 = %x) when %c
        goto ^s1(%r: i8 = %a)
      ^s1:
        %s: i8 = add %r, 1:i8 from ^join[0]
        %t: i8 = add %r, 1:i8 from ^join[0]
        return %s when %c
        return %t
      end`;
    // Each of two adders takes %r from its register or from the multiplier, and the result takes either sum.
    const { before, after } = await estimate(text);
    for (const { area } of [before, after]) {
      expect(area).toMatchObject({ units: { area: 70 + 2 * 8 }, registers: { bits: 16 }, multiplexers: { count: 3 } });
    }
  });

  it("covers every machine and its memories", async () => {
    // %p and two results are stored. %p comes from the pin or from g's result. The memory has 32 bits at 1/64.
    expect((await estimate(calling)).after.area).toMatchObject({
      registers: { bits: 24 },
      multiplexers: { count: 1 },
      memories: { count: 1, bits: 32, area: 0.5 },
      controllers: [
        { name: "f", states: 4, conditions: 2 },
        { name: "g", states: 3, conditions: 1 },
      ],
    });
  });
});

describe("delay", () => {
  it("times the multiplexers that the scheduler allowed for, and then those that the binding has", async () => {
    const { before, after } = await estimate(sums, twoAdders);
    const start = "register 0.5, control 0.8, multiplexer 1.4, unit 2.6";
    expect(arrivals(before.delay)).toBe(`${start}, multiplexer 2.9, setup 3`);
    // No register has two sources. A control register takes the 0.3 of control logic off the path.
    expect(arrivals(after.delay)).toBe(`${start}, setup 2.7`);
    expect(after.delay).toMatchObject({ period: 2.7, slack: 7.3, withControlRegister: 2.4, topological: null });
    expect(after.delay.steps[3]).toMatchObject({ state: "s0", location: { file: "f.ir", line: 5 } });
  });

  it("follows a guard into a shared unit and through a merge", async () => {
    // Compare 1.1, multiplexer 0.6, subtract 1.2, merge 0.6. With a status register, the path starts at the controller.
    const { after } = await estimate(exclusive, { units: { sub: 1 } });
    expect(arrivals(after.delay)).toBe("pin 0.5, unit 1.6, multiplexer 2.2, unit 3.4, multiplexer 4, setup 4.1");
    expect(after.delay).toMatchObject({ withStatusRegister: 3.3, withControlRegister: 3 });
  });

  it("ends a condition's path in the next-state logic, or at a status register", async () => {
    const text = `module f(a: u8) top @f
      process @f
      ^entry(%a: i8):
        branch ^wait
      ^wait:
        %c: i1 = ult %a, 5:i8
        branch ^wait if %c, ^exit
      ^exit:
        return
      end`;
    const { after } = await estimate(text);
    expect(arrivals(after.delay)).toBe("pin 0.5, unit 1.6, next-state 1.9, setup 2");
    expect(after.delay.withStatusRegister).toBe(1.7);
  });

  it("starts a path at a memory's word", async () => {
    expect(arrivals((await estimate(calling)).before.delay)).toBe("memory 1.8, multiplexer 2.1, setup 2.2");
  });

  it.each([
    // 20 ns take three budgets of 8.8, and leave 2.4 for the last cycle.
    ["add", { add: { delay: 20 } }, "register 0.5, unit 2.9, setup 3"],
    // The first stage takes 6.5, and no multiplexer is needed.
    ["mul", {}, "pin 0.5, unit 7, setup 7.1"],
    // A step takes 2.4, and ends in the multiplexer of the divider's register.
    ["udiv", {}, "pin 0.5, unit 2.9, multiplexer 3.2, setup 3.3"],
  ])("times one cycle of a slow %s", async (opcode, kinds, path) => {
    expect(arrivals((await estimate(single(opcode), { kinds })).after.delay)).toBe(path);
  });

  it("gives a wide multiplexer more levels", async () => {
    const lines = [3, 4, 5].map((amount, index) => `%v${index + 1}: i8 = add %v${index}, ${amount}:i8`);
    const exits = ["goto ^s1", "goto ^s2", "return %v3"];
    const text = `module f(a: u8) -> u8 top @f\nprocess @f -> i8\n^e(%v0: i8):\n${lines.join("\n")}\nreturn %v3\nend
      machine @f(%v0: i8) clock ap_clk
      ${lines.map((line, index) => `^s${index}:\n${line} from ^e[${index}]\n${exits[index]}`).join("\n")}
      end`;
    // Three constants need two levels of 2:1: 0.5 + 0.3 + 2·0.6 + 1.2 + 0.1.
    const { before, after } = await estimate(text, {
      clock: 3.6,
      units: { add: 1 },
      multiplexers: { 2: { delay: 0.6, area: 4 }, 3: { delay: 1.2, area: 8 }, 4: { delay: 1.2, area: 12 } },
    });
    expect(before.delay.slack).toBe(0);
    expect(after.delay).toMatchObject({ period: 3.3, slack: 0.3 });
  });

  it("tells a path that only sharing makes from those that the states use", async () => {
    const lines = ["%w: i8 = add %a, %b", "%x: i8 = sub %w, %a", "%y: i8 = sub %x, %b", "%z: i8 = xor %y, %a"];
    const [w, x, y, z] = lines.map((line, index) => `${line} from ^e[${index}]`);
    const text = `module f(a: u8, b: u8) -> u8 top @f
      process @f -> i8\n^e(%a: i8, %b: i8):\n${lines.join("\n")}\nreturn %z\nend
      machine @f(%a: i8, %b: i8) clock ap_clk\n^s0:\n${w}\n${x}\ngoto ^s1\n^s1:\n${y}\n${z}\nreturn %z\nend`;
    const { before, after } = await estimate(text, { units: { sub: 1 } });
    // State s0 has 0.5 + 1.2 + 0.6 + 1.2 + 0.1. The subtractor also leads to the 0.6 of the xor in s1.
    expect(after.delay.period).toBe(3.6);
    expect(arrivals(after.delay.topological)).toBe("pin 0.5, unit 1.7, multiplexer 2.3, unit 3.5, unit 4.1, setup 4.2");
    expect(after.delay.topological?.steps.map(({ state }) => state).join()).toBe("s0,s0,s0,s1,s1,s1");
    expect(before.delay.topological).toBeNull();
  });

  it("adds the wires' delays", async () => {
    // The stack is the pins, the adder (24 µm high) and the result (12 µm). The pin's wire is 12 µm to the adder's
    // middle: (1000 + 120) Ω · (12 + 88) fF = 0.112 ns. The sum's is 18 µm: (1000 + 180) Ω · (18 + 88) fF = 0.12508 ns.
    const wire = { resistance: 10, capacitance: 1, driverResistance: 1000, loadCapacitance: 88 };
    const wiresOf = async (adder: number): Promise<number[]> => {
      const { after } = await estimate(single("add"), { layout, wire, clock: 100, kinds: { add: { delay: adder } } });
      return after.delay.steps.filter(({ kind }) => kind === "wire").map((step) => step.delay);
    };
    expect(await wiresOf(50)).toEqual([0.112, 0.12508]);
    // Behind a fast adder, the result's enable is later. It crosses 32·(10 + 2·2) = 448 µm of slices, and half of a
    // square controller of 36 by 22: 504.285 µm in all. With 32 loads: 6042.85 Ω · 3320.285 fF = 20.064 ns.
    expect(await wiresOf(1)).toEqual([expect.closeTo(20.064, 3)]);
  });
});

describe("power", () => {
  it("switches half the gates, unless it is told the activity", async () => {
    // An area of 36.25 is 870 transistors, or 217.5 gates. 0.05 pJ · 108.75 · 100 MHz = 0.54375 mW, and a gate takes
    // 0.2 ns.
    const { after } = await estimate(sums, twoAdders);
    expect(after.power()).toMatchObject({ gates: 217.5, switching: 108.75, frequency: 100 });
    expect(after.power().dynamic).toBeCloseTo(0.54375, 9);
    expect(after.power().powerDelayProduct).toBeCloseTo(0.10875, 9);
    expect(after.power({ activity: 0.1 }).dynamic).toBeCloseTo(0.10875, 9);
    expect(() => after.power({ activity: 2 })).toThrow('"activity"');
  });
});

describe("the views", () => {
  const show = async (analysis: string) =>
    analyze(
      parseIr(`wavestep 1\n${sums}`, "f.ir"),
      await configure({ target: round(twoAdders), binder: "first-fit-binder" }),
      { analysis },
    );

  it.each([
    ["area", /multiplexers, as 2:1 equivalents +1\.33 \(1\) +6 \(2\)/, { after: { total: 36.25 } }],
    ["delay", /clock period +3\.00 +2\.70/, { before: { period: 3 }, after: { period: 2.7 } }],
    ["power", /gates +\d+ +218\n/, { after: { gates: 217.5 } }],
  ])("show the %s before and after binding", async (analysis, line, data) => {
    expect(await show(analysis)).toMatchObject({ text: expect.stringMatching(line), data });
  });

  it("list and draw the critical path with its source lines", async () => {
    const { text, drawing } = await show("delay");
    expect(text).toMatch(/2\.60 +1\.20 +unit +add0: add +s0 +f\.ir:5/);
    expect(drawing).toMatch(/label="unit: add0: add\ns0, f\.ir:5[:\d]*\n\+1\.20 = 2\.60 ns"/);
  });
});
