import {
  argumentsOf,
  conditionOf,
  constant,
  copyOperation,
  edgesOf,
  expressionKey,
  getOrInsert,
  groupBy,
  hasSideEffect,
  isComputation,
  mayBeConditional,
  newValue,
  Numbering,
  OperandKeys,
  present,
  sameOperand,
  storageOf,
  withCondition,
  type Block,
  type Builder,
  type Edge,
  type Operand,
  type Operation,
  type Print,
  type Storage,
  type Store,
  type Write,
} from "@wavestep/ir";
import { Predicates } from "./predicates.js";

/**
 * Control flow as data flow (Gajski et al. 1992, §5.7.2): the operations of all the paths through some blocks, in one
 * block. Parameters become selections, and effects become conditional. What two paths both compute is computed once,
 * and stores to one word on exclusive paths become one.
 */
export class Flattening {
  readonly #predicates: Predicates;
  readonly #keys = new OperandKeys();
  readonly #numbers = new Numbering<Storage | Operation | undefined>();
  readonly #computed = new Map<string, Operand>();
  /** The last write of each memory or variable. Reads with none between them agree. */
  readonly #lastWrites = new Map<Storage | undefined, Operation>();
  /** The last store to each memory that nothing on its own paths has followed yet. */
  readonly #openStores = new Map<Storage | undefined, { store: Store; blocks: Block[] }>();

  /**
   * The first of the blocks is the only one that is entered from outside, and each other comes after its predecessors.
   * `values` gets what each of their values becomes. The operations are given new results only as "copies".
   */
  constructor(
    blocks: readonly Block[],
    private readonly builder: Builder,
    private readonly values: Map<Operand, Operand>,
    private readonly mode: "copies" | "originals",
    { areCasesParallel = false } = {},
  ) {
    this.#predicates = new Predicates(blocks, builder, (operand) => this.operandFor(operand), areCasesParallel);
    const inner = new Set(blocks.slice(1));
    const entrances = groupBy(blocks.flatMap(edgesOf), ({ target }) => (inner.has(target) ? target : undefined));
    for (const block of blocks) {
      const operations = block === builder.block ? block.operations.splice(0) : block.operations;
      builder.location = block.location;
      const merged = this.argumentsOf(entrances.get(block) ?? []);
      merged.forEach((operand, index) => values.set(present(block.parameters[index]), operand));
      for (const operation of operations) this.#add(operation, block);
    }
  }

  operandFor(operand: Operand): Operand {
    for (let next = this.values.get(operand); next; next = this.values.get(operand)) operand = next;
    return operand;
  }

  /** Whether one of some edges is taken. */
  isTaken(edges: readonly Edge[]): Operand {
    return this.#predicates.ofEdges(edges);
  }

  /** The arguments of whichever of some edges to one block is taken. */
  argumentsOf(edges: readonly Edge[]): Operand[] {
    return (edges[0]?.target.parameters ?? []).map(({ name }, index) => {
      const operandOf = (edge: Edge): Operand => this.operandFor(present(edge.arguments[index]));
      const arms = [...groupBy(edges, (edge) => this.#keys.of(operandOf(edge))).values()].sort(
        (a, b) => b.length - a.length,
      );
      const [commonest, ...others] = arms.map((arm) => ({ arm, operand: operandOf(present(arm[0])) }));
      return others.reduce(
        (rest, { arm, operand }) => this.#predicates.select(this.#predicates.among(arm, edges), operand, rest, name),
        present(commonest).operand,
      );
    });
  }

  #add(source: Operation, block: Block): void {
    const operands = source.operands.map((operand) => this.operandFor(operand));
    const operation = copyOperation(source, operands, (it) =>
      this.mode === "copies" ? newValue(it.name, it.width) : it,
    );
    const storage = storageOf(operation);
    this.builder.location = operation.location;
    const open = this.#openStores.get(storage);
    if (open?.blocks.some((earlier) => this.#predicates.leadsTo(earlier, block))) this.#openStores.delete(storage);

    if (mayBeConditional(operation)) return this.#addEffect(operation, block);
    if (hasSideEffect(operation)) {
      // Only the first block may have a call or a write through a pointer. Nothing is reused across one.
      this.#computed.clear();
      return this.builder.append(operation);
    }
    const result = present(operation.result);
    const version = isComputation(operation) ? [] : [storage, this.#lastWrites.get(storage)];
    const key = [
      expressionKey(operation.opcode, operands, this.#keys),
      result.width,
      ...version.map((it) => this.#numbers.of(it)),
    ];
    const known =
      storage?.kind === "port" || operation.attributes ? result : getOrInsert(this.#computed, key.join(), () => result);
    if (known === result) this.builder.append(operation);
    if (known !== source.result) this.values.set(present(source.result), known);
  }

  #addEffect(source: Store | Write | Print, block: Block): void {
    const predicates = this.#predicates;
    const under = (effect: typeof source, condition: Operand): typeof source =>
      withCondition(effect, sameOperand(condition, constant(1, 1)) ? undefined : condition);
    const condition = predicates.both(predicates.ofBlock(block), conditionOf(source) ?? constant(1, 1));
    let [effect, blocks] = [under(source, condition), [block]];

    const [index, data] = argumentsOf(source);
    const open = this.#openStores.get(storageOf(source));
    const [earlierIndex, earlierData, earlierCondition] = open?.store.operands ?? [];
    if (open && index && data && earlierIndex && earlierData && earlierCondition && sameOperand(index, earlierIndex)) {
      const { operations } = this.builder.block;
      operations.splice(operations.indexOf(open.store), 1);
      const operands = [index, predicates.select(condition, data, earlierData, "stored")];
      effect = under({ ...source, operands, isConditional: false }, predicates.either(condition, earlierCondition));
      blocks = [...open.blocks, block];
    }
    this.builder.append(effect);
    this.#lastWrites.set(storageOf(effect), effect);
    if (effect.opcode === "store") this.#openStores.set(effect.storage, { store: effect, blocks });
  }
}
