import { parseIr, present, type Module } from "@wavestep/ir";
import type { Call } from "@wavestep/simulator";
import { Random } from "./random-program/random.js";

export interface BranchOptions {
  /** Whether it may have loops, some with two entries. */
  readonly loops?: boolean;
  /** Whether it may use a memory and a variable, which keep their contents from call to call. */
  readonly storage?: boolean;
}

/** What each of the program's three numbers and two flags is at some point. */
interface Scope {
  readonly numbers: readonly string[];
  readonly flags: readonly string[];
}

/** Every input of a program of `randomBranches`. */
export const everyNarrowCall: readonly Call[] = Array.from({ length: 512 }, (_, bits) => {
  const field = (low: number, width: number): bigint => BigInt((bits >> low) % 2 ** width);
  return { a: field(0, 3), b: field(3, 3), c: field(6, 2), p: field(8, 1) };
});

/** A small program that is mostly correlated branches, on so few bits that all its inputs can be tried. */
export function randomBranches(seed: number, options: BranchOptions = {}): Module {
  const writer = new BranchWriter(new Random(seed), options);
  const end = writer.statements({ numbers: ["%a", "%b", "%wide"], flags: ["%p", "%p"] }, 6, 3);
  const text = `wavestep 1
    module f(a: u3, b: u3, c: u2, p: u1) -> u3 top @f
    memory @m: [6 x i3] = [1, 4, 2]
    variable @v: i3 = 5
    process @f -> i3
    ^entry(%a: i3, %b: i3, %c: i2, %p: i1):
    %wide: i3 = sext %c
    ${writer.lines.join("\n")}
    return ${end.numbers[0]}
    end`;
  const design = parseIr(text, `branches-${seed}.ir`);
  return design.form === "schedule" ? design.module : design;
}

class BranchWriter {
  readonly lines: string[] = [];
  #names = 0;

  constructor(
    private readonly random: Random,
    private readonly options: BranchOptions,
  ) {}

  statements(scope: Scope, most: number, depth: number): Scope {
    for (let count = this.random.integer(most >> 1, most); count > 0; count--) scope = this.#statement(scope, depth);
    return scope;
  }

  #statement(scope: Scope, depth: number): Scope {
    const { random, options } = this;
    const number = (): string => random.pick(scope.numbers);
    const then = (line: string): Scope => {
      this.lines.push(line);
      return scope;
    };
    return random.choose<Scope>([
      [5, () => ({ ...scope, numbers: scope.numbers.with(random.integer(0, 2), this.#number(scope)) })],
      [1, () => ({ ...scope, flags: scope.flags.with(random.integer(0, 1), this.#condition(scope)) })],
      [1, () => then(`print "%u ", ${number()}`)],
      [
        options.storage ? 2 : 0,
        () => then(random.chance(50) ? `store @m, ${number()}, ${number()}` : `write @v, ${number()}`),
      ],
      [3 * depth, () => this.#branch(scope, depth - 1)],
      [options.loops ? depth : 0, () => this.#loop(scope, depth - 1)],
    ]);
  }

  #define(width: number, expression: string, name = "t"): string {
    const value = `%${name}${++this.#names}`;
    this.lines.push(`${value}: i${width} = ${expression}`);
    return value;
  }

  #operand({ numbers }: Scope): string {
    return this.random.chance(35) ? `${this.random.integer(0, 7)}:i3` : this.random.pick(numbers);
  }

  #number(scope: Scope): string {
    const { random } = this;
    const opcodes = [
      "add",
      "add",
      "add",
      "sub",
      "sub",
      "mul",
      "and",
      "or",
      "xor",
      "shl",
      "lshr",
      "ashr",
      "sdiv",
      "urem",
    ];
    const expression = random.choose<string>([
      [8, () => `${random.pick(opcodes)} ${random.pick(scope.numbers)}, ${this.#operand(scope)}`],
      [1, () => `select ${this.#condition(scope)}, ${this.#operand(scope)}, ${this.#operand(scope)}`],
      [1, () => `zext ${this.#condition(scope)}`],
      [this.options.storage ? 4 : 0, () => (random.chance(50) ? `load @m, ${this.#operand(scope)}` : "read @v")],
    ]);
    return this.#define(3, expression);
  }

  #condition(scope: Scope): string {
    const { random } = this;
    const comparison = (): string => {
      const operands = [random.pick(scope.numbers), this.#operand(scope)];
      return `${random.pick(["eq", "ne", "ult", "ule", "slt", "sle"])} ${(random.chance(50) ? operands : operands.reverse()).join(", ")}`;
    };
    return random.choose<string>([
      [6, () => this.#define(1, comparison())],
      [
        1,
        () =>
          this.#define(
            1,
            `match ${random.pick(scope.numbers)}, ${random.several(1, 2, () => `${random.integer(0, 7)}:i3`).join(", ")}`,
          ),
      ],
      [3, () => random.pick(scope.flags)],
      [
        2,
        () =>
          this.#define(1, `${random.pick(["and", "or", "xor"])} ${this.#condition(scope)}, ${this.#condition(scope)}`),
      ],
      [1, () => this.#define(1, `xor ${this.#condition(scope)}, 1:i1`)],
    ]);
  }

  /** Two or three arms, of which any but the first may return. */
  #branch(scope: Scope, depth: number): Scope {
    const conditions = this.random.several(1, this.random.chance(20) ? 2 : 1, () => this.#condition(scope));
    const name = `^if${++this.#names}`;
    this.lines.push(
      `branch ${conditions.map((condition, arm) => `${name}.${arm} if ${condition}, `).join("")}${name}.${conditions.length}`,
    );
    for (let arm = 0; arm <= conditions.length; arm++) {
      this.lines.push(`${name}.${arm}:`);
      const end = this.statements(scope, this.random.integer(0, 2), depth);
      this.lines.push(
        arm > 0 && this.random.chance(10) ? `return ${end.numbers[1]}` : `branch ${name}(${argumentsOf(end)})`,
      );
    }
    return this.#label(name).scope;
  }

  /** It runs at most three times, and may be left early or entered in the middle. */
  #loop(scope: Scope, depth: number): Scope {
    const name = `^loop${++this.#names}`;
    const middle = this.random.chance(25)
      ? `${name}.middle(${argumentsOf(scope)}, 3:i2) if ${this.#condition(scope)}, `
      : "";
    this.lines.push(`branch ${middle}${name}(${argumentsOf(scope)}, 3:i2)`);
    const top = this.#label(name, true);
    const half = this.statements(top.scope, 2, depth);
    this.lines.push(
      `branch ${name}.end(${argumentsOf(half)}) if ${this.#condition(half)}, ${name}.middle(${argumentsOf(half)}, ${top.counter})`,
    );
    const bottom = this.#label(`${name}.middle`, true);
    const end = this.statements(bottom.scope, 1, depth);
    const left = this.#define(2, `sub ${bottom.counter}, 1:i2`, "left");
    this.lines.push(
      `branch ${name}(${argumentsOf(end)}, ${left}) if ${this.#define(1, `ne ${left}, 0:i2`)}, ${name}.end(${argumentsOf(end)})`,
    );
    return this.#label(`${name}.end`).scope;
  }

  #label(name: string, hasCounter = false): { scope: Scope; counter: string } {
    const [x, y, z, p, q, counter] = ["x", "y", "z", "p", "q", "i"].map((letter) => `%${letter}${++this.#names}`);
    this.lines.push(
      `${name}(${x}: i3, ${y}: i3, ${z}: i3, ${p}: i1, ${q}: i1${hasCounter ? `, ${counter}: i2` : ""}):`,
    );
    return {
      scope: { numbers: [x, y, z].map((it) => present(it)), flags: [p, q].map((it) => present(it)) },
      counter: present(counter),
    };
  }
}

function argumentsOf({ numbers, flags }: Scope): string {
  return [...numbers, ...flags].join(", ");
}
