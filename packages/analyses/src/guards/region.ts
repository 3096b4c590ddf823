import {
  definitionsOf,
  DominatorTree,
  edgesOf,
  groupBy,
  newValue,
  present,
  valuesOf,
  type Block,
  type Edge,
  type Literal,
  type Loop,
  type LoopForest,
  type Operand,
  type Operation,
  type Term,
  type Value,
} from "@wavestep/ir";
import type { UsageLogic } from "./logic.js";

/** A way out of a block. */
export interface Arc {
  readonly from: Block;
  /** A return has none. */
  readonly edge?: Edge;
  /** Undefined if the pass through the region ends here: it returns, leaves, or repeats a loop. */
  readonly to?: Block;
  /** What must hold for it to be taken, once its block is reached. */
  readonly tests: Term;
}

/**
 * Blocks with one entry, seen without cycles. Any run of a process becomes one path through its region when its
 * finished iterations are erased. So a loop's header may be reached after any number of them, and its parameters are
 * unknown.
 */
export class Region {
  readonly dominators: DominatorTree<Block>;
  readonly #arcs = new Map<Block, Arc[]>();
  readonly #entrances: ReadonlyMap<Block, Arc[]>;
  readonly #homes = new Map<Operand, Block>();
  readonly #blocks = new Map<Operation, Block>();
  readonly #definitions: ReadonlyMap<Operand, Operation>;
  readonly #choices = new Map<Loop<Block>, Value[]>();

  constructor(
    /** Each before its successors, except along edges that repeat a loop or return to the first. */
    readonly blocks: readonly Block[],
    /** Needed only if the blocks hold whole loops. */
    readonly loops?: LoopForest<Block>,
  ) {
    const inner = new Set(blocks.slice(1));
    for (const block of blocks) {
      for (const value of valuesOf(block)) this.#homes.set(value, block);
      for (const operation of block.operations) this.#blocks.set(operation, block);
      this.#arcs.set(block, this.#arcsFrom(block, inner));
    }
    this.#entrances = groupBy(this.arcs, ({ to }) => to);
    this.#definitions = definitionsOf({ blocks });
    const successors = (block: Block): Block[] => this.arcsOf(block).flatMap(({ to }) => to ?? []);
    this.dominators = new DominatorTree({ entry: this.entry, successors });
  }

  get entry(): Block {
    return present(this.blocks[0]);
  }

  get arcs(): Arc[] {
    return [...this.#arcs.values()].flat();
  }

  arcsOf(block: Block): readonly Arc[] {
    return present(this.#arcs.get(block));
  }

  entrancesOf(block: Block): readonly Arc[] {
    return this.#entrances.get(block) ?? [];
  }

  /** The block that defines a value, if the region has it. */
  homeOf(operand: Operand): Block | undefined {
    return this.#homes.get(operand);
  }

  blockOf(operation: Operation): Block | undefined {
    return this.#blocks.get(operation);
  }

  /**
   * What a condition in `block` says to `other`. If a loop holds the one and not the other, the condition may be met in
   * any of its iterations, so the atoms that vary there are forgotten.
   */
  seenFrom<Formula>(other: Block, block: Block, formula: Formula, logic: UsageLogic<Formula>): Formula {
    const loop = this.loops?.separating(block, other);
    return loop ? logic.forget(formula, (atom) => loop.nodes.has(this.homeOf(atom) ?? other)) : formula;
  }

  definitionOf(operand: Operand): Operation | undefined {
    return this.#definitions.get(operand);
  }

  /** Whether the arcs into a block give its parameters their values. */
  merges(block: Block): boolean {
    return block !== this.entry && !this.loops?.headedBy(block);
  }

  /** For a parameter that arcs give its value, each of them with its argument. */
  armsOf(operand: Operand): { arc: Arc; argument: Operand }[] {
    const block = this.homeOf(operand);
    if (!block || this.definitionOf(operand) || !this.merges(block)) return [];
    const index = block.parameters.findIndex((parameter) => parameter === operand);
    return this.entrancesOf(block).map((arc) => ({ arc, argument: present(arc.edge?.arguments[index]) }));
  }

  #arcsFrom(from: Block, inner: ReadonlySet<Block>): Arc[] {
    if (from.terminator.kind === "return") return [{ from, tests: [] }];
    const edges = edgesOf(from);
    const terms = choosing(edges.flatMap(({ condition }) => condition ?? []));
    return edges.flatMap((edge, index): Arc[] => {
      const [tests, loop] = [present(terms[index]), this.loops?.headedBy(edge.target)];
      if (!inner.has(edge.target) || loop?.nodes.has(from)) return [{ from, edge, tests }];
      if (!loop) return [{ from, edge, to: edge.target, tests }];
      // The last iteration may begin at any header, whichever the first did.
      return loop.headers.map((to, place) => ({
        from,
        edge,
        to,
        tests: [...tests, ...present(choosing(this.#choicesOf(loop))[place])],
      }));
    });
  }

  #choicesOf(loop: Loop<Block>): Value[] {
    const choices = this.#choices.get(loop) ?? loop.headers.slice(0, -1).map(({ name }) => newValue(`at.${name}`, 1));
    this.#choices.set(loop, choices);
    for (const choice of choices) this.#homes.set(choice, present(loop.headers[0]));
    return choices;
  }
}

/** For each condition, that it is the first to hold; and last, that none does. The terms share their denials. */
function choosing(conditions: readonly Operand[]): Term[] {
  const denials = conditions.map((condition): Literal => ({ condition, holds: false }));
  return [...conditions.map((condition, index) => [...denials.slice(0, index), { condition, holds: true }]), denials];
}
