import { withFiles } from "@wavestep/testing";
import { describe, expect, it } from "vitest";
import { configure, parseIr, readGraph, scheduleGraph, synthesise } from "wavestep";
import { round } from "../../../ir/test/targets.js";

async function run(body, settings = {}) {
  const result = await scheduleGraph(
    await withFiles({ "g.dot": `digraph {\n${body}\n}` }, (pathOf) => readGraph(pathOf("g.dot"))),
    settings,
  );
  const byName = (entries, valueOf = (value) => value) =>
    Object.fromEntries([...entries].map(([{ name }, value]) => [name, valueOf(value)]));
  return {
    ...result,
    start: byName(result.start),
    units: byName(result.units),
    selection: byName(result.selection, ({ kind }) => kind),
  };
}

describe("a graph's timing", () => {
  const products = "mul1; mul2; div1";

  it("runs divisions on the multiplier, which is not pipelined unless asked", async () => {
    const settings = { units: { mul: 1 }, latency: { mul: 2 } };
    expect(await run(products, settings)).toMatchObject({ latency: 6, units: { mul: 1 } });
    expect((await run(products, { ...settings, pipelined: ["mul"] })).latency).toBe(4);
    expect(await run(products, { ...settings, units: { mul: 1, div: 1 } })).toMatchObject({
      latency: 4,
      start: { div1: 0 },
    });
  });

  it("counts loads, stores, inputs and outputs as ordinary operations, and nothing for a nop", async () => {
    const body = "source -> {in1 load1 store1 out1 add1} -> sink";
    expect((await run(body)).latency).toBe(1);
    expect((await run(body, { units: { alu: 1 } })).latency).toBe(5);
    expect((await run(body, { units: { alu: 1 }, latency: { alu: 2 } })).latency).toBe(10);
  });

  it("gives each memory its own ports", async () => {
    expect((await run("node [label=load]; a, b, c [memory=x]; d, e [memory=y]")).start).toEqual({
      a: 0,
      b: 0,
      c: 1,
      d: 0,
      e: 0,
    });
  });

  it("takes limits from the file, for nodes that are timed in full and for the others alike", async () => {
    expect((await run('units="div=1"; div1; div2; mul1')).latency).toBe(2);
    expect((await run('units="memory.x=1"; node [label=load, memory=x]; a; b')).latency).toBe(2);
    expect(await run('units="mul=1"; a [label=mul, duration=2, unit=mul]; b, c [label=mul]; a -> c')).toMatchObject({
      latency: 4,
      units: { mul: 1 },
    });
  });

  it("times loads, and orders chains, as a design does", async () => {
    expect((await run("load1 -> add1", { target: "xc7" })).start).toEqual({ load1: 0, add1: 1 });
    expect((await run("and1 -> add1", { target: "xc7", units: { add: 1, logic: 1 } })).latency).toBe(2);
  });

  it("has no dependence that the graph does not, in the papers' model", async () => {
    const { problem } = await run("mul1 -> add1 -> add2", { latency: { mul: 2 } });
    expect(problem.dependences.map(({ from, to, lag }) => [from.name, to.name, lag])).toEqual([
      ["mul1", "add1", 2],
      ["add1", "add2", 1],
    ]);
  });

  it("breaks ties in the file's order", async () => {
    expect(
      (await run("add1; add2; mul1; mul2; mul1 -> add2; mul2 -> add1", { units: { mul: 1 } })).start,
    ).toMatchObject({ mul1: 0, mul2: 1 });
  });

  it("chains what fits in the clock", async () => {
    // A 32-bit adder takes 1.8 ns, and an 8-bit one 1.2 ns, of the 3.8 ns that the clock leaves.
    const settings = { target: round(), clock: 5 };
    expect((await run("add1 -> add2 -> add3", settings)).start).toEqual({ add1: 0, add2: 0, add3: 1 });
    expect((await run("node [bits=8]; add1 -> add2 -> add3", settings)).latency).toBe(1);
  });
});

it("has three bounds", async () => {
  // After the first addition, four multiplications share one unit for eight steps, and another addition follows.
  const { bounds, lowerBound } = await run("add1 -> {mul1 mul2 mul3 mul4} -> add2", {
    units: { mul: 1 },
    latency: { mul: 2 },
  });
  expect([bounds, lowerBound]).toEqual([{ criticalPath: 4, resource: 8, interval: 10 }, 10]);
});

it("says how soon a loop can repeat", async () => {
  const loop = (distance) => `add1 -> mul1 -> add2; add2 -> add1 [distance=${distance}]`;
  expect((await run(loop(1), { latency: { mul: 2 } })).repetition).toMatchObject({ interval: 4, lowerBound: 4 });
  expect((await run(loop(2), { latency: { mul: 2 } })).repetition).toMatchObject({ interval: 2, lowerBound: 2 });
  // At an interval of 2 the additions, at steps 0 and 2, would meet on their one adder.
  expect((await run(loop(4), { units: { add: 1 } })).repetition).toMatchObject({ interval: 3, lowerBound: 2 });
});

describe("distances", () => {
  const body = "add1 -> add2 -> add3 -> sub2; sub1 -> sub2 [max=1]; add1 -> mul1 [min=3]";

  it.each(["sdc", "ilp"])("are honoured by %s", async (scheduler) => {
    expect((await run(body, { scheduler })).start).toMatchObject({ sub1: 2, sub2: 3, mul1: 3 });
  });

  it("are refused by the others, and when they contradict the dependences", async () => {
    await expect(run(body)).rejects.toThrow(/g.dot:2:\d+: list cannot honour a maximum distance; use sdc or ilp/);
    await expect(run(`${body}; add1 -> sub2 [max=1]`, { scheduler: "sdc" })).rejects.toThrow(
      "sub2 cannot start within 1 steps of add1; the least possible is 3",
    );
  });

  it("hold in a design, through to its netlist", async () => {
    const text = `wavestep 1
      module f(a: u8, p: u8*, q: u8*) top @f
      output @p: i8 argument p
      output @q: i8 argument q
      process @f
      ^entry(%a: i8):
        write @p, %a {label: "request"}
        %x: i8 = udiv 200:i8, %a
        write @q, %x {after: "request", min: 2, max: 3}
        return
      end`;
    const configuration = await configure({ scheduler: "sdc" });
    const { binding } = await synthesise(parseIr(text, "f.ir"), configuration, { checkEach: { calls: [{ a: 7n }] } });
    const writes = binding.schedule.machines[0].states.flatMap(({ instances }, step) =>
      instances.some((it) => it.source.opcode === "write") ? [step] : [],
    );
    // The 8-bit division takes 9 cycles.
    expect(writes).toEqual([6, 9]);
  });
});

describe("module selection", () => {
  const slow = { operations: ["mul"], delay: 1, latency: 2, interval: "latency", area: 3 };
  const target = { extends: "unit", kinds: { mul: { area: 10 }, slow } };
  const under = (deadline, body) => run(body, { target, scheduler: "ilp", schedulerOptions: { deadline } });

  it("gives fast units to the critical path, and cheap ones to the rest", async () => {
    const body = "mul1 -> mul2; mul3";
    expect(await under(2, body)).toMatchObject({
      cost: 13,
      selection: { mul1: "mul", mul2: "mul", mul3: "slow" },
      optimal: false,
    });
    expect(await under(4, body)).toMatchObject({ cost: 6, units: { slow: 2 } });
    expect(await under(6, body)).toMatchObject({ cost: 3, units: { slow: 1 } });
    await expect(under(1, body)).rejects.toThrow("the least possible is 2");
  });

  it("uses fast and slow units together when the limits demand it, and claims no more than it knows", async () => {
    const kinds = { ...target.kinds, slow_add: { ...slow, operations: ["add"] } };
    const settings = {
      target: { ...target, kinds },
      units: { mul: 1, slow: 1, add: 1, slow_add: 1 },
      scheduler: "ilp",
    };
    const body = "mul1; mul2; mul3; add1; add2; add3";
    expect((await run(body, { ...settings, schedulerOptions: { deadline: 2 } })).latency).toBe(2);
    expect(await run(body, settings)).toMatchObject({ latency: 2, lowerBound: 1, optimal: false });
    await expect(run(body, { ...settings, schedulerOptions: { deadline: 1 } })).rejects.toThrow(
      "the least possible is between 1 and 2",
    );
  });

  it("keeps a fast unit that is needed anyway", async () => {
    expect((await under(3, "mul1 -> add1 -> add2; mul2")).units).toEqual({ mul: 1, add: 1 });
  });

  it("prefers one unit with two functions to two units", async () => {
    const both = { extends: "unit", kinds: { both: { operations: ["add", "sub"], delay: 1, area: 1.2 } } };
    expect((await run("add1 -> sub1", { target: both, schedulerOptions: { deadline: 2 } })).units).toEqual({ both: 1 });
  });

  it("reaches the hardware", async () => {
    const text = `wavestep 1
      module f(a: u8, b: u8) -> u8 top @f
      process @f -> i8
      ^entry(%a: i8, %b: i8):
        %x: i8 = mul %a, %a
        %y: i8 = mul %x, %b
        %z: i8 = mul %b, %b
        %r: i8 = sub %y, %z
        return %r
      end`;
    const configuration = await configure({ target, scheduler: "force-directed", schedulerOptions: { deadline: 3 } });
    const { report } = await synthesise(parseIr(text, "f.ir"), configuration, {
      checkEach: { calls: [{ a: 3n, b: 5n }] },
    });
    expect(report).toMatchObject({ units: { mul: 1, slow: 1, sub: 1 }, cycles: { most: 3 } });
  });
});

it.each([
  ["add1 -> add2\nadd2 -> add3\nadd3 -> add1", /g.dot:\d:1: the cycle add1 -> add2 -> add3 -> add1 has no distance/],
  ["add1 -> add1", /g.dot:2:1: the cycle add1 -> add1 has no distance/],
  ["a [label=mull]", /g.dot:2:1: the node a has the unknown operation "mull"; did you mean "mul"/],
  ["first [label=add]\nfirst -> frist", /g.dot:3:10: there is no node "frist"; did you mean "first"/],
  ["a [label=add, unit=mul]", /no unit of kind "mul" runs add/],
  ['add1 [label="+"]; add1 -> add11', /there is no node "add11"; did you mean "add1"/],
  ["mul1 [label=sqrt]", /unknown operation "sqrt"/],
  ['costs="mull=5"; mul1', /g.dot:2:1: there is no unit kind "mull"/],
  ["", /g.dot:1: the graph is empty/],
])("refuses the graph %j", async (body, message) => {
  await expect(run(body)).rejects.toThrow(message);
});
