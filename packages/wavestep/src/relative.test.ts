import { fileURLToPath } from "node:url";
import { sdcConstraints } from "@wavestep/backends";
import { cellInputs, Chance, driversOf, loadTarget } from "@wavestep/ir";
import { driveNetlist } from "@wavestep/simulator";
import { requireTool, withFiles } from "@wavestep/testing";
import { describe, expect, it } from "vitest";
import { configure, loadSource, readCalls, synthesise, verify } from "./index.js";

const folder = fileURLToPath(new URL("../../../test-designs/relative/", import.meta.url));
const twoPhases = `${folder}two-phases.target.json`;
const simulators = [
  ["icarus", "iverilog", "verilog"],
  ["ghdl", "ghdl", "vhdl"],
];

async function design(name) {
  const source = await loadSource([`${folder}${name}.c`]);
  return { source, calls: readCalls(`${folder}${name}.inputs.json`, source.design().signature) };
}

function program(text, top, ...calls) {
  return withFiles({ "f.c": text }, async (pathOf) => ({ source: await loadSource([pathOf("f.c")], { top }), calls }));
}

async function run({ source, calls }, settings = {}, simulator = "builtin") {
  const synthesis = await synthesise(source.design(), await configure({ pipeline: "matisse", ...settings }));
  const { mismatch, outcomes } = await verify(source, synthesis.hdl, calls, { simulator });
  expect(mismatch).toBeUndefined();
  const tuples = synthesis.report.figures.statementBlocks?.flatMap(({ statements }) => statements) ?? [];
  const threads = tuples.filter(({ thread }) => thread);
  return { ...synthesis, tuples, threads, cycles: outcomes.map(({ cycles }) => cycles) };
}

const samples = `
int printf(const char *, ...);
int shared[8], own[8];
int nest(int n, int m) { int s = 0, i = 0; do { int j = 0; do { if (j & 1) s ^= i; } while (++j != m); } while (++i != n); return s; }
int skip(int n) { int s = 1; if (n > 0) { while (n != 1) { s ^= n; n--; } } return s; }
int store(int n) { int s = 0; for (int i = 0; i < n; i++) shared[i & 7] = i; for (int i = 0; i < n; i++) s += shared[i & 7]; return s; }
int print(int n) { for (int i = 0; i < n; i++) printf("a"); for (int i = 0; i < n; i++) printf("b"); return n; }
int feed(int n) { int s = 0, t = 0; for (int i = 0; i < n; i++) s += i; for (int i = 0; i < s; i++) t += i; return t; }
int inner(int n) {
  int s = 0;
  for (int k = 0; k < n; k++) {
    if (k & 1) for (int i = 0; i < k; i++) own[i & 7] += shared[i & 7] + i;
    for (int i = 0; i < n; i++) { if (i == 5) break; s += shared[i & 7] + k; }
  }
  return s + own[1];
}
int bottom(int n) {
  int s = 0, t = 1, k = 0;
  do { for (int i = 0; i < k; i++) s += i; } while (++k < n);
  do t += t; while (t < n);
  return s + t;
}
int wound(int n) {
  int s = 0;
  for (int i = 0; i < n; i++) {
#pragma HLS pipeline II=2
    if (own[i & 7] * n > 40) break;
    own[(i + 3) & 7] = i;
    s += i * i * n;
  }
  return s;
}
int arms(int n) {
  int s = 3;
  do {
    if (n & 1) s = ((s * n + 5) ^ n) * s;
    else s = (s * s) ^ n;
  } while (--n > 0);
  return s;
}`;
const counts = [0n, 1n, 2n, 3n, 9n].map((n) => ({ n }));

describe("relative scheduling", () => {
  it.for(simulators)("overlaps two loops of data-dependent length, in %s", async ([simulator, tool, hdl], { skip }) => {
    requireTool(tool, skip);
    const { threads, cycles } = await run(await design("two-loops"), { hdl }, simulator);
    expect(threads).toMatchObject([{ statement: "loop", line: 3, references: [], delay: "unbounded" }]);
    // Each loop takes a cycle for each iteration and one for its last test. The split and the join add one each to the thread.
    const [subtractions, collatzSteps] = [
      [2, 99, 0, 11],
      [111, 8, 0, 19],
    ];
    expect(cycles).toEqual(subtractions.map((count, call) => Math.max(count + 3, collatzSteps[call] + 1)));
  });

  it("gives each statement its references and offset, and each thread its own callee", async () => {
    const { tuples, report } = await run(await design("three-calls"), { target: { kinds: { mul: { latency: 2 } } } });
    const calls = tuples.filter(({ statement }) => statement === "gcd").slice(0, 4);
    expect(calls.map(({ references }) => references.map((index) => tuples[index].line))).toEqual([
      [],
      [],
      [],
      [12, 13],
    ]);
    expect(calls.map(({ offset }) => offset)).toEqual([0, 0, 0, 2]);
    expect(report.machines.filter(({ name }) => name.startsWith("gcd"))).toHaveLength(3);
  });

  it.each(["store", "print", "feed"])("keeps loops in order that are tied by a %s", async (top) => {
    expect((await run(await program(samples, top, ...counts))).threads).toEqual([]);
  });

  it("overlaps a conditional and a loop with two exits, inside a loop", async () => {
    expect((await run(await program(samples, "inner", ...counts))).threads).toMatchObject([{ statement: "branch" }]);
  });

  it("takes a loop that tests at its end as one statement", async () => {
    const { report, threads } = await run(await program(samples, "bottom", ...counts));
    expect(threads).toMatchObject([{ statement: "loop", references: [] }]);
    const [outermost] = report.figures.statementBlocks;
    expect(outermost.statements.filter(({ statement }) => statement === "loop")).toHaveLength(2);
  });

  it("spends no cycle on nesting, on entering or leaving a loop, or on skipping one", async () => {
    const sizes = [
      { n: 1n, m: 1n },
      { n: 3n, m: 4n },
      { n: 5n, m: 1n },
    ];
    expect((await run(await program(samples, "nest", ...sizes))).cycles).toEqual([1, 12, 5]);
    expect((await run(await program(samples, "skip", ...counts))).cycles).toEqual([1, 1, 2, 3, 9]);
  });
});

describe("hierarchical controllers", () => {
  const uncollapsed = { controller: { collapsing: "none" } };
  const forms = [{ controller: { style: "flat" } }, {}, { controller: { collapsing: "sharing" } }];

  it.each(["inner", "wound"])("have the same pins in every cycle, flat, collapsed or not, for %s", async (top) => {
    const subject = await program(samples, top, ...counts);
    const netlistOf = async (passOptions) =>
      (await run(subject, { passOptions, scheduler: "list", clock: 6 })).hdl.netlist;
    const [chance, oracle] = [new Chance(1), await netlistOf(uncollapsed)];
    const stimulus = Array.from({ length: 800 }, () => [BigInt(chance.integer(0, 1)), BigInt(chance.integer(0, 6))]);
    const expected = driveNetlist(oracle, [stimulus]);
    expect(expected.filter(([done]) => done).length).toBeGreaterThan(5);
    for (const form of forms) expect(driveNetlist(await netlistOf(form), [stimulus])).toEqual(expected);
  });

  async function armsWith(collapsing) {
    const settings = { passOptions: { controller: { collapsing } }, scheduler: "list", target: "unit" };
    return (await run(await program(samples, "arms", ...counts), settings)).hdl.netlist;
  }

  it("pass control between blocks only by start and done, and only from parent to child and back", async () => {
    const netlist = await armsWith("none");
    const drivers = driversOf(netlist);
    const crossings = netlist.cells.flatMap((cell) =>
      cellInputs(cell).flatMap((net) => {
        const [from, to] = [drivers.get(net)?.part, cell.part].map((part) => part?.replace("control.arms", "top"));
        const isHandshake = /\.(start|done|again)$/.test(net.name);
        return from && to && from !== to && isHandshake ? `${from} to ${to}: ${net.name.split(".").at(-1)}` : [];
      }),
    );
    expect([...new Set(crossings)].sort()).toEqual([
      "top to top.loop0: start",
      "top.arm0 to top.loop0: done",
      "top.arm1 to top.loop0: done",
      "top.loop0 to top.arm0: start",
      "top.loop0 to top.arm1: start",
      "top.loop0 to top: again",
      "top.loop0 to top: done",
    ]);
  });

  it("collapse a conditional's machines into one, which has the longer arm's states if it shares them", async () => {
    const ringsOf = ({ cells }) => cells.flatMap(({ kind, states }) => (kind === "controller" ? states.length : []));
    // The test takes a state, the arms 4 and 2, and the count 2. The return and `ap_done` are a ring of 2 after the loop.
    expect(ringsOf(await armsWith("none"))).toEqual([4, 2, 2, 2]);
    expect(ringsOf(await armsWith("connecting"))).toEqual([1 + 4 + 2 + 2, 2]);
    expect(ringsOf(await armsWith("sharing"))).toEqual([1 + 4 + 2, 2]);
  });
});

describe("phase clocks", () => {
  const clocksOf = ({ hdl }) => new Set(hdl.netlist.cells.flatMap(({ clock }) => clock?.name ?? []));
  const phases = [
    { name: "early", start: 0, width: 2 },
    { name: "late", start: 2, polarity: "low" },
  ];
  const target = { clocking: { pickets: 3, phases } };
  const clocks = [{ clock: "early", sync: true }, { clock: "late" }];

  it.for(simulators)("run two threads, in %s", async ([simulator, tool, hdl], { skip }) => {
    requireTool(tool, skip);
    const passOptions = { "relative-scheduling": { clocks } };
    const result = await run(await design("three-calls"), { target, hdl, passOptions }, simulator);
    expect(result.threads).toMatchObject(clocks);
    expect(clocksOf(result)).toEqual(new Set(["early", "late"]));
    expect(result.hdl.text).toMatch(/negedge ap_clk_late|falling_edge\(ap_clk_late\)/);
    const constraints = sdcConstraints(result.hdl, loadTarget(target));
    expect(constraints).toContain("create_clock -name ap_clk_early -period 30 -waveform {0 20}");
    expect(constraints).toContain("create_clock -name ap_clk_late -period 30 -waveform {0 20}");
  });

  it.for(simulators)("take the steps in turn, with a machine each, in %s", async ([simulator, tool, hdl], { skip }) => {
    requireTool(tool, skip);
    const passOptions = { controller: { steps: "phases" } };
    const settings = { pipeline: "textbook", target: twoPhases, hdl, passOptions };
    const {
      hdl: { netlist },
      report,
    } = await run(await design("two-loops"), settings, simulator);
    const machines = netlist.cells.filter(({ output }) => output?.name.match(/^state\.phi\d$/));
    expect(machines.map(({ clock }) => clock.name)).toEqual(["phi1", "phi2"]);
    expect(report.clocks[0].bits).toBeLessThan(report.clocks[1].bits + report.clocks[2].bits);
  });

  it("refuse steps on phases where a picket has none", async () => {
    const passOptions = { controller: { steps: "phases" } };
    await expect(run(await design("two-loops"), { target, passOptions })).rejects.toThrow(/a phase for each picket/);
  });
});
