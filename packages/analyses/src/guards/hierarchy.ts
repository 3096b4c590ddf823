import { FALSE, TRUE, type Bdd, type BddManager } from "@wavestep/bdd";

export interface GuardNode {
  readonly formula: Bdd;
  /** It includes this guard. Only the root has none. */
  readonly parent: GuardNode | undefined;
  readonly children: GuardNode[];
  readonly depth: number;
}

/** Guards in a tree by inclusion, each as deep as it can go (Kountouris and Wolinski 2000, §2.1). */
export class GuardHierarchy {
  readonly root: GuardNode = { formula: TRUE, parent: undefined, children: [], depth: 0 };
  readonly #nodes = new Map([[TRUE, this.root]]);

  constructor(
    private readonly bdd: BddManager,
    formulas: readonly Bdd[],
  ) {
    // A guard comes after any that includes it, since that holds in more cases.
    const variables = [...new Set([...new Set(formulas)].flatMap((formula) => bdd.support(formula)))];
    const sized = [...new Set(formulas)].map((formula) => ({ formula, cases: bdd.count(formula, variables) }));
    sized.sort((a, b) => (a.cases === b.cases ? 0 : a.cases > b.cases ? -1 : 1));
    for (const { formula } of sized) if (formula !== FALSE) this.nodeOf(formula);
  }

  /** Each before its descendants, and those before its next sibling. */
  get nodes(): GuardNode[] {
    const [nodes, stack]: [GuardNode[], GuardNode[]] = [[], [this.root]];
    for (let node = stack.pop(); node; node = stack.pop()) {
      nodes.push(node);
      stack.push(...node.children.toReversed());
    }
    return nodes;
  }

  /** A guard that is new becomes a leaf. */
  nodeOf(formula: Bdd): GuardNode {
    const known = this.#nodes.get(formula);
    if (known) return known;
    const including = [this.root];
    for (const { children } of including)
      including.push(...children.filter((it) => this.bdd.implies(formula, it.formula)));
    const parent = including.at(-1) ?? this.root;
    const node = { formula, parent, children: [], depth: parent.depth + 1 };
    parent.children.push(node);
    this.#nodes.set(formula, node);
    return node;
  }
}
