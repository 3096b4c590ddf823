import { withFiles } from "@wavestep/testing";
import { describe, expect, it } from "vitest";
import { round } from "../../test/targets.js";
import { operationsOf } from "../behaviour/module.js";
import { parseIr } from "../text/parse.js";
import { UnitLibrary } from "./library.js";
import { loadTarget } from "./load.js";
import { multiplexerFigure } from "./schema.js";

function timing(operation, target = {}) {
  const module = parseIr(
    `wavestep 1\nmodule f(a: u48) top @f\nprocess @f\n^e(%a: i48):\n%r: i48 = ${operation}\nreturn\nend`,
    "f.ir",
  );
  return new UnitLibrary(loadTarget(round(target)), module).timing(operationsOf(module)[0]);
}

describe("timing", () => {
  it("interpolates between widths, and adds a multiplexer to a limited unit", () => {
    expect(timing("add %a, %a").delay).toBeCloseTo(2.2);
    expect(timing("add %a, %a", { units: { add: 1 } }).delay).toBeCloseTo(2.8);
  });

  it("gives an incrementer only the additions of its constants", () => {
    const target = { kinds: { inc: { operations: ["add", "sub"], constants: [1], delay: 1 } } };
    const kinds = ["add %a, 1:i48", "add 1:i48, %a", "sub %a, 1:i48", "sub 1:i48, %a", "add %a, 2:i48"];
    expect(kinds.map((operation) => timing(operation, target).kind)).toEqual(["inc", "inc", "inc", "sub", "add"]);
  });

  it("takes a constant shift for wiring", () => {
    expect(timing("shl %a, 3:i48")).toMatchObject({ delay: 0, latency: 0 });
    expect(timing("shl %a, %a").resource.name).toBe("shift");
  });

  it("gives a divider a cycle for each bit, and one to load", () => {
    expect(timing("srem %a, %a")).toMatchObject({ latency: 49, interval: 49, structure: "iterative" });
  });

  it("spreads logic that is slower than the clock over several cycles", () => {
    expect(timing("add %a, %a", { kinds: { add: { delay: 20 } } })).toMatchObject({
      latency: 3,
      interval: 3,
      structure: "multi-cycle",
    });
  });

  it.each(["xc7", "osu018"])("has time on %s for a memory of a million words", (name) => {
    const text = `wavestep 1\nmodule f(a: u20) top @f\nmemory @m: [1048576 x i8]\nprocess @f\n^e(%a: i20):\n%r: i8 = load @m, %a\nreturn\nend`;
    const module = parseIr(text, "f.ir");
    expect(new UnitLibrary(loadTarget(name), module).timing(operationsOf(module)[0]).latency).toBeLessThanOrEqual(2);
  });

  it("puts registers after a limited unit's multiplexer if its logic has no room beside that", () => {
    // The clock leaves 2.5 ns, for an adder of 2.2 and a multiplexer of 0.6.
    expect(timing("add %a, %a", { clock: 3.7 })).toMatchObject({ latency: 0 });
    expect(timing("add %a, %a", { clock: 3.7, units: { add: 1 } })).toMatchObject({ latency: 1, interval: 1 });
  });

  it("runs the kinds that are not named on the ALU", () => {
    expect(timing("sub %a, %a", { units: { alu: 2, add: 1 } }).resource).toMatchObject({ name: "alu", limit: 2 });
    expect(timing("add %a, %a", { units: { alu: 2, add: 1 } }).resource).toMatchObject({ name: "add", limit: 1 });
  });
});

describe("target files", () => {
  it("lays each over the one that it extends", async () => {
    const files = {
      "base/a.json": '{ "version": 1, "extends": "unit", "units": { "mul": 2, "add": 3 } }',
      "b.json":
        '{ "version": 1, "extends": "base/a.json", "units": { "mul": 1 }, "kinds": { "mul": { "latency": 2 } } }',
    };
    const target = await withFiles(files, (pathOf) => loadTarget(pathOf("b.json")));
    expect(target).toMatchObject({
      chaining: false,
      units: { mul: 1, add: 3 },
      kinds: { mul: { latency: 2, operations: ["mul"] } },
    });
  });

  it("lays the figures for estimates over each other one by one", () => {
    const target = loadTarget({ extends: "unit", estimates: { setup: 0.25 }, layout: { wirePitch: 3 } });
    expect(target.estimates).toEqual({ ...loadTarget("unit").estimates, setup: 0.25 });
    expect(target.layout).toEqual({ ...loadTarget("unit").layout, wirePitch: 3 });
  });

  it.each([
    ['{ "version": 1, "layout": { "wirePitch": 1 } }', '"layout.transistorPitch" in the target is missing'],
    [
      '{ "version": 1,\n"wire": { "resistance": 1, "capacitance": 1, "driverResistance": 1, "loadCapacitance": 1 } }',
      't.json:2:9: "wire" needs "layout"',
    ],
    ['{ "version": 1,\n"clok": 5 }', 't.json:2:9: the target has no option "clok"; did you mean "clock"?'],
    ['{ "version": 1, "units": { "mull": 1 } }', 't.json:1:36: there is no unit kind "mull"; did you mean "mul"?'],
    ['{ "version": 1, "clock": -1 }', 't.json:1:26: "clock" in the target is wrong'],
    ['{ "version": 2 }', "a later version needs a later Wavestep"],
    ['{ "clock": 5 }', '"version" in the target is missing'],
    ['{ "version": 1, "extends": "t.json" }', "this target extends itself"],
    ['{ "version": 1, "clock": 5, "clock": 6 }', '"clock" is given twice'],
    ['{ "version": 1 "clock": 5 }', "t.json:1:16: this is not valid JSON: comma expected"],
    ["[".repeat(5000), "the nesting is deeper than the limit of 256"],
  ])("refuses faulty file %$", async (text, message) => {
    await expect(withFiles({ "t.json": text }, (pathOf) => loadTarget(pathOf("t.json")))).rejects.toThrow(message);
  });
});

it("a multiplexer is no quicker for more inputs, where the rows of its table cross", () => {
  // The rows cross at 24 bits. At 40 they give 5 and 4.
  const multiplexers = { 2: { delay: { 8: 1, 16: 2 } }, 4: { delay: { 8: 2, 16: 2.5 } } };
  const delays = (width) => [2, 3, 4, 8].map((inputs) => multiplexerFigure({ multiplexers }, "delay", inputs, width));
  expect(delays(8)).toEqual([1, 1.5, 2, 4]);
  expect(delays(40)).toEqual([5, 5, 5, 5]);
});
