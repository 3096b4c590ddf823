import {
  constant,
  DominatorTree,
  entrancesOf,
  flowOf,
  groupBy,
  indexWidth,
  isComparison,
  isComputation,
  isConstant,
  lowBits,
  namedBy,
  operationsOf,
  present,
  zip,
  type Block,
  type Computation,
  type Constant,
  type Edge,
  type Memory,
  type Module,
  type Operand,
  type Operation,
  type Process,
  type Storage,
  type Value,
  type Variable,
} from "@wavestep/ir";
import { defineAnalysis } from "@wavestep/pass-manager";
import { Propagation } from "../propagation.js";
import { constantTables } from "../storage-use.js";
import { Assumptions, type Assumption } from "./assumptions.js";
import { anything, areSame, exactly, greatest, knownLowBits, least, restrict, union, type Range } from "./range.js";
import { assume, rangeOfResult } from "./transfer.js";

export { knownLowBits, signedWidth, unsignedWidth, type Range } from "./range.js";

/** What carries values from one place to another, outside SSA form: storage, a callee's parameter, or its result. */
export type Holder = Memory | Variable | Value | Process;

/** After this many steps in which a loop's value has grown, nothing is known of it. */
const mostWidenings = 8;

/** The known bits and the bounds of a process's values, by abstract interpretation (Cousot and Cousot 1977). */
export class Ranges extends Propagation<Range> {
  readonly #assumptions: Assumptions;
  /** For each parameter, the numbers that it or its arguments are compared with. A loop's bound is likely near one. */
  readonly #landmarks = new Map<Operand, Constant[]>();
  readonly #widenings = new Map<Value, number>();
  readonly #results = new Map<Operation, { operands: readonly Range[]; result: Range | undefined }>();

  constructor(
    process: Process,
    /** What is known of the holders from which it takes values. */
    private readonly held: ReadonlyMap<Holder | Storage | undefined, Range>,
  ) {
    super(process);
    const tree = new DominatorTree(flowOf(process));
    this.#assumptions = new Assumptions(process, tree);
    const comparisons = operationsOf(process).filter((it) => isComputation(it) && isComparison(it.opcode));
    const bySubject = groupBy(comparisons, ({ operands }) => operands.find((it) => !isConstant(it)));
    for (const [{ parameters }, edges] of entrancesOf(process)) {
      for (const [index, parameter] of parameters.entries()) {
        const subjects = [parameter, ...edges.flatMap((edge) => edge.arguments[index] ?? [])];
        const tests = subjects.flatMap((it) => (isConstant(it) ? [] : (bySubject.get(it) ?? [])));
        this.#landmarks.set(
          parameter,
          tests.flatMap(({ operands }) => operands.filter(isConstant)),
        );
      }
    }
    this.solve();
    this.#tighten(tree);
  }

  /** What holds of an operand wherever it is defined. Undefined if that is never reached. */
  of(operand: Operand): Range | undefined {
    return isConstant(operand) ? exactly(operand) : this.facts.get(operand);
  }

  /** What holds of an operand in a block, after the branches that lead there. */
  at(operand: Operand, block: Block): Range | undefined {
    return this.reached.has(block) ? this.read(operand, block) : undefined;
  }

  protected override read(operand: Operand, block: Block, edge?: Edge): Range | undefined {
    return this.#under(this.#assumptions.on(operand, block, edge), operand, super.read(operand, block), block);
  }

  protected ofConstant(number: Constant): Range {
    return exactly(number);
  }

  protected ofArgument(parameter: Value): Range {
    return this.held.get(parameter) ?? anything(parameter.width);
  }

  protected evaluate(operation: Operation, { width }: Value, block: Block): Range | undefined {
    if (!isComputation(operation)) return this.held.get(namedBy(operation)) ?? anything(width);
    const ranges = operation.operands.map((operand) => this.read(operand, block));
    if (!ranges.every((range) => range !== undefined)) return undefined;
    if (operation.opcode !== "select") return this.#result(operation, ranges);
    const [condition, ...arms] = operation.operands;
    const refined = zip(arms, ranges.slice(1)).map(
      ([arm, range], index) => this.#under(this.#assumptions.from(condition, index === 0), arm, range, block) ?? range,
    );
    return this.#result(operation, [present(ranges[0]), ...refined]);
  }

  protected merge(known: Range, range: Range, parameter: Value, repeats: boolean): Range {
    const both = union(known, range);
    if (!repeats || areSame(both, known)) return both;
    const steps = (this.#widenings.get(parameter) ?? 0) + 1;
    this.#widenings.set(parameter, steps);
    return steps > mostWidenings ? anything(known.width) : this.#widened(known, both, parameter);
  }

  protected areEqual(a: Range, b: Range): boolean {
    return areSame(a, b);
  }

  protected mayBe({ min, max }: Range, bits: bigint): boolean {
    return min <= bits && bits <= max;
  }

  /** A block is evaluated again when any of its values may have changed, and most have not. */
  #result(operation: Computation, operands: readonly Range[]): Range | undefined {
    const last = this.#results.get(operation);
    if (last?.operands.every((range, index) => areSame(range, present(operands[index])))) return last.result;
    const result = rangeOfResult(operation.opcode, operation.result.width, operands);
    this.#results.set(operation, { operands, result });
    return result;
  }

  #under(
    assumptions: readonly Assumption[],
    operand: Operand,
    range: Range | undefined,
    block: Block,
  ): Range | undefined {
    for (const { comparison, holds } of assumptions) {
      const [a, b] = comparison.operands.map((it) => (it === operand ? range : super.read(it, block)));
      const side = comparison.operands.indexOf(operand);
      if (side >= 0) range = a && b && assume(comparison.opcode, holds, a, b)?.[side];
    }
    return range;
  }

  /** Each bound that has moved goes on to the next landmark, or to the end. Of the bits, only the lowest stay known. */
  #widened(known: Range, grown: Range, parameter: Value): Range {
    const all = anything(known.width);
    const near = present(this.#landmarks.get(parameter)).flatMap(({ bits, width }) =>
      [-1n, 0n, 1n].map((step) => exactly(constant(bits + step, width))),
    );
    const up = (field: "max" | "signedMax"): bigint =>
      grown[field] === known[field]
        ? known[field]
        : near
            .map((it) => it[field])
            .filter((it) => it >= grown[field])
            .reduce(least, all[field]);
    const down = (field: "min" | "signedMin"): bigint =>
      grown[field] === known[field]
        ? known[field]
        : near
            .map((it) => it[field])
            .filter((it) => it <= grown[field])
            .reduce(greatest, all[field]);
    const low = lowBits(knownLowBits(grown));
    const bits = { zeros: grown.zeros & low, ones: grown.ones & low };
    const bounds = { min: down("min"), max: up("max"), signedMin: down("signedMin"), signedMax: up("signedMax") };
    return union(grown, restrict(all, bits, bounds) ?? all);
  }

  /** Widening overshoots. Whatever follows from true ranges is true, so two more rounds win some of that back. */
  #tighten({ order, predecessors }: DominatorTree<Block>): void {
    const tighten = (value: Value, range: Range | undefined): void => {
      const known = this.facts.get(value);
      if (known && range) this.facts.set(value, restrict(known, range) ?? known);
    };
    const possible = new Map<Block, ReadonlyMap<Block, Edge[]>>();
    const edgesByTarget = (from: Block): Map<Block, Edge[]> =>
      groupBy(this.possibleEdges(from), ({ target }) => target);
    for (const block of this.#widenings.size > 0 ? [...order, ...order].filter((it) => this.reached.has(it)) : []) {
      if (block === order[0]) possible.clear();
      const sources =
        block.parameters.length > 0 ? new Set(predecessors.get(block)?.filter((it) => this.reached.has(it))) : [];
      const ways = [...sources].flatMap((from) =>
        ((possible.get(from) ?? edgesByTarget(from)).get(block) ?? []).map((edge) => ({ from, edge })),
      );
      for (const [index, parameter] of block.parameters.entries()) {
        const [first, ...others] = ways.flatMap(
          ({ from, edge }) => this.read(present(edge.arguments[index]), from, edge) ?? [],
        );
        tighten(parameter, first && others.reduce(union, first));
      }
      for (const operation of block.operations)
        if (operation.result) tighten(operation.result, this.evaluate(operation, operation.result, block));
      possible.set(block, edgesByTarget(block));
    }
  }
}

export const ranges = defineAnalysis({
  name: "ranges",
  summary: "The known bits and the bounds of each value.",
  run(module: Module): ReadonlyMap<Process, Pick<Ranges, "of" | "at">> {
    const tables = new Map([...constantTables(module)].map((table) => [table, rangeOfWords(table)]));
    return new Map(module.processes.map((process) => [process, new Ranges(process, tables)]));
  },
});

export function rangeOfWords({ initial, width, depth }: Memory): Range {
  const words = new Set(initial.length < 2 ** indexWidth(depth) ? [...initial, 0n] : initial);
  return [...words].map((word) => exactly(constant(word, width))).reduce(union);
}
