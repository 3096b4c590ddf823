import { simulateHdl } from "@wavestep/backends";
import { cellOutputs, parseIr } from "@wavestep/ir";
import { driveNetlist, simulate } from "@wavestep/simulator";
import { requireTool } from "@wavestep/testing";
import { describe, expect, it } from "vitest";
import { configure, synthesise } from "./index.js";

async function build(text, passes, target, before = []) {
  const pipeline = { version: 1, passes: [...before, "list", "first-fit-binder", ...passes, "verilog"] };
  return synthesise(parseIr(`wavestep 1\n${text.trim()}\n`, "design.ir"), await configure({ pipeline, target }));
}

/** Starts one call in cycle 0. Gives a function from a net's name to the cycles in which it is 1. */
function probe(netlist, cycles) {
  const nets = netlist.cells.flatMap(cellOutputs).filter(({ width }) => width === 1);
  const inputs = netlist.pins.filter(({ direction }) => direction === "input");
  const pins = [...inputs, ...nets.map((net) => ({ name: net.name, direction: "output", net }))];
  const stimulus = Array.from({ length: cycles }, (_, cycle) => inputs.map(() => BigInt(cycle === 0)));
  const rows = driveNetlist({ ...netlist, pins }, [stimulus]);
  return (name) => {
    const column = nets.findLastIndex((net) => net.name === name);
    expect(column, name).not.toBe(-1);
    return rows.flatMap((row, cycle) => (row[column] ? cycle : []));
  };
}

describe("Table 2, with a period of 4, edges at 1, 5, 9 and a reference time of 6", () => {
  const target = { extends: "unit", clocking: { pickets: 4, phases: [{ name: "c", start: 1, width: 2 }] } };
  const delay = Array.from({ length: 5 }, (_, at) => `  %v${at + 1}: i8 = add %v${at}, 1:i8`).join("\n");
  const design = (sync) => `
module late() -> u8 top @main
variable @seed: i8 = 3
process @main -> i8
^entry:
  %seed: i8 = read @seed
  %v0: i8 = add %seed, 1:i8
${delay}
  split @worker, %v5
  %r: i8 = join @worker
  return %r
end
process @worker -> i8 {clock: "c", sync: ${sync}}
^work(%x: i8):
  %y: i8 = add %x, %x
  %z: i8 = add %y, %x
  return %z
end`;

  it.for([
    [false, 6, 9],
    [true, 9, 13],
  ])("with sync %s, starts offset 0 at %i and offset 1 at %i", async ([sync, first, second], { skip }) => {
    const { hdl } = await build(design(sync), ["controller"], target);
    const { states, clock } = hdl.netlist.cells.find(({ name }) => name === "worker.state");
    const highIn = probe(hdl.netlist, 20);
    expect(clock.name).toBe("c");
    expect(highIn("worker.start")).toEqual([5]);
    expect([highIn("worker.due")[0], highIn(states[1].output.name)[0]]).toEqual([first, second]);

    // The second step lasts for a period, and the join for a cycle.
    requireTool("iverilog", skip);
    expect(await simulateHdl(hdl, [{}], "icarus")).toMatchObject([{ result: 27n, cycles: second + 4 + 1 }]);
  });

  it("loads a register only on its own clock", async () => {
    const { netlist } = (await build(design(false), ["controller"], target)).hdl;
    const wrong = { ...netlist.clocking.phases[0], start: 2 };
    const cells = netlist.cells.map((cell) =>
      cell.kind === "register" && cell.clock ? { ...cell, clock: wrong } : cell,
    );
    expect(simulate(netlist, [{}])).toMatchObject([{ result: 27n }]);
    expect(simulate({ ...netlist, cells }, [{}])).toMatchObject([{ result: 0n }]);
  });

  it("names a clock that the target lacks", async () => {
    await expect(build(design(false), ["controller"], "unit")).rejects.toThrow(
      /no phase clock "c"; it has no "clocking"/,
    );
  });
});

describe("Fig. 3, with a primary cycle of 4, phases at 0 and 2, and a reference time of 1", () => {
  const phases = [
    { name: "one", start: 0 },
    { name: "two", start: 2 },
  ];
  const target = { extends: "unit", clocking: { pickets: 4, phases } };
  const design = `
module events() -> u8 top @main
process @main -> i8
^entry:
  %second: i8 = mul 5:i8, 9:i8
  %first: i8 = xor 5:i8, 9:i8
  %r: i8 = sub %second, %first
  return %r
end`;
  const scheduling = (statements) => [{ pass: "relative-scheduling", statements }];

  // Without synchronisation, the event on the second phase comes first.
  it.for([
    [{ sync: false, offset: 0 }, 1, 1],
    [{ sync: false, offset: 1 }, 4, 2],
    [{ sync: true, offset: 0 }, 4, 6],
    [{ sync: true, offset: 2 }, 12, 14],
  ])("with %j, starts the statements at %i and %i", async ([timing, ...starts], { skip }) => {
    const statements = [
      { line: 6, clock: "one", ...timing },
      { line: 5, clock: "two", ...timing },
    ];
    const { hdl } = await build(design, ["controller"], target, scheduling(statements));
    const highIn = probe(hdl.netlist, 20);
    expect(["main.xor6.due", "main.mul5.due"].map((name) => highIn(name)[0])).toEqual(starts);
    requireTool("iverilog", skip);
    expect(await simulateHdl(hdl, [{}], "icarus")).toMatchObject([{ result: 45n - 12n }]);
  });
});

describe("10 iterations of latency 6", () => {
  const design = (interval) => {
    const at = (step) => (interval ? ` {step: ${step}}` : "");
    return `
module sum() -> u8 top @main
process @main -> i8
^entry:
  %r: i8 = call @loop
  return %r
end
process @loop -> i8
^entry:
  branch ^body(0:i8, 0:i8)
^body(%i: i8, %total: i8):${interval ? ` {interval: ${interval}}` : ""}
  %next: i8 = add %i, 1:i8${at(0)}
  %again: i1 = ult %next, 10:i8${at(1)}
  %a: i8 = add %next, 1:i8${at(1)}
  %b: i8 = add %a, 1:i8${at(2)}
  %c: i8 = add %b, 1:i8${at(3)}
  %d: i8 = add %c, 1:i8${at(4)}
  %new: i8 = add %total, %d${at(5)}
  branch ^body(%next, %new) if %again, ^exit
^exit:
  return %new
end`;
  };
  const hierarchical = [{ pass: "controller", style: "hierarchical" }];

  it("take 60 cycles one after another", async () => {
    const { hdl, binding } = await build(design(), hierarchical, "unit");
    const highIn = probe(hdl.netlist, 70);
    const body = binding.schedule.machines[1].states.filter(({ instances }) => instances.length > 0);
    expect(body.flatMap(({ name }) => highIn(`in.loop.${name}`))).toHaveLength(60);
  });

  it("take 24 at an interval of 2, on a ring of 2 states that is done 4 cycles after its flush", async ({ skip }) => {
    const { hdl, binding } = await build(design(2), hierarchical, "unit");
    const highIn = probe(hdl.netlist, 30);
    const busy = highIn("loop.state.busy");
    expect(busy).toHaveLength(24);
    expect(hdl.netlist.cells.find(({ name }) => name === "loop.state.ring").states).toHaveLength(2);
    expect(busy.at(-1) - (highIn("loop.state.flushed")[0] - 1)).toBe(4);

    const states = binding.schedule.machines[1].states;
    const atOffset5 = states.filter(({ instances }) => instances.some(({ source }) => source.result.name === "new"));
    const cycles = atOffset5.flatMap(({ name }) => highIn(`in.loop.${name}`));
    expect(cycles).toHaveLength(10);
    expect(highIn("in.loop.state.1")).toEqual(expect.arrayContaining(cycles));

    // The sum of 5 to 14. The caller takes a cycle before the loop, and one after it.
    requireTool("iverilog", skip);
    expect(await simulateHdl(hdl, [{}], "icarus")).toMatchObject([{ result: 95n, cycles: 24 + 2 }]);
  });
});
