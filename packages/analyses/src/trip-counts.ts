import {
  AffineForms,
  constant,
  definitionsOf,
  edgesOf,
  evaluatorFor,
  isComparison,
  isComputation,
  isConstant,
  OperandKeys,
  opcodes,
  present,
  type Block,
  type Computation,
  type DominatorTree,
  type Edge,
  type Loop,
  type Operand,
  type Operation,
  type Process,
  type Value,
} from "@wavestep/ir";
import { defineAnalysis } from "@wavestep/pass-manager";
import { dominators } from "./dominators.js";
import { inductionsOf } from "./inductions.js";
import { loops } from "./loops.js";

/** A test, made in every iteration, that ends a loop after a known time. */
export interface TripCount {
  /** How often the header is entered, unless another exit is taken sooner. A test before the body adds one to the body's runs. */
  readonly count: bigint;
  /** Whether the loop has no other exit. */
  readonly isExact: boolean;
  /** The block whose first edge has the test. */
  readonly block: Block;
  /** The outcome that leaves the loop. */
  readonly leavesOn: 0n | 1n;
}

/** A test that is not on an affine sum is run, for at most so many iterations. */
const mostEvaluated = 1024;

export const tripCounts = defineAnalysis({
  name: "trip-counts",
  summary: "How often each counted loop runs.",
  run(process: Process, _, { analyse }): ReadonlyMap<Loop<Block>, TripCount> {
    const [forest, tree] = [analyse(loops, process), analyse(dominators, process)];
    const [forms, definitions] = [new AffineForms(process), definitionsOf(process)];
    return new Map(
      forest.loops.flatMap((loop): [Loop<Block>, TripCount][] => {
        const trips = loop.headers.length === 1 ? new Counter(loop, tree, forms, definitions).count() : undefined;
        return trips ? [[loop, trips]] : [];
      }),
    );
  },
});

class Counter {
  readonly #latches: readonly Block[];
  /** For each parameter of the header, the operand that all the entries agree on, and that all the repeats do. */
  readonly #starts = new Map<Operand, Operand | undefined>();
  readonly #nexts = new Map<Operand, Operand | undefined>();

  constructor(
    private readonly loop: Loop<Block>,
    private readonly tree: DominatorTree<Block>,
    private readonly forms: AffineForms,
    private readonly definitions: ReadonlyMap<Operand, Operation>,
  ) {
    const header = present(loop.headers[0]);
    const sources = [...new Set(tree.predecessors.get(header))];
    this.#latches = sources.filter((block) => loop.nodes.has(block));
    const keys = new OperandKeys();
    const agreed = (blocks: readonly Block[], index: number): Operand | undefined => {
      const given = blocks
        .flatMap(edgesOf)
        .flatMap((edge) => (edge.target === header ? (edge.arguments[index] ?? []) : []));
      return new Set(given.map((it) => keys.of(it))).size === 1 ? given[0] : undefined;
    };
    for (const [index, parameter] of header.parameters.entries()) {
      this.#starts.set(
        parameter,
        agreed(
          sources.filter((block) => !loop.nodes.has(block)),
          index,
        ),
      );
      this.#nexts.set(parameter, agreed(this.#latches, index));
    }
  }

  count(): TripCount | undefined {
    const leaves = ({ target }: Edge): boolean => !this.loop.nodes.has(target);
    const exiting = [...this.loop.nodes].filter((block) => edgesOf(block).some(leaves));
    const counts = exiting.flatMap((block): TripCount[] => {
      const [first, ...others] = edgesOf(block);
      const isAlwaysTested = this.#latches.every((latch) => this.tree.dominates(block, latch));
      if (!first?.condition || !isAlwaysTested || !(leaves(first) || others.every(leaves))) return [];
      const leavesOn = leaves(first) ? 1n : 0n;
      const passes = this.#solve(first.condition, leavesOn) ?? this.#run(first.condition, leavesOn);
      const isExact = exiting.length === 1 && (leavesOn === 0n || !others.some(leaves));
      return passes === undefined ? [] : [{ count: passes + 1n, isExact, block, leavesOn }];
    });
    return counts.sort((a, b) => Number(a.count - b.count))[0];
  }

  /** The iterations before a comparison of an affine sum with a constant has an outcome. The sum may wrap on the way. */
  #solve(condition: Operand, outcome: bigint): bigint | undefined {
    const test = this.definitions.get(condition);
    if (!test || !isComputation(test) || !isComparison(test.opcode)) return undefined;
    const [subject, bound] = [test.operands.find((it) => !isConstant(it)), test.operands.find(isConstant)];
    if (!subject || !bound || this.forms.of(subject).width < subject.width) return undefined;
    const [{ offset, terms }, strides] = [this.forms.of(subject), inductionsOf(this.loop, this.forms)];
    let [first, step] = [offset, 0n];
    for (const [atom, coefficient] of terms) {
      const [start, stride] = [this.#starts.get(atom), strides.get(atom)];
      if (!start || !isConstant(start) || stride === undefined) return undefined;
      [first, step] = [first + coefficient * start.bits, step + coefficient * stride];
    }

    // In the comparison's order, the outcome is constant below the bound, at it, and above it.
    const { width } = subject;
    const span = 1n << BigInt(width);
    const origin = opcodes[test.opcode].signed ? span / 2n : 0n;
    const rank = (bits: bigint): bigint => constant(bits - origin, width).bits;
    const evaluate = evaluatorFor(test.opcode, 1, test.operands);
    const at = rank(bound.bits);
    const times = [
      [0n, at - 1n],
      [at, at],
      [at + 1n, span - 1n],
    ].flatMap(([low = 0n, high = 0n]) => {
      const sample = constant(low + origin, width).bits;
      if (low > high || evaluate(...test.operands.map((it) => (it === subject ? sample : bound.bits))) !== outcome)
        return [];
      const from = constant(low - rank(first), width).bits;
      const isThere = low <= rank(first) && rank(first) <= high;
      return (isThere ? 0n : firstMultipleIn(constant(step, width).bits, span, from, from + high - low)) ?? [];
    });
    return times.sort((a, b) => Number(a - b))[0];
  }

  /** The same for any condition that depends only on constants, by running what it depends on. */
  #run(condition: Operand, outcome: bigint): bigint | undefined {
    const [slice, parameters, seen]: [Computation[], Value[], Set<Operand>] = [[], [], new Set()];
    const gather = (operand: Operand | undefined): boolean => {
      if (!operand || seen.size > 64) return false;
      if (isConstant(operand) || seen.has(operand)) return true;
      seen.add(operand);
      const operation = this.definitions.get(operand);
      if (!operation) return parameters.push(operand) > 0 && this.#starts.get(operand)?.kind === "constant";
      return isComputation(operation) && operation.operands.every(gather) && slice.push(operation) > 0;
    };
    if (!gather(condition)) return undefined;
    for (const parameter of parameters) if (!gather(this.#nexts.get(parameter))) return undefined;

    const values = new Map<Operand, bigint>();
    const bitsOf = (operand: Operand | undefined): bigint =>
      operand?.kind === "constant" ? operand.bits : present(values.get(present(operand)));
    for (let iteration = 0; iteration < mostEvaluated; iteration++) {
      const given = parameters.map((it) => bitsOf((iteration === 0 ? this.#starts : this.#nexts).get(it)));
      parameters.forEach((parameter, index) => values.set(parameter, present(given[index])));
      for (const { opcode, operands, result } of slice)
        values.set(result, evaluatorFor(opcode, result.width, operands)(...operands.map(bitsOf)));
      if (bitsOf(condition) === outcome) return BigInt(iteration);
    }
    return undefined;
  }
}

/** The least k for which `k * step` modulo `modulus` is from `low` to `high`, where 0 < low. It recurses as Euclid does. */
function firstMultipleIn(step: bigint, modulus: bigint, low: bigint, high: bigint): bigint | undefined {
  if (step === 0n) return undefined;
  const reaching = (number: bigint): bigint => (number + step - 1n) / step;
  if (reaching(low) * step <= high) return reaching(low);
  const laps = firstMultipleIn(modulus % step, step, step - (high % step), step - (low % step));
  return laps === undefined ? undefined : reaching(low + modulus * laps);
}
