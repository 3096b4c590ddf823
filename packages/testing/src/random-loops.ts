import { parseIr, present, type Module } from "@wavestep/ir";
import type { Call } from "@wavestep/simulator";
import { Random } from "./random-program/random.js";

/** What each of the program's three numbers is at some point, and the counters of the loops around that. */
interface Scope {
  readonly numbers: readonly string[];
  readonly counters: readonly string[];
  /** Where a `break` goes. */
  readonly exit?: string;
}

/** Calls for a program of `randomLoops`. Its loops run for up to `n` or `k` iterations. */
export const loopCalls: readonly Call[] = [0n, 1n, 2n, 3n, 5n, 9n].flatMap((n) =>
  [0n, 2n, 7n].map((k) => ({ a: 37n * n + k, b: 200n - 11n * k, n, k })),
);

/**
 * A small program that is mostly loops, in a row and nested, over two memories whose indices are affine in the
 * counters and wrap. It ends by printing both, so that any access out of order shows.
 */
export function randomLoops(seed: number): Module {
  const writer = new LoopWriter(new Random(seed));
  const { numbers } = writer.statements({ numbers: ["%a", "%b", "1:i8"], counters: [] }, 4, 2);
  const text = `wavestep 1
    module f(a: u8, b: u8, n: u8, k: u8) top @f
    memory @m: [8 x i8] = [3, 1, 4, 1, 5, 9, 2, 6]
    memory @w: [8 x i8] = [2, 7, 1, 8]
    variable @v: i8 = 5
    process @f
    ^entry(%a: i8, %b: i8, %n: i8, %k: i8):
    ${writer.lines.join("\n")}
    branch ^dump(0:i3)
    ^dump(%at: i3):
    %first: i8 = load @m, %at
    %second: i8 = load @w, %at
    print "%u %u ", %first, %second
    %next: i3 = add %at, 1:i3
    %more: i1 = ne %next, 0:i3
    branch ^dump(%next) if %more, ^end
    ^end:
    print "%u %u %u", ${numbers.join(", ")}
    return
    end`;
  const design = parseIr(text, `loops-${seed}.ir`);
  return design.form === "schedule" ? design.module : design;
}

class LoopWriter {
  readonly lines: string[] = [];
  #names = 0;

  constructor(private readonly random: Random) {}

  statements(scope: Scope, most: number, depth: number): Scope {
    for (let count = this.random.integer(most >> 1, most); count > 0; count--) scope = this.#statement(scope, depth);
    return scope;
  }

  #statement(scope: Scope, depth: number): Scope {
    const { random } = this;
    const isInLoop = scope.counters.length > 0;
    const then = (line: string): Scope => {
      this.lines.push(line);
      return scope;
    };
    return random.choose<Scope>([
      [4, () => ({ ...scope, numbers: scope.numbers.with(random.integer(0, 2), this.#number(scope)) })],
      [isInLoop ? 6 : 1, () => then(`store ${this.#word(scope)}, ${this.#number(scope)}`)],
      [
        1,
        () =>
          then(random.chance(30) ? `print "%u ", ${random.pick(scope.numbers)}` : `write @v, ${this.#number(scope)}`),
      ],
      [depth >= 0 ? 2 : 0, () => this.#branch(scope, depth - 1)],
      [Math.max(0, depth) * (isInLoop ? 2 : 8), () => this.#loop(scope, depth - 1)],
    ]);
  }

  #define(width: number, expression: string): string {
    const value = `%t${++this.#names}`;
    this.lines.push(`${value}: i${width} = ${expression}`);
    return value;
  }

  /** A memory and an index, which may be reached through a pointer to bytes. */
  #word({ numbers, counters }: Scope): string {
    const { random } = this;
    let sum = random.chance(85) ? (counters.at(-1) ?? "3:i8") : random.pick([...numbers, ...counters]);
    if (random.chance(30)) sum = this.#define(8, `${random.pick(["mul", "shl"])} ${sum}, ${random.integer(1, 3)}:i8`);
    if (random.chance(25))
      sum = this.#define(8, `${random.pick(["add", "sub"])} ${random.pick(["%b", ...counters])}, ${sum}`);
    if (random.chance(60)) sum = this.#define(8, `add ${sum}, ${random.integer(-3, 3)}:i8`);
    if (random.chance(15)) sum = this.#define(8, `lshr ${sum}, 1:i8`);
    return `${random.pick(["@m", "@m", "@w"])}, ${this.#define(3, `trunc ${sum}`)}`;
  }

  #operand(scope: Scope): string {
    const { random } = this;
    return random.choose<string>([
      [4, () => random.pick([...scope.numbers, ...scope.counters, "%a"])],
      [4, () => this.#define(8, `load ${this.#word(scope)}`)],
      [1, () => (random.chance(50) ? this.#define(8, "read @v") : `${random.integer(0, 255)}:i8`)],
    ]);
  }

  #number(scope: Scope): string {
    const opcode = this.random.chance(3) ? "udiv" : this.random.pick(["add", "add", "sub", "xor", "mul", "mul", "shl"]);
    return this.#define(8, `${opcode} ${this.#operand(scope)}, ${this.#operand(scope)}`);
  }

  /** Its first arm may break out of the loop, or return. */
  #branch(scope: Scope, depth: number): Scope {
    const { random } = this;
    const condition = this.#define(
      1,
      `${random.pick(["ult", "slt"])} ${this.#operand(scope)}, ${this.#operand(scope)}`,
    );
    const name = `^if${++this.#names}`;
    this.lines.push(`branch ${name}.then if ${condition}, ${name}.else`);
    for (const arm of ["then", "else"]) {
      this.lines.push(`${name}.${arm}:`);
      const { numbers } = this.statements(scope, random.integer(0, 2), depth);
      const leaves = arm === "then" && scope.exit !== undefined && random.chance(25);
      this.lines.push(
        leaves && random.chance(20) ? "return" : `branch ${leaves ? scope.exit : name}(${numbers.join(", ")})`,
      );
    }
    return { ...scope, numbers: this.#label(name, 3) };
  }

  #loop(scope: Scope, depth: number): Scope {
    const { random } = this;
    const [name, stride, testsFirst] = [`^loop${++this.#names}`, random.pick([1, 1, 1, 2, 3, -1]), random.chance(60)];
    const bound = random.pick(["%n", "%k", "4:i8"]);
    const goesOn = (counter: string): string =>
      this.#define(1, stride > 0 ? `slt ${counter}, ${bound}` : `slt 0:i8, ${counter}`);
    this.lines.push(`branch ${name}(${[...scope.numbers, stride > 0 ? "0:i8" : bound].join(", ")})`);
    const numbers = this.#label(name, 4);
    const counter = present(numbers.pop());
    if (testsFirst)
      this.lines.push(`branch ${name}.body if ${goesOn(counter)}, ${name}.end(${numbers.join(", ")})`, `${name}.body:`);
    const end = this.statements(
      { numbers, counters: [...scope.counters, counter], exit: `${name}.end` },
      3,
      depth,
    ).numbers.join(", ");
    const next = this.#define(8, `add ${counter}, ${stride}:i8`);
    this.lines.push(`branch ${name}(${end}, ${next})${testsFirst ? "" : ` if ${goesOn(next)}, ${name}.end(${end})`}`);
    return { ...scope, numbers: this.#label(`${name}.end`, 3) };
  }

  #label(name: string, count: number): string[] {
    const parameters = Array.from({ length: count }, () => `%x${++this.#names}`);
    this.lines.push(`${name}(${parameters.map((parameter) => `${parameter}: i8`).join(", ")}):`);
    return parameters;
  }
}
