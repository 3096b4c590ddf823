import {
  constant,
  getOrInsert,
  groupBy,
  isConstant,
  OperandKeys,
  present,
  type Constant,
  type Operand,
} from "@wavestep/ir";
import type { Relation } from "./relation.js";

type Order = "ult" | "slt";

/**
 * Whether some relations cannot all hold (Kountouris and Wolinski 1998, §3.1): the graph of "at least" has a cycle with
 * a "greater than" in it, or with two nodes that differ. That stands for the paper's graph for each way to split "at
 * least" into "greater" and "equal". Signed and unsigned orders are separate graphs, and an expression is one opaque
 * node, so nothing is assumed that wrap-around could break.
 */
export function contradict(relations: readonly Relation[]): boolean {
  const byWidth = [...groupBy(relations, ({ operands: [{ width }] }) => width).values()];
  return byWidth.some((alike) => contradictIn("ult", alike) || contradictIn("slt", alike));
}

function contradictIn(order: Order, relations: readonly Relation[]): boolean {
  const graph = new RelationGraph(order);
  for (const { opcode, operands, holds } of relations) {
    const [a, b] = operands;
    if (opcode === "eq" && holds)
      for (const [greater, less] of [
        [a, b],
        [b, a],
      ] as const)
        graph.addAtLeast(greater, less);
    else if (opcode === "eq") graph.addDifferent(a, b);
    else if (opcode === order && holds) graph.addGreater(b, a);
    else if (opcode === order) graph.addAtLeast(a, b);
  }
  return graph.hasContradiction();
}

class RelationGraph {
  readonly #keys = new OperandKeys();
  /** For each node, those that are at most as great. */
  readonly #below = new Map<string, string[]>();
  readonly #different: [string, string][] = [];
  readonly #constants = new Map<string, Constant>();
  #isOutOfRange = false;

  constructor(private readonly order: Order) {}

  addAtLeast(greater: Operand, less: Operand): void {
    getOrInsert(this.#below, this.#nodeOf(greater), (): string[] => []).push(this.#nodeOf(less));
  }

  addDifferent(a: Operand, b: Operand): void {
    this.#different.push([this.#nodeOf(a), this.#nodeOf(b)]);
  }

  /** Between integers, to be greater than a constant is to be at least the next one. */
  addGreater(greater: Operand, less: Operand): void {
    if (isConstant(less)) return this.addAtLeast(greater, this.#shifted(less, 1n));
    if (isConstant(greater)) return this.addAtLeast(this.#shifted(greater, -1n), less);
    this.addAtLeast(greater, less);
    this.addDifferent(greater, less);
  }

  hasContradiction(): boolean {
    const constants = [...this.#constants.values()].sort((a, b) => (this.#numberOf(a) < this.#numberOf(b) ? -1 : 1));
    for (const [index, greater] of constants.slice(1).entries()) {
      this.addAtLeast(greater, present(constants[index]));
      this.addDifferent(greater, present(constants[index]));
    }
    const reach = new Map<string, Set<string>>();
    const isAtLeast = (a: string, b: string): boolean => getOrInsert(reach, a, () => this.#allBelow(a)).has(b);
    return this.#isOutOfRange || this.#different.some(([a, b]) => isAtLeast(b, a) && isAtLeast(a, b));
  }

  #allBelow(start: string): Set<string> {
    const nodes = new Set([start]);
    for (const node of nodes) for (const next of this.#below.get(node) ?? []) nodes.add(next);
    return nodes;
  }

  #nodeOf(operand: Operand): string {
    const key = this.#keys.of(operand);
    if (isConstant(operand)) this.#constants.set(key, operand);
    return key;
  }

  #numberOf({ bits, width }: Constant): bigint {
    return this.order === "slt" ? BigInt.asIntN(width, bits) : bits;
  }

  #shifted(number: Constant, by: bigint): Constant {
    const shifted = constant(number.bits + by, number.width);
    this.#isOutOfRange ||= this.#numberOf(shifted) !== this.#numberOf(number) + by;
    return shifted;
  }
}
