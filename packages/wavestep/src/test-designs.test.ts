import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { schedulers } from "@wavestep/schedulers";
import { requireTool, stressTargets, withFiles } from "@wavestep/testing";
import { describe, expect, it } from "vitest";
import { configure, loadSource, readCalls, simulate, synthesise, verify } from "./index.js";

const folder = fileURLToPath(new URL("../../../test-designs/", import.meta.url));
const names = readdirSync(folder).flatMap((file) => (file.endsWith(".c") ? [file.slice(0, -2)] : []));
const answers = JSON.parse(readFileSync(`${folder}known-answers.json`, "utf8"), (key, value) =>
  typeof value === "number" ? BigInt(value) : value,
);

const large = ["rv32", "aes128", "sha256", "packet-parser"];

/** Those that search get little time, which makes their schedules no less legal. */
const hurried = { ilp: { timeLimit: 0.1 }, annealing: { effort: 50 } };
const otherSchedulers = schedulers.map(({ name }) => name).filter((name) => name !== "list" && name !== "external");

async function build(name, target, scheduler, pipeline) {
  const source = await loadSource([`${folder}${name}.c`]);
  const synthesis = await synthesise(
    source.design(),
    await configure({ pipeline, target, scheduler, schedulerOptions: hurried[scheduler] }),
  );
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
    const { source, hdl, calls } = await build(name, undefined, undefined, pipeline);
    expect((await verify(source, hdl, calls)).mismatch).toBeUndefined();
  });

  // The large designs share the schedulers out among them.
  const turn = large.indexOf(name);
  it.each(otherSchedulers.filter((_, index) => turn < 0 || index % large.length === turn))(
    "matches its source when %s schedules it",
    async (scheduler) => {
      const targets = Object.values(stressTargets).slice(0, 3);
      const target = targets[(names.indexOf(name) + otherSchedulers.indexOf(scheduler)) % targets.length];
      const { source, hdl, calls } = await build(name, target, scheduler);
      expect((await verify(source, hdl, calls)).mismatch).toBeUndefined();
    },
  );

  describe.each(["no limits", "one unit of each kind"])("with %s", (limits) => {
    it("matches its source in Icarus", async ({ skip }) => {
      requireTool("iverilog", skip);
      const { source, hdl, calls, report } = await build(name, stressTargets[limits]);
      expect((await verify(source, hdl, calls, { simulator: "icarus" })).mismatch).toBeUndefined();
      if (limits !== "no limits") expect(Math.max(...Object.values(report.units))).toBe(1);
    });

    it("has no latch and no combinational loop in Yosys", async ({ skip }) => {
      requireTool("yosys", skip);
      const { hdl } = await build(name, stressTargets[limits]);
      const script = "read_verilog design.v; proc; opt_clean; check -assert; stat";
      const log = await withFiles({ "design.v": hdl.text }, (pathOf) =>
        execFileSync("yosys", ["-p", script], { cwd: pathOf("."), encoding: "utf8", maxBuffer: Infinity }),
      );
      expect(log).toMatch(/^ +\$dff /m);
      expect(log).not.toMatch(/^ +\$a?dlatch/m);
    });
  });
});
