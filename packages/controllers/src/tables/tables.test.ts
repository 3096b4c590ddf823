import { Chance, encodings } from "@wavestep/ir";
import { requireTool } from "@wavestep/testing";
import { describe, expect, it } from "vitest";
import { synthesiseTable } from "wavestep";
import { firstDeparture } from "./equivalence.js";
import { parseKiss2, printKiss2 } from "./kiss2.js";
import { minimizeTable } from "./minimize.js";

const parse = (...lines) => parseKiss2(lines.join("\n"), "t.kiss2");

/** It gives 1 after 1, 0, 1. It remembers three inputs in eight states, where three states would do. */
const detector = parse(
  ".i 1",
  ".o 1",
  ".r s0",
  ...[0, 1, 2, 3, 4, 5, 6, 7].flatMap((past) =>
    [0, 1].map((bit) => `${bit} s${past} s${(2 * past + bit) % 8} ${Number((2 * past + bit) % 8 === 5)}`),
  ),
);

describe("KISS2", () => {
  it("reads comments, names, codes and rows for any state, and writes them back", () => {
    const table = parse(
      "# A toggle",
      ".i 2\r",
      ".o 1",
      ".ilb clear flip",
      ".r off",
      "1- * off 0",
      "01\ton  off - # either",
      "01 off on 1",
      "00 on * 1",
      ".code off 0",
      ".code on 1",
      ".e",
    );
    const written = [".i 2", ".o 1", ".ilb clear flip", ".p 5", ".s 2", ".r off", "1- off off 0", "01 off on 1"];
    written.push("1- on off 0", "01 on off -", "00 on * 1", ".code off 0", ".code on 1", ".e", "");
    expect(printKiss2(table)).toBe(written.join("\n"));
    expect(printKiss2(parse(...written))).toBe(written.join("\n"));
  });

  it.each([
    ["0 a a 1\n1 a b", "t.kiss2:4: a row has the inputs, the state, the next state and the outputs"],
    ["00 a a 1", "t.kiss2:3: this row has 2 inputs, but .i says 1"],
    ["0 a a x", 't.kiss2:3: the outputs "x" may have only 0, 1 and -'],
    ["- a a 1\n1 a b 1", "t.kiss2:4: this row contradicts line 3"],
    [".s 2\n0 a a 1", "t.kiss2:3: .s says 2, but there are 1 states"],
    [".r b\n0 a a 1", "t.kiss2:3: .r must name a state"],
    [".i 1", "t.kiss2:3: .i is given twice"],
    [".names", "t.kiss2:3: KISS2 has no .names"],
    ["0 a b 1\n.code a 0\n.code b 0", "t.kiss2:5: each state needs one code of its own"],
    ["", "the table names no state"],
  ])("refuses %j", (rest, message) => {
    expect(() => parse(".i 1", ".o 1", rest)).toThrow(message);
  });
});

describe("minimisation", () => {
  it("leaves a sequence detector its three states", () => {
    const { table, lowerBound, standIns } = minimizeTable(detector);
    expect([table.states.length, lowerBound]).toEqual([3, 3]);
    expect(firstDeparture(detector, table, standIns)).toBeUndefined();
  });

  it("lets classes overlap where that saves a state", () => {
    // With its output at 0 or at 1, b is like neither a nor c. As it is, it can be in a class with each.
    const rows = ["0 a a 0", "1 a c 0", "0 b b 0", "1 b b -", "0 c b 0", "1 c a 1"];
    const { table } = minimizeTable(parse(".i 1", ".o 1", ...rows));
    expect(table.states).toHaveLength(2);
    for (const output of ["0", "1"])
      expect(minimizeTable(parse(".i 1", ".o 1", ...rows.with(3, `1 b b ${output}`))).table.states).toHaveLength(3);
  });

  /** Whether any complete machine of this size has, for each state of the table, one that does all that it specifies. */
  function canDoWith(count, { states, rows }) {
    return Array.from({ length: (2 * count) ** (2 * count) }).some((_, code) => {
      const entry = (own, input) => Math.floor(code / (2 * count) ** (2 * own + Number(input))) % (2 * count);
      let able = states.flatMap((state) => Array.from({ length: count }, (_, own) => `${state} ${own}`));
      for (let before = Infinity; able.length < before;) {
        before = able.length;
        able = able.filter((pair) => {
          const [state, own] = pair.split(" ");
          const obeys = ({ input, next, output }) =>
            output !== `${1 - (entry(own, input) & 1)}` &&
            (!next || able.includes(`${next} ${entry(own, input) >> 1}`));
          return rows.filter((row) => row.state === state).every(obeys);
        });
      }
      return states.every((state) => able.some((pair) => pair.startsWith(`${state} `)));
    });
  }

  it("finds the fewest states that brute force does, on tables with gaps", () => {
    const sizes = new Set();
    for (let seed = 0; seed < 40; seed++) {
      const [chance, names] = [new Chance(seed), [..."abcde"]];
      const row = (state, input) => `${input} ${state} ${chance.pick([...names, "*"])} ${chance.pick([..."01--"])}`;
      const original = parse(".i 1", ".o 1", ...names.flatMap((state) => [row(state, 0), row(state, 1)]));
      const { table, standIns, lowerBound } = minimizeTable(original);
      const { length } = table.states;
      expect([firstDeparture(original, table, standIns), lowerBound]).toEqual([undefined, length]);
      expect([1, 2].map((count) => canDoWith(count, original))).toEqual([length <= 1, length <= 2]);
      sizes.add(length);
    }
    expect([...sizes]).toEqual(expect.arrayContaining([2, 3]));
  });

  it("is caught out by the proof if any entry is wrong", () => {
    const { table, standIns } = minimizeTable(detector);
    for (const [index, row] of table.rows.entries()) {
      const next = table.states.find((state) => state !== row.next);
      for (const change of [{ next }, { next: undefined }, { output: "-" }, { output: `${1 - Number(row.output)}` }]) {
        const rows = table.rows.with(index, { ...row, ...change });
        expect(firstDeparture(detector, { ...table, rows }, standIns)?.text).toMatch(/^in place of s\d/);
      }
    }
  });
});

describe("hardware", () => {
  it.each([
    ["binary", "00 01 10"],
    ["gray", "00 01 11"],
    ["one-hot", "001 010 100"],
  ])("has %s codes", async (encoding, codes) => {
    const { table } = await synthesiseTable(detector, { minimize: true, encoding });
    expect([...table.codes.values()].join(" ")).toBe(codes);
  });

  it.for([
    ["icarus", "iverilog"],
    ["ghdl", "ghdl"],
  ])("follows the table in %s", async ([simulator, program], { skip }) => {
    requireTool(program, skip);
    // Each of the 16 rows is reached, taken, and followed for six cycles.
    for (const encoding of encodings)
      expect((await synthesiseTable(detector, { encoding, simulator })).cycles).toBeGreaterThan(16 * 7);
  });
});
