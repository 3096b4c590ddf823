import {
  Builder,
  constant,
  newBlock,
  newValue,
  wholeFile,
  type Chance,
  type Memory,
  type Module,
  type Operand,
  type Process,
  type Variable,
} from "@wavestep/ir";

export const [width, location] = [8, wholeFile("random")];

/** The parts of a module that is being made. */
export type Parts = Pick<Module, "processes" | "storage">;

/** Writes one process at random: arithmetic, branches and loops on its own variables and memory, and what it is given. */
export class Author {
  readonly process: Process;
  readonly builder: Builder;
  /** More ways to get a word, and more statements. */
  readonly sources: (() => Operand)[] = [];
  readonly statements: (() => void)[] = [];
  readonly #variables: Variable[];
  readonly #memory: Memory;

  /** If it `isQuick`, it has nothing that must take more than a cycle. */
  constructor(
    name: string,
    private readonly chance: Chance,
    private readonly parts: Parts,
    private readonly isQuick: boolean,
    resultWidth?: number,
  ) {
    const entry = newBlock("entry", location);
    this.process = { name, resultWidth, blocks: [entry], location };
    this.builder = new Builder(this.process, entry);
    const word = (): bigint => BigInt(chance.integer(0, 255));
    this.#variables = ["a", "b", "c"].map((it) => ({
      kind: "variable",
      name: `${name}.${it}`,
      width,
      initial: word(),
      location,
    }));
    this.#memory = { kind: "memory", name: `${name}.words`, width, depth: 4, initial: [word(), word()], location };
    parts.processes.push(this.process);
    parts.storage.push(...this.#variables, this.#memory);
  }

  word(depth = 2): Operand {
    const { builder, chance } = this;
    if (depth === 0 || chance.fraction() < 0.3) {
      return chance.pick([
        () => constant(chance.integer(0, 255), width),
        ...this.#variables.map((variable) => () => builder.read(variable)),
        ...this.sources,
      ])();
    }
    if (chance.fraction() < 0.2) return builder.load(this.#memory, builder.resize(this.word(depth - 1), 2));
    const opcode = chance.pick(
      this.isQuick ? (["add", "sub", "xor"] as const) : (["add", "sub", "xor", "mul", "udiv"] as const),
    );
    return builder.compute(opcode, [this.word(depth - 1), this.word(depth - 1)]);
  }

  /** Keeps a word in one of its variables, mixed with what was there. */
  keep(word: Operand): void {
    const variable = this.chance.pick(this.#variables);
    this.builder.write(variable, this.builder.compute("add", [this.builder.read(variable), word]));
  }

  checksum(): Operand {
    return this.#variables
      .map((it): Operand => this.builder.read(it))
      .reduce((a, b) => this.builder.compute("xor", [a, b]));
  }

  write(count: number, depth = 2): void {
    const { builder, chance } = this;
    const plain = [
      () => builder.write(chance.pick(this.#variables), this.word()),
      () => builder.store(this.#memory, builder.resize(this.word(1), 2), this.word(1)),
      ...this.statements,
    ];
    const nested = [
      () => this.#branch(depth - 1),
      () => this.#branch(depth - 1),
      () => this.#loop(depth - 1),
      () => this.#call(),
    ];
    for (let index = 0; index < count; index++) chance.pick(depth > 0 && chance.fraction() < 0.35 ? nested : plain)();
  }

  /** Builds a body that runs `count` times. */
  repeat(count: Operand, body: () => void): void {
    const { builder } = this;
    builder.loop(
      "loop",
      constant(0, count.width),
      (counter) => builder.compute("ult", [counter, count]),
      (counter) => {
        body();
        return builder.computeWith("add", counter, 1);
      },
    );
  }

  #branch(depth: number): void {
    const build = (): undefined => void this.write(this.chance.integer(0, 2), depth);
    this.builder.choose("if", [
      { condition: this.builder.compute("ult", [this.word(1), this.word(0)]), build },
      { build },
    ]);
  }

  #loop(depth: number): void {
    const count = this.isQuick ? constant(2, width) : this.builder.computeWith("and", this.word(0), 3);
    this.repeat(count, () => this.write(this.chance.integer(1, 2), depth));
  }

  /** The callee has statements of its own kind only, and may be kept out of line. */
  #call(): void {
    const callee = new Author(
      `${this.process.name}.f${this.parts.processes.length}`,
      this.chance,
      this.parts,
      this.isQuick,
      width,
    );
    const parameter = newValue("x", width);
    callee.builder.block.parameters = [parameter];
    callee.process.attributes = { inline: this.chance.fraction() < 0.3 };
    callee.keep(parameter);
    callee.write(2, 0);
    callee.builder.return(callee.checksum());
    this.keep(this.builder.call(callee.process, [this.word(1)]) ?? parameter);
  }
}
