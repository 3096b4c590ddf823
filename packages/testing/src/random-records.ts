import type { RandomProgram } from "./random-program/index.js";
import { Random } from "./random-program/random.js";

const types = ["unsigned char", "signed char", "short", "unsigned short", "int"];
const fields = ["a", "b", "c", "d", "e"];

/**
 * A C program that is mostly accesses of a few words: fields of records and words of arrays, at indices that often
 * coincide, under nested conditions and in short loops. It prints all its storage, so that any access out of order shows.
 */
export function randomRecords(seed: number): RandomProgram {
  const random = new Random(seed);
  const members = fields.map((name) =>
    random.chance(50)
      ? `${random.pick(types)} ${name};`
      : `${random.pick(["signed", "unsigned"])} ${name} : ${random.integer(1, 17)};`,
  );
  const source = `int printf(const char *, ...);
static struct record { ${members.join(" ")} } table[${random.pick([6, 8])}] = {{1, 0, 1}, {0, 1, 0, 1, 1}};
static int odd[6] = {3, 1, 4}, even[16] = {2, 7, 1, 8};
static int work(unsigned i, unsigned j, int x) {
  struct record *p = &table[i], *q = table + j;
  int y = 5;
  ${new AccessWriter(random).statements(10, 2, [])}
  return x + y;
}
int records(unsigned i, unsigned j, int x) {
  int result = work(i % 5, j % 5, x);
  if (x == 0) for (int k = 0; k < 6; k++) printf("${"%d ".repeat(8)}", odd[k], even[2 * k], even[2 * k + 1], ${fields.map((it) => `table[k].${it}`).join(", ")});
  return result;
}
`;
  const calls = Array.from({ length: 24 }, (_, index) => ({
    i: BigInt(random.integer(0, 4)),
    j: BigInt(random.integer(0, 4)),
    x: index % 3 === 2 ? 0n : BigInt(random.integer(-70000, 70000)),
  }));
  return { source, top: "records", calls };
}

class AccessWriter {
  constructor(private readonly random: Random) {}

  /** `counters` are from 0 to 4. */
  statements(most: number, depth: number, counters: readonly string[]): string {
    const count = this.random.integer(Math.ceil(most / 2), most);
    return Array.from({ length: count }, () => this.#statement(depth, counters)).join("\n  ");
  }

  #statement(depth: number, counters: readonly string[]): string {
    const { random } = this;
    const [place, value] = [(): string => this.#place(counters), (): string => this.#value(counters)];
    const inner = (more = counters): string => this.statements(3, depth - 1, more);
    const test = (): string =>
      random.pick([`i == ${random.integer(0, 2)}`, "i != j", `${value()} < ${value()}`, `${value()} & 1`]);
    const twice = (word: string): string =>
      random.pick([
        `${word} = ${value()}; if (${test()}) { ${inner()} ${word} += y; }`,
        `if (${test()}) ${word} = ${value()}; else { ${inner()} ${word} = x; }`,
      ]);
    const counter = `k${counters.length}`;
    return random.choose<string>([
      [6, () => `${place()} ${random.pick(["=", "=", "+=", "^="])} ${value()};`],
      [3, () => `${random.pick(["x", "y"])} += ${value()};`],
      [1, () => random.pick(["*p = *q;", "p = x & 2 ? q : p;", "if (i == 0) odd[0] = x; else odd[i] = odd[i - 1];"])],
      [depth > 0 ? 3 : 0, () => twice(place())],
      [
        depth > 0 ? 2 : 0,
        () => `if (${test()}) { ${inner()} ${random.chance(15) ? "return y;" : ""} } else { ${inner()} }`,
      ],
      [
        depth > 0 ? 2 : 0,
        () =>
          `for (unsigned ${counter} = 0; ${counter} < ${random.pick(["j", "3"])}; ${counter}++) { ${inner([...counters, counter])} }`,
      ],
    ]);
  }

  #place(counters: readonly string[]): string {
    const { random } = this;
    const index = random.pick(["i", "i", "j", "0", ...counters, ...counters]);
    const next = random.pick(["", "", " + 1"]);
    const record = random.pick(["p->", "p->", "q->", `table[${index}${next}].`]);
    return random.choose<string>([
      [3, () => record + random.pick(fields)],
      [1, () => `odd[${index}${next}]`],
      [1, () => `even[2 * ${index}${next}]`],
    ]);
  }

  #value(counters: readonly string[]): string {
    const { random } = this;
    const operand = (): string =>
      random.chance(60) ? this.#place(counters) : random.pick(["x", "y", `${random.integer(1, 300)}`]);
    return random.choose<string>([
      [4, operand],
      [3, () => `(${operand()} ${random.pick(["+", "-", "*", "^"])} ${operand()})`],
      [1, () => `(${operand()} ${random.pick(["/ 7", "% -5", ">> 3 & 6"])})`],
      [1, () => `(x & 1 ? y ${random.pick(["+", "*"])} x : y ${random.pick(["-", "*"])} (int)j)`],
    ]);
  }
}
