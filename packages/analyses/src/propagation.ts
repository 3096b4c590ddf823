import {
  edgesOf,
  entryOf,
  flowOf,
  getOrInsert,
  isConstant,
  present,
  reversePostorder,
  zip,
  type Block,
  type Constant,
  type Edge,
  type Operand,
  type Operation,
  type Process,
  type Value,
} from "@wavestep/ir";
import TinyQueue from "tinyqueue";

/**
 * Sparse conditional propagation (Wegman and Zadeck 1991) of any kind of fact about values. It is optimistic: a value has
 * no fact until something reaches it, and an edge is followed only once its condition may hold.
 */
export abstract class Propagation<Fact> {
  protected readonly facts = new Map<Value, Fact>();
  protected readonly reached = new Set<Block>();
  readonly #readers = new Map<Value, Set<Block>>();
  readonly #ranks: ReadonlyMap<Block, number>;
  readonly #queued = new Set<Block>();
  readonly #queue = new TinyQueue<Block>([], (a, b) => present(this.#ranks.get(a)) - present(this.#ranks.get(b)));

  constructor(private readonly process: Process) {
    this.#ranks = new Map(reversePostorder(flowOf(process)).map((block, rank) => [block, rank]));
  }

  protected abstract ofConstant(constant: Constant): Fact;
  protected abstract ofArgument(parameter: Value): Fact;
  /** Undefined if the operation is never reached. */
  protected abstract evaluate(operation: Operation, result: Value, block: Block): Fact | undefined;
  /** A fact that covers both, which must be `known` itself if that does. Along `repeats` edges it may not grow for ever. */
  protected abstract merge(known: Fact, fact: Fact, parameter: Value, repeats: boolean): Fact;
  protected abstract areEqual(a: Fact, b: Fact): boolean;
  protected abstract mayBe(condition: Fact, bits: bigint): boolean;

  /** What holds of an operand in a block, or on one of its edges. */
  protected read(operand: Operand, block: Block, _edge?: Edge): Fact | undefined {
    if (isConstant(operand)) return this.ofConstant(operand);
    getOrInsert(this.#readers, operand, () => new Set<Block>()).add(block);
    return this.facts.get(operand);
  }

  protected solve(): void {
    const entry = entryOf(this.process);
    for (const parameter of entry.parameters) this.facts.set(parameter, this.ofArgument(parameter));
    this.#visit(entry);
    for (let block = this.#queue.pop(); block; block = this.#queue.pop()) {
      for (const operation of block.operations) {
        const fact = operation.result && this.evaluate(operation, operation.result, block);
        if (operation.result && fact !== undefined) this.#learn(operation.result, fact);
      }
      this.#queued.delete(block);
      for (const edge of this.possibleEdges(block)) this.#follow(block, edge);
    }
  }

  protected possibleEdges(block: Block): Edge[] {
    const possible: Edge[] = [];
    for (const edge of edgesOf(block)) {
      const fact = edge.condition && this.read(edge.condition, block);
      if (edge.condition && fact === undefined) break;
      if (fact === undefined || this.mayBe(fact, 1n)) possible.push(edge);
      if (fact === undefined || !this.mayBe(fact, 0n)) break;
    }
    return possible;
  }

  #follow(block: Block, edge: Edge): void {
    const { target } = edge;
    const repeats = present(this.#ranks.get(target)) <= present(this.#ranks.get(block));
    const facts = edge.arguments.map((operand) => this.read(operand, block, edge));
    if (!facts.every((fact) => fact !== undefined)) return;
    for (const [parameter, fact] of zip(target.parameters, facts)) {
      const known = this.facts.get(parameter);
      this.#learn(parameter, known === undefined ? fact : this.merge(known, fact, parameter, repeats));
    }
    if (!this.reached.has(target)) this.#visit(target);
  }

  #learn(value: Value, fact: Fact): void {
    const known = this.facts.get(value);
    if (known !== undefined && this.areEqual(known, fact)) return;
    this.facts.set(value, fact);
    for (const reader of this.#readers.get(value) ?? []) this.#visit(reader);
  }

  #visit(block: Block): void {
    this.reached.add(block);
    if (!this.#queued.has(block)) this.#queue.push(block);
    this.#queued.add(block);
  }
}
