import { checksumDefinitions } from "./checksum.js";
import { randomValue } from "./constants.js";
import type { Program, Variable } from "./context.js";
import { defineGlobals } from "./declarations.js";
import { defineFormula, defineProcedure, defineTop } from "./functions.js";
import { memoryPrototypes } from "./memory-calls.js";
import { Random } from "./random.js";
import { flatten } from "./types.js";

export interface RandomProgram {
  /** C that includes no header. */
  source: string;
  top: string;
  /**
   * The arguments of successive calls, by name. Arrays are flat and of full length. Output pointers are left out: the
   * program never reads one, and a call that returns early may not write it.
   */
  calls: Record<string, bigint | bigint[]>[];
}

/**
 * Writes a C program that terminates and has no undefined or unspecified behaviour, for comparing a synthesised design
 * with a C compiler. The same seed and options give the same program.
 *
 * Its results are the same on every target that is little-endian, has a 32-bit `int`, wraps on conversion to a signed
 * type and shifts negative values right arithmetically.
 *
 * @param seed An integer; only its low 32 bits count.
 * @param options.statements How many statements to draw, not counting declarations and checksums. The default is 30.
 */
export function randomProgram(seed: number, options: { statements?: number } = {}): RandomProgram {
  const { statements = 30 } = options;
  if (!Number.isInteger(seed)) throw new RangeError(`The seed must be an integer, not ${seed}.`);
  if (!Number.isInteger(statements) || statements < 0) {
    throw new RangeError(`The number of statements must be a whole number, not ${statements}.`);
  }

  const random = new Random(seed);
  const program = emptyProgram(random);
  const globals = defineGlobals(program);
  const formulas = random.several(0, 2, () => defineFormula(program));
  const procedureSizes = random.several(0, Math.floor(statements / 10), () => random.integer(2, 5));
  const procedures = procedureSizes.map((size) => defineProcedure(program, size));
  const topSize = procedureSizes.reduce((remaining, size) => remaining - size, statements);
  const top = "top";
  const { lines, inputs } = defineTop(program, top, topSize);

  const prototypes = ["int printf(const char *, ...);", ...memoryPrototypes];
  const sections = [prototypes, globals, checksumDefinitions, ...formulas, ...procedures, lines];
  const source = sections.map((section) => `${section.join("\n")}\n`).join("\n");
  const calls = random.several(2, 3, () =>
    Object.fromEntries(inputs.map((input) => [input.name, randomArgument(random, input)])),
  );
  return { source, top, calls };
}

function emptyProgram(random: Random): Program {
  const counts = new Map<string, number>();
  const freshName = (prefix: string): string => {
    const count = counts.get(prefix) ?? 0;
    counts.set(prefix, count + 1);
    return `${prefix}${count}`;
  };
  return { random, records: [], pointers: [], globals: [], formulas: [], procedures: [], freshName };
}

function randomArgument(random: Random, { name, type }: Variable): bigint | bigint[] {
  const { element, count } = flatten(type);
  if (element.kind !== "integer") throw new Error(`The argument ${name} is not made of integers.`);
  if (type.kind === "integer") return randomValue(random, type);
  return Array.from({ length: count }, () => randomValue(random, element));
}
