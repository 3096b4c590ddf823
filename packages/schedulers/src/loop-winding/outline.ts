import {
  Builder,
  constant,
  edgesOf,
  getOrInsert,
  isValue,
  newBlock,
  newValue,
  operandsOf,
  present,
  replaceUses,
  sum,
  valuesOf,
  zip,
  type Block,
  type Edge,
  type Operand,
  type Process,
  type Value,
} from "@wavestep/ir";
import { Flattening } from "@wavestep/transforms";

/**
 * A copy of an innermost loop as a process of three blocks: an entry, a body that repeats itself, and a return. The body
 * runs every path at once, its effects under their conditions. Its result packs all that the code after the loop needs.
 */
export class OutlinedLoop {
  readonly process: Process;
  readonly #header: Block;
  /** The one way into the loop, if there is only one. Its arguments then need not pass through the header. */
  readonly #entrance: Edge | undefined;
  readonly #exits: readonly Edge[];
  /** The caller's values, and the parameters that they become. */
  readonly #inputs = new Map<Value, Value>();
  /** The loop's values that are used after it, and then the conditions of all the exits but the last. */
  readonly #outputs: readonly Value[];
  readonly #starts: readonly Operand[];

  /** `blocks` has the header first, and each other block after its predecessors. */
  constructor(
    private readonly caller: Process,
    private readonly blocks: readonly Block[],
    name: string,
  ) {
    const [inside, own] = [new Set(blocks), new Set<Operand>(blocks.flatMap(valuesOf))];
    const header = (this.#header = present(blocks[0]));
    const others = caller.blocks.filter((block) => !inside.has(block));
    const [entrance, another] = others.flatMap(edgesOf).filter(({ target }) => target === header);
    this.#entrance = another ? undefined : entrance;
    this.#starts = this.#entrance?.arguments ?? header.parameters.map((it) => newValue(it.name, it.width));
    this.#exits = blocks.flatMap(edgesOf).filter(({ target }) => !inside.has(target));
    const usedAfter = [...this.#exits.flatMap((edge) => edge.arguments), ...others.flatMap(operandsOf)];
    const results = [...new Set(usedAfter)].filter(isValue).filter((value) => own.has(value));
    this.#outputs = [...results, ...this.#exits.slice(1).map(() => newValue("exit", 1))];

    const resultWidth = sum(this.#outputs, ({ width }) => width) || undefined;
    this.process = { name, resultWidth, blocks: [], location: header.terminator.location };
    const read = blocks.flatMap((block) => [
      ...block.operations.flatMap(({ operands }) => operands),
      ...edgesOf(block).flatMap((edge) => [edge.condition ?? [], inside.has(edge.target) ? edge.arguments : []].flat()),
    ]);
    for (const value of [...this.#starts, ...read].filter(isValue).filter((it) => !own.has(it)))
      getOrInsert(this.#inputs, value, () => newValue(value.name, value.width));
    this.#build(results);
  }

  /** Puts a call in the loop's place. */
  replaceLoop(): void {
    const [header, { caller }] = [this.#header, this];
    const builder = new Builder(caller, header, this.process.location);
    header.operations = [];
    header.attributes = undefined;
    header.parameters = this.#entrance ? [] : this.#starts.filter(isValue);
    if (this.#entrance) this.#entrance.arguments = [];

    const packed = builder.call(this.process, [...this.#inputs.keys()], "loop");
    let low = 0;
    const parts = this.#outputs.map(({ name, width }) =>
      builder.extract(present(packed), (low += width) - width, width, name),
    );
    const conditions = parts.slice(parts.length - this.#exits.length + 1);
    builder.branch(
      this.#exits.map((edge, index) => ({
        target: edge.target,
        arguments: edge.arguments,
        condition: conditions[index],
      })),
    );
    caller.blocks = caller.blocks.filter((block) => block === header || !this.blocks.includes(block));
    replaceUses(caller, new Map(zip(this.#outputs, parts)));
  }

  #build(results: readonly Value[]): void {
    const [header, { process }] = [this.#header, this];
    const { location } = process;
    const body = newBlock(
      header.name,
      location,
      header.parameters.map(({ name, width }) => newValue(name, width)),
    );
    const [entry, exit] = [newBlock("entry", location, [...this.#inputs.values()]), newBlock("exit", location)];
    process.blocks = [entry, body, exit];

    const builder = new Builder(process, body);
    const values = new Map<Operand, Operand>([...this.#inputs, ...zip(header.parameters, body.parameters)]);
    const flat = new Flattening(this.blocks, builder, values, "copies");
    builder.location = location;
    const repeats = this.blocks.flatMap(edgesOf).filter(({ target }) => target === header);
    const parts = [
      ...results.map((it) => flat.operandFor(it)),
      ...this.#exits.slice(0, -1).map((it) => flat.isTaken([it])),
    ];
    // The schedule needs a step for the test and for the result, so each is an operation of its own, if only wiring.
    const timed = (operand: Operand, name: string): Operand => {
      if (body.operations.some(({ result }) => result === operand)) return operand;
      const result = newValue(name, operand.width);
      builder.append({ opcode: "lshr", operands: [operand, constant(0, operand.width)], result, location });
      return result;
    };
    builder.branch([
      { condition: timed(flat.isTaken(repeats), "again"), target: body, arguments: flat.argumentsOf(repeats) },
      { target: exit, arguments: [] },
    ]);
    if (parts.length > 0) new Builder(process, exit).return(timed(builder.join(parts, "results"), "results"));
    new Builder(process, entry).jump(
      body,
      this.#starts.map((operand) => values.get(operand) ?? operand),
    );
  }
}
