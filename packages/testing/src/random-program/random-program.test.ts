import { describe, expect, it } from "vitest";
import { arithmetic, constant, negate, shift, typed } from "./arithmetic.js";
import { literal } from "./constants.js";
import { randomProgram } from "./index.js";
import { bitField, commonType, int8, int16, int32, int64, uint16, uint32, uint64 } from "./types.js";

const programs = Array.from({ length: 100 }, (_, seed) => randomProgram(seed));

const features: Record<string, RegExp> = {
  "signed char": /\bsigned char/,
  "unsigned short": /unsigned short/,
  "a 64-bit literal": /\dll\b/,
  division: / \/ /,
  remainder: /\) % /,
  "a variable shift": /(<<|>>) \(/,
  "a compound assignment": / \*= /,
  "?:": / \? /,
  "&&": / && /,
  "||": / \|\| /,
  "a short-circuited side effect": /(&&|\|\|) \(\w+ [-+^]?= /,
  else: /\} else \{/,
  "a switch that falls through": /falls through \*\/\s+case/,
  for: /for \(i\d+ = /,
  while: /^ *while \(/m,
  do: /do \{/,
  break: /\) break;/,
  continue: /\) continue;/,
  "a forward goto": /goto skip/,
  "a backward goto": /goto again/,
  "a goto into a loop": /goto (inside\d+);\s+for \([^]*\1:/,
  "an early return": /^ {4,}return/m,
  "a local array of rank 2": /^ +[a-z ]+ v\d+\[\d\]\[\d\] = \{/m,
  "a global array of rank 2": /^\w[a-z ]+ g\d+\[\d\]\[\d\] = \{/m,
  "a constant table": /const [a-z ]+ table\d+\[/,
  "a union": /\.m\d/,
  "a bit-field": /int f\d : \d+;/,
  "a static local": /^ +static /m,
  "a pointer into one of two objects": /\? &(\w+)\S* : &(?!\1)/,
  "a pointer in a global": /^\w.*\*g\d+ = &/m,
  "a pointer in a struct": /\*f\d;/,
  "a pointer comparison": /[=!]= &/,
  "a pointer that walks an array": /cursor\d+\+\+/,
  "a pointer parameter": /^static .*procedure\d+\(.*\*x\d/m,
  "a function called from several places": /(procedure\d+)\([^]*\1\([^]*\1\(/,
  memcpy: /^ +memcpy\(/m,
  memmove: /^ +memmove\(/m,
  memset: /^ +memset\(/m,
  printf: /^ +printf\(/m,
  "an output pointer": / top\(.*\*result\d/,
  "an array argument": / top\(.*array\d\[/,
};

const ranges: Record<string, [bigint, bigint]> = {
  "signed char": [-128n, 127n],
  "unsigned char": [0n, 255n],
  short: [-32768n, 32767n],
  "unsigned short": [0n, 65535n],
  int: [-(2n ** 31n), 2n ** 31n - 1n],
  unsigned: [0n, 2n ** 32n - 1n],
  "long long": [-(2n ** 63n), 2n ** 63n - 1n],
  "unsigned long long": [0n, 2n ** 64n - 1n],
};

/** Reads the inputs back from the source, so the check shares nothing with the generator. */
function declaredInputs(source: string, top: string): { name: string; type: string; lengths: number[] }[] {
  const parameters = new RegExp(` ${top}\\((.*)\\) \\{`).exec(source)?.[1]?.split(", ") ?? [];
  return parameters
    .filter((parameter) => !parameter.includes("*"))
    .map((parameter) => {
      const [, type = "", name = "", bounds = ""] = /^(?:const )?(.+) (\w+)(\[.*)?$/.exec(parameter) ?? [];
      return { name, type, lengths: bounds.match(/\d+/g)?.map(Number) ?? [] };
    });
}

describe("randomProgram", () => {
  it("gives the same program for the same seed", () => {
    expect(programs.map((_, seed) => randomProgram(seed))).toEqual(programs);
  });

  it("gives a different program for each seed", () => {
    expect(new Set(programs.map(({ source }) => source)).size).toBe(programs.length);
  });

  it.each(Object.entries(features))("writes %s", (_, pattern) => {
    expect(programs.filter(({ source }) => pattern.test(source)).length).toBeGreaterThanOrEqual(3);
  });

  it("uses no header, and no type whose size or sign depends on the target", () => {
    for (const { source } of programs) {
      expect(source.replace(/long long|signed char|const char \*/g, "")).not.toMatch(/#|\blong\b|\bchar\b/);
    }
  });

  it("gives every input of every call a value of its declared shape and range", () => {
    for (const { source, top, calls } of programs) {
      const inputs = declaredInputs(source, top);
      expect([2, 3]).toContain(calls.length);
      for (const call of calls) {
        expect(Object.keys(call)).toEqual(inputs.map(({ name }) => name));
        for (const { name, type, lengths } of inputs) {
          const [low, high] = ranges[type] ?? [1n, 0n];
          const values = [call[name] ?? []].flat();
          expect(Array.isArray(call[name])).toBe(lengths.length > 0);
          expect(values).toHaveLength(lengths.reduce((product, length) => product * length, 1));
          expect(values.filter((value) => value < low || value > high)).toEqual([]);
        }
      }
    }
  });

  it("grows with the number of statements", () => {
    const lineCount = (statements: number): number => randomProgram(1, { statements }).source.split("\n").length;
    expect(lineCount(300) - lineCount(0)).toBeGreaterThan(300);
  });

  it("rejects a bad seed or size", () => {
    expect(() => randomProgram(0.5)).toThrow(/seed/);
    expect(() => randomProgram(1, { statements: -1 })).toThrow(/statements/);
  });
});

describe("safe arithmetic", () => {
  it("follows the usual arithmetic conversions", () => {
    expect(commonType(uint16, int8)).toBe(int32);
    expect(commonType(int32, uint32)).toBe(uint32);
    expect(commonType(uint32, int64)).toBe(int64);
    expect(commonType(int64, uint64)).toBe(uint64);
  });

  it("stays signed only where the result must fit", () => {
    expect(arithmetic("*", typed("a", int16), typed("b", int16)).text).toBe("(a * b)");
    // 65535 * 65535 and (2^31 - 1) + 1 both overflow the int that their unsigned operands are promoted to.
    expect(arithmetic("*", typed("a", uint16), typed("b", uint16)).text).toBe("(int)((unsigned)a * b)");
    expect(arithmetic("+", typed("a", bitField(31, false)), constant(1n, int32)).text).toBe("(int)((unsigned)a + 1)");
    expect(negate(typed("a", int32)).text).toBe("(int)(-(unsigned)a)");
    expect(shift("<<", typed("a", int8), "3").text).toBe("(int)((unsigned)a << 3)");
  });

  it("writes the least int without widening it", () => {
    expect(literal(-(2n ** 31n), int32)).toBe("(-2147483647 - 1)");
  });
});
