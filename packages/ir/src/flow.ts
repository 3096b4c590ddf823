import { getOrInsert } from "./collections.js";
import { present } from "./diagnostics.js";

/** A rooted graph, seen through its edges: the blocks of a process, or the states of a machine. */
export interface FlowGraph<Node> {
  readonly entry: Node;
  readonly successors: (node: Node) => readonly Node[];
}

/**
 * The reachable nodes, each before its successors except along back edges. The last successor is explored first,
 * which keeps the source's order: a loop's body comes before its exit.
 */
export function reversePostorder<Node>({ entry, successors }: FlowGraph<Node>): Node[] {
  const postorder: Node[] = [];
  const seen = new Set([entry]);
  const stack = [{ node: entry, unexplored: [...successors(entry)] }];
  for (let frame = stack.at(-1); frame; frame = stack.at(-1)) {
    const next = frame.unexplored.pop();
    if (next === undefined) {
      postorder.push(frame.node);
      stack.pop();
    } else if (!seen.has(next)) {
      seen.add(next);
      stack.push({ node: next, unexplored: [...successors(next)] });
    }
  }
  return postorder.reverse();
}

/** The nodes of some cycle, each leading to the next, or undefined if there is none. */
export function findCycle<Node>(
  nodes: Iterable<Node>,
  successors: (node: Node) => readonly Node[],
): Node[] | undefined {
  const finished = new Set<Node>();
  for (const root of nodes) {
    const path = new Set([root]);
    const stack = finished.has(root) ? [] : [{ node: root, unexplored: [...successors(root)] }];
    for (let frame = stack.at(-1); frame; frame = stack.at(-1)) {
      const next = frame.unexplored.pop();
      if (next === undefined) {
        finished.add(frame.node);
        path.delete(frame.node);
        stack.pop();
      } else if (path.has(next)) {
        return [...path].slice([...path].indexOf(next));
      } else if (!finished.has(next)) {
        path.add(next);
        stack.push({ node: next, unexplored: [...successors(next)] });
      }
    }
  }
  return undefined;
}

/** For each reachable node, the nodes with an edge to it, once for each edge. */
export function predecessors<Node>(graph: FlowGraph<Node>): Map<Node, Node[]> {
  const sources = new Map(reversePostorder(graph).map((node): [Node, Node[]] => [node, []]));
  for (const node of sources.keys()) {
    for (const successor of graph.successors(node)) sources.get(successor)?.push(node);
  }
  return sources;
}

/** Dominators by iteration (Cooper, Harvey and Kennedy 2001), which also holds for irreducible flow. */
export class DominatorTree<Node> {
  /** The reachable nodes, each after its dominators. */
  readonly order: readonly Node[];
  readonly predecessors: ReadonlyMap<Node, readonly Node[]>;
  private readonly ranks: ReadonlyMap<Node, number>;
  private readonly parents = new Map<Node, Node>();
  /** Each subtree as a range of a preorder numbering, so that `dominates` takes constant time. */
  private readonly spans = new Map<Node, { first: number; size: number }>();

  constructor(graph: FlowGraph<Node>) {
    this.predecessors = predecessors(graph);
    this.order = [...this.predecessors.keys()];
    this.ranks = new Map(this.order.map((node, rank) => [node, rank]));
    for (let changed = true; changed;) {
      changed = false;
      for (const node of this.order.slice(1)) {
        // From the deepest source up, a long else-if chain is climbed only once.
        const parent = present(this.predecessors.get(node))
          .filter((source) => source === graph.entry || this.parents.has(source))
          .reduceRight((a, b) => this.commonDominator(a, b));
        changed ||= this.parents.get(node) !== parent;
        this.parents.set(node, parent);
      }
    }
    this.#numberSubtrees();
  }

  /** The immediate dominator. The entry has none. */
  parent(node: Node): Node | undefined {
    return this.parents.get(node);
  }

  /** Whether every path from the entry to `node` passes `dominator`. A node dominates itself. */
  dominates(dominator: Node, node: Node): boolean {
    const outer = this.spans.get(dominator);
    const inner = this.spans.get(node);
    return !!outer && !!inner && outer.first <= inner.first && inner.first < outer.first + outer.size;
  }

  /** For each node that has one, its dominance frontier: the joins at which its dominance ends. */
  frontiers(): Map<Node, Set<Node>> {
    const frontiers = new Map<Node, Set<Node>>();
    for (const [join, sources] of this.predecessors) {
      for (let node of sources) {
        for (; node !== this.parent(join); node = present(this.parent(node))) {
          const frontier = getOrInsert(frontiers, node, () => new Set<Node>());
          if (frontier.has(join)) break;
          frontier.add(join);
        }
      }
    }
    return frontiers;
  }

  /** The nearest node that dominates both. */
  commonDominator(a: Node, b: Node): Node {
    while (a !== b) {
      if (present(this.ranks.get(a)) > present(this.ranks.get(b))) a = present(this.parent(a));
      else b = present(this.parent(b));
    }
    return a;
  }

  #numberSubtrees(): void {
    const span = (node: Node): { first: number; size: number } =>
      getOrInsert(this.spans, node, () => ({ first: 0, size: 1 }));
    for (const node of this.order.toReversed()) {
      const { size } = span(node);
      const parent = this.parent(node);
      if (parent === undefined) continue;
      span(node).first = span(parent).size;
      span(parent).size += size;
    }
    for (const node of this.order.slice(1)) span(node).first += span(present(this.parent(node))).first;
  }
}
