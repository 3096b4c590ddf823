import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { binders } from "@wavestep/binders";
import { encodings } from "@wavestep/ir";
import { schedulers } from "@wavestep/schedulers";
import { checkAcceptance, requireTool, stressTargets } from "@wavestep/testing";
import { describe, expect, it } from "vitest";
import { configure, loadSource, readCalls, simulate, synthesise, verify } from "./index.js";

const folder = fileURLToPath(new URL("../../../test-designs/", import.meta.url));
const names = readdirSync(folder).flatMap((file) => (file.endsWith(".c") ? [file.slice(0, -2)] : []));
const answers = JSON.parse(readFileSync(`${folder}known-answers.json`, "utf8"), (key, value) =>
  typeof value === "number" ? BigInt(value) : value,
);

const large = ["rv32", "aes128", "sha256", "packet-parser"];

const small = names.filter((name) => !large.includes(name));
/** Those that search get little time, which makes their schedules no less legal. */
const hurried = { ilp: { timeLimit: 0.1 }, annealing: { effort: 50 } };
const otherSchedulers = schedulers.map(({ name }) => name).filter((name) => name !== "list" && name !== "external");

const binderNames = binders.filter(({ role }) => role === "binder").map(({ name }) => name);
const styles = ["merged", "separate", "units", "sliced"].flatMap((architecture) =>
  encodings.flatMap((encoding) => ["verilog", "vhdl"].map((hdl) => ({ architecture, encoding, hdl }))),
);

async function build(name, settings = {}) {
  const source = await loadSource([`${folder}${name}.c`]);
  const configuration = await configure({ ...settings, schedulerOptions: hurried[settings.scheduler] });
  const synthesis = await synthesise(source.design(), configuration);
  return { source, ...synthesis, calls: readCalls(`${folder}${name}.inputs.json`, synthesis.hdl.netlist.signature) };
}

describe.each(names)("%s", (name) => {
  it("gives its known answers, from the same bytes each time", async () => {
    const { hdl, calls } = await build(name);
    const known = answers.designs[name].calls;
    expect(simulate(hdl, calls.slice(0, known.length))).toMatchObject(known);
    expect((await build(name)).hdl.text).toBe(hdl.text);
  });

  it.each(["fast", "small", "xtractor"])("matches its source in the %s pipeline", async (pipeline) => {
    const { source, hdl, calls } = await build(name, { pipeline });
    expect((await verify(source, hdl, calls)).mismatch).toBeUndefined();
  });

  // The large designs share the schedulers out among them, but for wavesched, which takes too long on those.
  const turn = large.indexOf(name);
  it.each(otherSchedulers.filter((it, index) => turn < 0 || (index % large.length === turn && it !== "wavesched")))(
    "matches its source when %s schedules it",
    async (scheduler) => {
      const targets = Object.values(stressTargets).slice(0, 3);
      const target = targets[(names.indexOf(name) + otherSchedulers.indexOf(scheduler)) % targets.length];
      // The nine small designs take each scheduler through every binder.
      const place = turn < 0 ? small.indexOf(name) : turn;
      const binder = binderNames[(place + otherSchedulers.indexOf(scheduler)) % binderNames.length];
      const { source, hdl, calls } = await build(name, { target, scheduler, binder });
      expect((await verify(source, hdl, calls)).mismatch).toBeUndefined();
    },
  );

  it.for(["no limits", "one unit of each kind"])("matches its source in Icarus with %s", async (limits, { skip }) => {
    requireTool("iverilog", skip);
    const { source, hdl, calls, report } = await build(name, { target: stressTargets[limits] });
    expect((await verify(source, hdl, calls, { simulator: "icarus" })).mismatch).toBeUndefined();
    if (limits !== "no limits") expect(Math.max(...Object.values(report.units))).toBe(1);
  });

  // The designs share the styles out among them.
  it.for(styles.filter((_, index) => index % names.length === names.indexOf(name)))(
    "matches its source, and suits the tools, as %j",
    async (style, { skip }) => {
      for (const program of ["iverilog", "verilator", "yosys", "ghdl"]) requireTool(program, skip);
      const place = styles.indexOf(style);
      const { source, hdl, calls } = await build(name, {
        ...style,
        passOptions: place % 4 === 3 ? { vhdl: { standard: 2008 } } : {},
        target: stressTargets[place % 3 ? "no limits" : "one unit of each kind"],
        reset: place % 5 < 2 ? "asynchronous" : "synchronous",
        with: ["buses", "register-files", "port-registers"].filter((_, bit) => (place >> (bit + 1)) & 1),
      });
      await checkAcceptance(hdl);
      const simulator = style.hdl === "vhdl" ? "ghdl" : "icarus";
      expect((await verify(source, hdl, calls.slice(0, 3), { simulator })).mismatch).toBeUndefined();
    },
  );
});

it("agrees with the checker on the multiplexer of a register whose value may still be in flight", async () => {
  const { source, hdl, calls } = await build("rv32", { scheduler: "guarded-list", units: { alu: 1 }, clock: 5 });
  expect((await verify(source, hdl, calls)).mismatch).toBeUndefined();
});

it("agrees with the checker that a guard closes no loop through a read", async ({ skip }) => {
  for (const program of ["verilator", "yosys"]) requireTool(program, skip);
  const { source, hdl, calls } = await build("packet-parser", { scheduler: "loop-directed", binder: "clique-binder" });
  await checkAcceptance(hdl);
  expect((await verify(source, hdl, calls)).mismatch).toBeUndefined();
});
