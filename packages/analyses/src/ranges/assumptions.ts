import {
  definitionsOf,
  edgesOf,
  getOrInsert,
  isComparison,
  isComputation,
  isValue,
  present,
  sameOperand,
  constant,
  type Block,
  type Computation,
  type DominatorTree,
  type Edge,
  type Operand,
  type Operation,
  type Process,
} from "@wavestep/ir";

/** A comparison whose outcome is known. */
export interface Assumption {
  readonly comparison: Computation;
  readonly holds: boolean;
}

/** Of the conditions that have failed before an edge, only so many count, which keeps a long switch linear. */
const mostFailed = 4;

/** Likewise, of the branches around a block that test one operand, only the innermost count. */
const mostNested = 8;

/** The comparisons whose outcomes the branches on the way to a place have fixed. */
export class Assumptions {
  readonly #definitions: ReadonlyMap<Operand, Operation>;
  readonly #onEdges = new Map<Edge, Assumption[]>();
  readonly #byOperand = new Map<Operand, { block: Block; assumption: Assumption }[]>();

  constructor(
    process: Process,
    private readonly tree: DominatorTree<Block>,
  ) {
    this.#definitions = definitionsOf(process);
    for (const source of tree.order) {
      const edges = edgesOf(source);
      for (const [index, edge] of edges.entries()) {
        const failed = edges
          .slice(Math.max(0, index - mostFailed), index)
          .flatMap((it) => this.from(it.condition, false));
        const [assumptions, block] = [[...failed, ...this.from(edge.condition, true)], edge.target];
        this.#onEdges.set(edge, assumptions);
        const [only, another] =
          assumptions.length > 0
            ? present(tree.predecessors.get(block)).filter((it) => !tree.dominates(block, it))
            : [];
        for (const assumption of only === source && !another ? assumptions : []) {
          for (const operand of assumption.comparison.operands.filter(isValue))
            getOrInsert(this.#byOperand, operand, () => []).push({ block, assumption });
        }
      }
    }
  }

  /** Those on an operand that hold in a block, or on one of its edges. */
  on(operand: Operand, block: Block, edge?: Edge): Assumption[] {
    const found: Assumption[] = [];
    const tests = this.#byOperand.get(operand) ?? [];
    for (let index = tests.length - 1; index >= 0 && found.length < mostNested; index--) {
      const test = present(tests[index]);
      if (this.tree.dominates(test.block, block)) found.unshift(test.assumption);
    }
    for (const it of (edge && this.#onEdges.get(edge)) ?? [])
      if (it.comparison.operands.includes(operand)) found.push(it);
    return found;
  }

  /** Those that a condition's outcome implies. */
  from(condition: Operand | undefined, holds: boolean, depth = 4): Assumption[] {
    const operation = condition && depth > 0 ? this.#definitions.get(condition) : undefined;
    if (!operation || !isComputation(operation)) return [];
    const { opcode, operands } = operation;
    if (isComparison(opcode)) return [{ comparison: operation, holds }];
    if (opcode === (holds ? "and" : "or")) return operands.flatMap((it) => this.from(it, holds, depth - 1));
    const isNegation = opcode === "xor" && sameOperand(present(operands[1]), constant(1, 1));
    return isNegation ? this.from(operands[0], !holds, depth - 1) : [];
  }
}
