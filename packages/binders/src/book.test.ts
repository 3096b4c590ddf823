import { simulate } from "@wavestep/simulator";
import { describe, expect, it } from "vitest";
import { bind, print, scheduled } from "../test/designs.js";
import { partitionIntoCliques } from "./cliques/partition.js";
import { heaviestMatching } from "./matching.js";

// The examples of Gajski et al. 1992, chapter 8. The book does not count the multiplexer input by which a register
// gets its first value, so we take one off for each register that is also loaded later.

it("partitions the graph of §8.5.1 into two cliques, in the book's order", () => {
  const edges = ["1-3", "1-4", "2-3", "2-5", "3-4", "4-5"];
  const merges = [];
  const cliques = partitionIntoCliques({
    size: 5,
    areCompatible: (a, b) => edges.includes([a + 1, b + 1].sort().join("-")),
    merge: (a, b) => merges.push(`${a + 1}-${b + 1}`),
  });
  expect(merges).toEqual(["1-3", "1-4", "2-5"]);
  expect(cliques.map((clique) => clique.map((vertex) => vertex + 1).join(" "))).toEqual(["1 3 4", "2 5"]);
});

it("matches all of the second cluster of §8.5.3, however well the others like r5", () => {
  // The rows are v3, v5 and v7, and the columns r3, r4 and r5.
  const weights = [
    [undefined, undefined, 0],
    [1, 0, 9],
    [0, 1, 9],
  ];
  expect(Object.fromEntries(heaviestMatching(weights))).toEqual({ 0: 2, 1: 0, 2: 1 });
});

describe("the four additions of §8.3.5", () => {
  const text = scheduled(
    {},
    [["%e: i8 = add %a, %b", "%f: i8 = add %c, %d"], ["%h: i8 = add %f, %d", "%g: i8 = add %a, %e"], [print("g", "h")]],
    { a: 1, b: 2, c: 4, d: 8 },
  );
  const target = { extends: "unit", units: { add: 2 } };
  const crossed = { add0: ["e", "h"], add1: ["f", "g"] };
  const paired = { r0: ["a", "g"], r1: ["b", "e"], r2: ["c", "f"], r3: ["d", "h"] };

  it.each([
    [6, 2, { units: crossed, registers: { r0: ["a"], r1: ["b", "e", "g"], r2: ["c", "f", "h"], r3: ["d"] } }],
    [4, 4, { units: crossed, registers: paired }],
    [0, 4, { units: { add0: ["e", "g"], add1: ["f", "h"] }, registers: paired }],
  ])("need %i multiplexers", async (count, reloaded, pins) => {
    const { multiplexers, hdl } = await bind(text, "left-edge-binder", { pins, target });
    expect(multiplexers - reloaded).toBe(count);
    expect(simulate(hdl, [{}])[0].printed).toBe("4 20 ");
  });

  it("lose their last four by an exchange of two operations (§8.6)", async () => {
    const settings = { pins: { registers: paired }, target };
    expect((await bind(text, "left-edge-binder", settings)).onUnits).toEqual({ add0: "e h", add1: "f g" });
    const { multiplexers, onUnits } = await bind(text, "exchange-binder", settings);
    expect(Object.values(onUnits).sort()).toEqual(["e g", "f h"]);
    expect(multiplexers - 4).toBe(0);
  });

  it("keep them, with a note, if the budget is too small", async () => {
    const { multiplexers, report } = await bind(text, "exchange-binder", {
      pins: { registers: paired },
      target,
      budget: 1,
    });
    expect([multiplexers - 4, report.notes[0].text]).toEqual([4, "it ran out of budget before a local minimum"]);
  });

  it.each(["weighted-clique-binder", "matching-binder", "greedy-binder", "coloring-binder"])(
    "need none under %s, which weighs the wiring",
    async (binder) => {
      expect((await bind(text, binder, { pins: { registers: paired }, target })).multiplexers - 4).toBe(0);
    },
  );
});

describe("the five transfers of §8.2", () => {
  const text = scheduled(
    {},
    [
      ["%p: i8 = add %a, %b", "%q: i8 = add %c, %d"],
      ["%r: i8 = add %e, %f", "%s: i8 = add %b, %e", print("p", "q")],
      ["%t: i8 = add %r, %s"],
      [print("t")],
    ],
    { a: 1, b: 2, c: 4, d: 8, e: 16, f: 32 },
  );
  const pins = {
    units: { add0: ["p", "r", "t"], add1: ["q", "s"] },
    registers: { r1: ["a", "q", "r"], r2: ["b"], r3: ["c", "p", "t"], r4: ["d"], r5: ["e"], r6: ["f", "s"] },
  };

  it("need five multiplexers", async () => {
    expect((await bind(text, "left-edge-binder", { pins })).multiplexers - 3).toBe(5);
  });

  it("need four buses to read and two to write", async () => {
    const { report, hdl } = await bind(text, "left-edge-binder", { pins, after: ["buses"] });
    expect(report.figures.buses).toEqual({ read: 4, write: 2 });
    expect(simulate(hdl, [{}])[0].printed).toBe("3 12 66 ");
  });

  it("keep some wires where the buses are limited", async () => {
    const { report } = await bind(text, "left-edge-binder", { pins, after: [{ pass: "buses", limit: 2 }] });
    expect(report.figures.buses).toEqual({ read: 2, write: 2 });
    // The states read four, three and two values.
    expect(report.notes[0].text).toContain("3 of 9 reads keep their own wires");
  });

  it("fit one register file, if that has the ports of their busiest state", async () => {
    const filesWith = async (ports) =>
      (await bind(text, "left-edge-binder", { pins, after: [{ pass: "register-files", ...ports }] })).report.figures
        .registerFiles;
    // The first state loads all six, and the third reads five, two of them for the print.
    expect(await filesWith({ readPorts: 5, writePorts: 6 })).toEqual([{ words: 6, readPorts: 5, writePorts: 6 }]);
    expect(await filesWith({ readPorts: 2, writePorts: 2 })).toMatchObject([{ words: 2 }, { words: 2 }, { words: 2 }]);
    expect(await filesWith({ writePorts: 1 })).toEqual([]);
  });
});
