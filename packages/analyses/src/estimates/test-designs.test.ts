import { fileURLToPath } from "node:url";
import { AnalysisCache } from "@wavestep/pass-manager";
import { stressTargets } from "@wavestep/testing";
import { describe, expect, it } from "vitest";
import { configure, loadSource, synthesise } from "wavestep";
import { round } from "../../../ir/test/targets.js";
import { area, delay } from "./index.js";

const folder = fileURLToPath(new URL("../../../../test-designs/", import.meta.url));

describe.each(["bubble-sort", "diffeq", "packet-parser"])("%s", (name) => {
  it.each(Object.entries(stressTargets))("agrees with the checker and the netlist with %s", async (_, changes) => {
    // With multiplexers of one level, as the checker has them, what it accepts must meet the clock.
    const configuration = await configure({
      target: round({ ...changes, multiplexers: { 2: { delay: 0.6, area: 1 } } }),
      binder: "first-fit-binder",
    });
    const source = await loadSource([`${folder}${name}.c`]);
    const { binding, hdl, report } = await synthesise(source.design(), configuration);
    const { analyse } = new AnalysisCache(configuration.pipeline.target);
    expect(analyse(delay, binding.schedule).slack).toBeGreaterThanOrEqual(0);
    expect(analyse(delay, binding).slack).toBeGreaterThanOrEqual(0);

    const { units, registers, memories } = analyse(area, binding);
    const counts = Object.entries(units.kinds).map(([kind, { count }]) => [kind, count]);
    expect(Object.fromEntries(counts)).toEqual(report.units);
    expect(memories.bits).toBe(report.memories.reduce((bits, { width, depth }) => bits + width * depth, 0));
    const storage = hdl.netlist.cells
      .filter((cell) => cell.kind === "register")
      .filter(({ output }) => !/\.(stage\d+|operand|divisor|remainder|quotient|\w+_sign)$/.test(output.name));
    expect(registers.bits).toBe(storage.reduce((bits, { output }) => bits + output.width, 0));
  });
});
