import {
  constant,
  DominatorTree,
  edgesOf,
  expressionKey,
  getOrInsert,
  groupBy,
  isConstant,
  OperandKeys,
  present,
  sameOperand,
  type Block,
  type Builder,
  type Edge,
  type Operand,
} from "@wavestep/ir";

const [never, certain] = [constant(0, 1), constant(1, 1)];

/** Builds, as they are asked for, the conditions under which the blocks and edges of an acyclic region are reached. */
export class Predicates {
  readonly #head: Block;
  readonly #sources: ReadonlyMap<Edge, Block>;
  readonly #entrances: ReadonlyMap<Block, readonly Edge[]>;
  readonly #tree: DominatorTree<Block>;
  /** For each block, the paths from it to an exit, and the blocks on them. */
  readonly #onward = new Map<Block, { paths: bigint; blocks: bigint; bit: bigint }>();
  /** The paths from the head to each block. */
  readonly #arrivals = new Map<Block, bigint>();
  readonly #reached = new Map<Block, Map<Block, Operand>>();
  readonly #gates = new Map<string, Operand>();
  readonly #complements = new Map<Operand, Operand>();
  readonly #negations = new Set<Operand>();
  readonly #decoders = new Map<Operand, readonly Operand[]>();
  readonly #keys = new OperandKeys();

  constructor(
    blocks: readonly Block[],
    private readonly builder: Builder,
    private readonly operandFor: (operand: Operand) => Operand,
    /** Whether the cases of a switch go without the logic of their priority. */
    areCasesParallel = false,
  ) {
    const inner = new Set(blocks.slice(1));
    const successors = (block: Block): Block[] =>
      edgesOf(block).flatMap(({ target }) => (inner.has(target) ? target : []));
    this.#head = present(blocks[0]);
    for (const { opcode, result, operands } of areCasesParallel ? blocks.flatMap(({ operations }) => operations) : [])
      if (opcode === "match" || opcode === "eq") this.#decoders.set(result, operands);
    this.#sources = new Map(blocks.flatMap((block) => edgesOf(block).map((edge) => [edge, block])));
    this.#entrances = groupBy(this.#sources.keys(), ({ target }) => target);
    this.#tree = new DominatorTree({ entry: this.#head, successors });
    this.#arrivals.set(this.#head, 1n);
    for (const block of blocks) {
      for (const next of successors(block))
        this.#arrivals.set(next, (this.#arrivals.get(next) ?? 0n) + present(this.#arrivals.get(block)));
    }
    for (const [index, block] of [...blocks.entries()].reverse()) {
      const [later, bit] = [successors(block).map((next) => present(this.#onward.get(next))), 1n << BigInt(index)];
      const paths = later.reduce((sum, it) => sum + it.paths, BigInt(edgesOf(block).length - later.length));
      this.#onward.set(block, { paths, bit, blocks: later.reduce((all, it) => all | it.blocks, bit) });
    }
  }

  /** A block leads to itself. */
  leadsTo(from: Block, to: Block): boolean {
    return (present(this.#onward.get(from)).blocks & present(this.#onward.get(to)).bit) !== 0n;
  }

  /** Whether a block is reached, given that one of its dominators is. */
  ofBlock(block: Block, given = this.#head): Operand {
    if (block === given) return certain;
    const known = getOrInsert(this.#reached, given, () => new Map<Block, Operand>());
    return getOrInsert(known, block, () => {
      const parent = present(this.#tree.parent(block));
      return this.#pathsThrough(block) === this.#pathsThrough(parent)
        ? this.ofBlock(parent, given)
        : this.ofEdges(present(this.#entrances.get(block)), given);
    });
  }

  ofEdges(edges: readonly Edge[], given = this.#head): Operand {
    return edges.reduce<Operand>((any, edge) => this.either(any, this.#ofEdge(edge, given)), never);
  }

  /** Whether one of `chosen` is taken, given that one of `all` is. That needs only the tests after their paths part. */
  among(chosen: readonly Edge[], all: readonly Edge[]): Operand {
    const sources = all.map((edge) => present(this.#sources.get(edge)));
    return this.ofEdges(
      chosen,
      sources.reduce((a, b) => this.#tree.commonDominator(a, b)),
    );
  }

  both(a: Operand, b: Operand): Operand {
    if (isConstant(a)) return a.bits === 1n ? b : never;
    return isConstant(b) ? this.both(b, a) : a === b ? a : this.#gate("and", a, b);
  }

  either(a: Operand, b: Operand): Operand {
    if (isConstant(a)) return a.bits === 1n ? certain : b;
    if (isConstant(b)) return this.either(b, a);
    return this.#complements.get(a) === b ? certain : a === b ? a : this.#gate("or", a, b);
  }

  select(condition: Operand, ifTrue: Operand, ifFalse: Operand, name: string): Operand {
    if (sameOperand(ifTrue, ifFalse)) return ifTrue;
    if (this.#negations.has(condition)) return this.select(this.#not(condition), ifFalse, ifTrue, name);
    return this.builder.select(condition, ifTrue, ifFalse, name);
  }

  #pathsThrough(block: Block): bigint {
    return present(this.#arrivals.get(block)) * present(this.#onward.get(block)).paths;
  }

  #ofEdge(edge: Edge, given: Block): Operand {
    const source = present(this.#sources.get(edge));
    const edges = edgesOf(source);
    const earlier = edges.slice(0, edges.indexOf(edge)).map(({ condition }) => present(condition));
    const failed = earlier.filter((it) => !this.#excludes(it, edge.condition)).map((it) => this.operandFor(it));
    const own = edge.condition ? this.operandFor(edge.condition) : certain;
    const isOpen = this.#not(failed.reduce<Operand>((any, condition) => this.either(any, condition), never));
    return this.both(this.ofBlock(source, given), this.both(isOpen, own));
  }

  /** Whether two conditions decode one value for different constants, as those of a `switch` do. */
  #excludes(a: Operand, b: Operand | undefined): boolean {
    const [first, second] = [this.#decoders.get(a), b && this.#decoders.get(b)];
    if (!first || !second || !sameOperand(present(first[0]), present(second[0]))) return false;
    const cases = [...first.slice(1), ...second.slice(1)];
    return cases.every(isConstant) && new Set(cases.map(({ bits }) => bits)).size === cases.length;
  }

  #not(operand: Operand): Operand {
    return getOrInsert(this.#complements, operand, () => {
      const negation = this.builder.not(operand);
      this.#complements.set(negation, operand);
      if (!isConstant(negation)) this.#negations.add(negation);
      return negation;
    });
  }

  #gate(opcode: "and" | "or", a: Operand, b: Operand): Operand {
    return getOrInsert(this.#gates, expressionKey(opcode, [a, b], this.#keys), () =>
      this.builder.compute(opcode, [a, b], "when"),
    );
  }
}
