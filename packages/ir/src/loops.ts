import { present } from "./diagnostics.js";
import { predecessors, reversePostorder, type FlowGraph } from "./flow.js";

export interface Loop<Node> {
  /** Where it is entered. Only a loop made with `goto` has several. */
  readonly headers: readonly Node[];
  /** Those of its inner loops too. */
  readonly nodes: ReadonlySet<Node>;
  readonly parent: Loop<Node> | undefined;
}

/**
 * The nest of loops (Steensgaard 1993). A loop is a strongly connected component, and its inner loops are those that
 * remain without the edges into its headers, which also holds for irreducible flow.
 */
export class LoopForest<Node> {
  /** The reachable nodes, each before its successors except along edges that repeat a loop. */
  readonly order: Node[] = [];
  /** Each before its inner loops. */
  readonly loops: Loop<Node>[] = [];
  readonly #innermost = new Map<Node, Loop<Node>>();
  readonly #sources: ReadonlyMap<Node, readonly Node[]>;

  constructor(private readonly graph: FlowGraph<Node>) {
    this.#sources = predecessors(graph);
    this.#divide([graph.entry], undefined);
  }

  loopOf(node: Node): Loop<Node> | undefined {
    return this.#innermost.get(node);
  }

  /** The loop that a node is a header of. */
  headedBy(node: Node): Loop<Node> | undefined {
    const loop = this.loopOf(node);
    return loop?.headers.includes(node) ? loop : undefined;
  }

  /** Whether an edge begins another iteration. */
  repeats(from: Node, to: Node): boolean {
    return this.headedBy(to)?.nodes.has(from) ?? false;
  }

  /** The outermost loop that holds `node` and not `other`. */
  separating(node: Node, other: Node): Loop<Node> | undefined {
    let outermost: Loop<Node> | undefined;
    for (let loop = this.loopOf(node); loop && !loop.nodes.has(other); loop = loop.parent) outermost = loop;
    return outermost;
  }

  /** The innermost loop that holds both. */
  sharedBy(a: Node, b: Node): Loop<Node> | undefined {
    const inner = this.separating(a, b);
    return inner ? inner.parent : this.loopOf(a);
  }

  /** Finds the components within a loop, or within the whole graph, by Kosaraju's two searches. */
  #divide(roots: readonly Node[], parent: Loop<Node> | undefined): void {
    const isInner = (node: Node): boolean => !parent || (parent.nodes.has(node) && !roots.includes(node));
    const sourcesOf = (node: Node): readonly Node[] => (isInner(node) ? present(this.#sources.get(node)) : []);
    // The other roots hang from the first. Nothing leads back to it, so that makes no cycle.
    const [entry, others] = [present(roots[0]), roots.slice(1)];
    const successors = (node: Node): Node[] => [
      ...this.graph.successors(node).filter(isInner),
      ...(node === entry ? others : []),
    ];
    const unplaced = new Set(reversePostorder({ entry, successors }));
    for (const first of unplaced) {
      const nodes = new Set([first]);
      for (const node of nodes) for (const source of sourcesOf(node)) if (unplaced.has(source)) nodes.add(source);
      for (const node of nodes) unplaced.delete(node);
      if (nodes.size > 1 || sourcesOf(first).includes(first)) this.#addLoop(nodes, parent);
      else this.order.push(first);
    }
  }

  #addLoop(nodes: ReadonlySet<Node>, parent: Loop<Node> | undefined): void {
    const isEntered = (node: Node): boolean =>
      node === this.graph.entry || present(this.#sources.get(node)).some((source) => !nodes.has(source));
    const loop = { headers: [...nodes].filter(isEntered), nodes, parent };
    this.loops.push(loop);
    for (const node of nodes) this.#innermost.set(node, loop);
    this.#divide(loop.headers, loop);
  }
}
