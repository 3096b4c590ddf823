import { getOrInsert, present, type Block, type Loop, type Operation } from "@wavestep/ir";
import type { GuardNode } from "../guards/hierarchy.js";
import type { Reasoner } from "../reasoning/reasoner.js";
import type { Method } from "./method.js";

/**
 * Kountouris and Wolinski 2000, §2.2: two guards are exclusive if their product is false, and then so is all that lies
 * below the one to all that lies below the other, which needs no more tests.
 */
export class ByGuards implements Method {
  tests = 0;
  readonly #answers = new Map<GuardNode, Map<GuardNode, boolean>>();
  readonly #nodes = new Map<Loop<Block> | undefined, Map<Operation, GuardNode>>();

  constructor(private readonly reasoner: Reasoner) {}

  get exact(): boolean {
    return this.reasoner.exact;
  }

  mayBeNeeded(operation: Operation): boolean {
    return this.reasoner.mayHold(this.reasoner.guards.usageOf(operation));
  }

  areExclusive(a: Operation, b: Operation): boolean {
    if (!this.mayBeNeeded(a) || !this.mayBeNeeded(b)) return true;
    return this.#exclude(this.#nodeAgainst(a, b), this.#nodeAgainst(b, a));
  }

  #nodeAgainst(operation: Operation, rival: Operation): GuardNode {
    const { guards } = this.reasoner;
    const { region, logic, hierarchy } = guards;
    const [block, other] = [present(region.blockOf(operation)), present(region.blockOf(rival))];
    const nodes = getOrInsert(
      this.#nodes,
      region.loops?.separating(block, other),
      () => new Map<Operation, GuardNode>(),
    );
    return getOrInsert(nodes, operation, () =>
      hierarchy.nodeOf(region.seenFrom(other, block, guards.usageOf(operation), logic)),
    );
  }

  #exclude(a: GuardNode, b: GuardNode): boolean {
    const known = this.#answers.get(b)?.get(a);
    const answers = getOrInsert(this.#answers, a, () => new Map<GuardNode, boolean>());
    return (
      known ??
      getOrInsert(answers, b, () => {
        if (!a.parent || !b.parent || areNested(a, b)) return false;
        if (this.#exclude(a.parent, b) || this.#exclude(a, b.parent)) return true;
        this.tests++;
        return !this.reasoner.mayHoldTogether(a.formula, b.formula);
      })
    );
  }
}

function areNested(a: GuardNode, b: GuardNode): boolean {
  if (a.depth < b.depth) return areNested(b, a);
  while (a.depth > b.depth) a = present(a.parent);
  return a === b;
}
