import { dominators, callGraph, inductions } from "@wavestep/analyses";
import {
  Builder,
  definitionsOf,
  isComputation,
  isConstant,
  maximum,
  present,
  replaceUses,
  UnitLibrary,
  type Block,
  type Computation,
  type Opcode,
  type Operand,
  type Operation,
  type Process,
} from "@wavestep/ir";
import { defineTransform } from "@wavestep/pass-manager";
import TinyQueue from "tinyqueue";
import { addTerms, type Term } from "./terms.js";
import { useCounts } from "./uses.js";

/** Later than anything that a block computes. */
const late = 1e6;

/**
 * Tree-height reduction (Gajski et al. 1992, §5.7.2 and §7.4.3). It regroups each tree of one associative operation whose
 * inner results have no other use, joining the two earliest operands first, so it adds no operation. What a loop
 * accumulates counts as arriving last, which keeps its recurrence short.
 */
export const treeHeightReduction = defineTransform({
  name: "tree-height-reduction",
  summary: "Regroups chains of sums, products and bitwise operations to shorten the critical path.",
  preserves: [dominators, callGraph],
  run(module, _, { target, analyse }) {
    const library = new UnitLibrary(target, module);
    const changed = module.processes.filter((process) => {
      const accumulated = [...analyse(inductions, process)].flatMap(([{ headers }, strides]) =>
        headers.flatMap(({ parameters }) => parameters.filter((it) => !strides.has(it))),
      );
      const regrouping = new Regrouping(process, library, new Set(accumulated));
      for (const block of analyse(dominators, process).order) regrouping.regroup(block);
      replaceUses(process, regrouping.replacements);
      return regrouping.replacements.size > 0;
    });
    return changed.length > 0;
  },
});

function familyOf(operation: Operation | undefined): Opcode | undefined {
  if (!operation || !isComputation(operation) || operation.attributes) return undefined;
  const opcode = operation.opcode === "sub" ? "add" : operation.opcode;
  return ["add", "mul", "and", "or", "xor"].includes(opcode) ? opcode : undefined;
}

class Regrouping {
  readonly replacements = new Map<Operand, Operand>();
  readonly #uses: ReadonlyMap<Operand, number>;
  /** When each value of the current block arrives, in nanoseconds. */
  #times = new Map<Operand, number>();

  constructor(
    private readonly process: Process,
    private readonly library: UnitLibrary,
    private readonly accumulated: ReadonlySet<Operand>,
  ) {
    this.#uses = useCounts(process);
  }

  regroup(block: Block): void {
    const definitions = definitionsOf({ blocks: [block] });
    const inner = new Map<Operand, Operation>();
    for (const operation of block.operations.filter(familyOf)) {
      for (const operand of operation.operands.filter((it) => this.#uses.get(it) === 1)) {
        const part = definitions.get(operand);
        if (part && familyOf(part) === familyOf(operation)) inner.set(operand, part);
      }
    }
    const [builder, dropped] = [new Builder(this.process, block), new Set<Operation>()];
    this.#times = new Map();
    for (const operation of block.operations.splice(0)) {
      const { result, operands } = operation;
      if (result) this.#times.set(result, maximum(operands, (it) => this.#timeOf(it)) + this.#delayOf(operation));
      const isRoot = isComputation(operation) && !inner.has(operation.result) && operands.some((it) => inner.has(it));
      builder.location = operation.location;
      if (!isRoot || !this.#rebuild(operation, inner, builder, dropped)) builder.append(operation);
    }
    block.operations = block.operations.filter((operation) => !dropped.has(operation));
  }

  /** Returns whether the new tree is better, and has been built. */
  #rebuild(
    root: Computation,
    inner: ReadonlyMap<Operand, Operation>,
    builder: Builder,
    dropped: Set<Operation>,
  ): boolean {
    const leaves: (Term & { depth: number })[] = [];
    const nodes: { operation: Operation; isNegative: boolean; depth: number }[] = [
      { operation: root, isNegative: false, depth: 1 },
    ];
    for (const node of nodes) {
      for (const [index, operand] of node.operation.operands.entries()) {
        const [operation, isNegative] = [
          inner.get(operand),
          node.isNegative !== (node.operation.opcode === "sub" && index === 1),
        ];
        if (operation) nodes.push({ operation, isNegative, depth: node.depth + 1 });
        else leaves.push({ operand, isNegative, depth: node.depth });
      }
    }
    const [family, delay, { name }] = [present(familyOf(root)), this.#delayOf(root), root.result];
    const combine = (a: Term, b: Term): Term =>
      family === "add"
        ? addTerms(builder, a, b, name)
        : { ...a, operand: builder.compute(family, [a.operand, b.operand], name) };
    const constants: Term[] = leaves.filter(({ operand }) => isConstant(operand));
    const terms: Term[] = [
      ...leaves.filter(({ operand }) => !isConstant(operand)),
      ...(constants.length > 0 ? [constants.reduce(combine)] : []),
    ];
    const timed = terms.map((term, order) => ({ term, order, time: this.#timeOf(term.operand) }));
    const join = (make: (a: Term, b: Term) => Term): { term: Term; time: number } => {
      const queue = new TinyQueue([...timed], (a, b) => a.time - b.time || a.order - b.order);
      for (let order = timed.length; queue.length > 1; order++) {
        const [a, b] = [present(queue.pop()), present(queue.pop())];
        queue.push({ term: make(a.term, b.term), order, time: b.time + delay });
      }
      return present(queue.pop());
    };
    const { time } = join((a) => a);
    const before = maximum(leaves, ({ operand, depth }) => this.#timeOf(operand) + depth * delay);
    if (constants.length < 2 && time > before - 1e-3) return false;
    this.replacements.set(root.result, join(combine).term.operand);
    this.#times.set(root.result, time);
    for (const { operation } of nodes) dropped.add(operation);
    return true;
  }

  #timeOf(operand: Operand): number {
    return this.accumulated.has(operand) ? late : (this.#times.get(operand) ?? 0);
  }

  #delayOf(operation: Operation): number {
    const { latency, delay } = this.library.timing(operation);
    return latency * this.library.budget + delay;
  }
}
