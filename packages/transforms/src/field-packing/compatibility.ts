import {
  edgesOf,
  flowOf,
  isWait,
  LoopForest,
  sum,
  type Block,
  type Load,
  type Memory,
  type Process,
  type Store,
} from "@wavestep/ir";
import { Accesses, isAccess } from "../memory/accesses.js";

interface Node {
  readonly access: Load | Store;
  readonly block: Block;
  readonly weight: number;
  /** The accesses at its base address that always come before it, and that nothing may disturb on the way. */
  readonly earlier: readonly Node[];
}

/**
 * The compatibility graph of Ellervee 2000, §4.6, with its read-read and write-write cases. Its edges join single
 * accesses, so it falls into one graph for each base address, as §4.7 proposes, and the weights of a cluster follow from
 * it without the overcount of the thesis's update rules.
 */
export class CompatibilityGraph {
  readonly #nodes: Node[] = [];

  constructor(processes: readonly Process[], groups: ReadonlySet<Memory>, weightOf: (block: Block) => number) {
    for (const process of processes) this.#collect(process, groups, weightOf);
  }

  /** The accesses that some fields need if they share a word. */
  accessesOf(cluster: readonly Memory[]): number {
    const isOwn = ({ access }: Node): boolean => cluster.includes(access.storage);
    const own = this.#nodes.filter(isOwn);
    return sum(own, (node) => {
      const earlier = node.earlier.filter(isOwn);
      if (node.access.opcode === "load") return earlier.length > 0 ? 0 : node.weight;
      if (earlier.some(({ access }) => access.opcode === "store")) return 0;
      // A write of part of a word needs the rest of it (Table 4.1, case II).
      const together = own.filter(
        (it) => it.access.opcode === "store" && it.block === node.block && (it === node || it.earlier.includes(node)),
      );
      const isWhole = cluster.every((memory) => together.some(({ access }) => access.storage === memory));
      return node.weight * (isWhole || earlier.length > 0 ? 1 : 2);
    });
  }

  /** Follows the accesses that all paths have made. A write at another address may hit the same record, and ends them. */
  #collect(process: Process, groups: ReadonlySet<Memory>, weightOf: (block: Block) => number): void {
    const [forest, accesses] = [new LoopForest(flowOf(process)), new Accesses(process)];
    const arrivals = new Map<Block, readonly Node[]>();
    for (const block of forest.order) {
      let open = forest.headedBy(block) ? [] : (arrivals.get(block) ?? []);
      for (const access of block.operations) {
        if (access.opcode === "call") open = open.filter((it) => !accesses.mayTouch(access, it.access));
        if (!isAccess(access) || !groups.has(access.storage)) continue;
        const earlier = open.filter((it) => accesses.haveOneIndex(it.access, access));
        const node = { access, block, weight: weightOf(block), earlier };
        open = [...(access.opcode === "store" ? earlier : open), node];
        this.#nodes.push(node);
      }
      for (const edge of edgesOf(block)) {
        const known = arrivals.get(edge.target) ?? open;
        arrivals.set(edge.target, isWait(edge) ? [] : known.filter((node) => open.includes(node)));
      }
    }
  }
}

export interface Merger {
  readonly fields: readonly Memory[];
  /** The accesses of all the table's fields after it. */
  readonly accesses: number;
}

/**
 * Hierarchical clustering (§4.7): merges the two clusters that save the most accesses, and of those the narrowest, until
 * no pair that fits a word saves any.
 */
export function cluster(
  groups: readonly Memory[],
  graph: CompatibilityGraph,
  wordWidth: number,
  most: number,
): { clusters: Memory[][]; mergers: Merger[] } {
  const costed = (fields: Memory[]): { fields: Memory[]; cost: number; width: number } => ({
    fields,
    cost: graph.accessesOf(fields),
    width: sum(fields, ({ width }) => width),
  });
  let clusters = groups.map((group) => costed([group]));
  const mergers: Merger[] = [];
  while (mergers.length < most) {
    const pairs = clusters.flatMap((a, index) =>
      clusters
        .slice(index + 1)
        .flatMap((b) => (a.width + b.width <= wordWidth ? { a, b, both: costed([...a.fields, ...b.fields]) } : [])),
    );
    const gainOf = ({ a, b, both }: (typeof pairs)[number]): number => a.cost + b.cost - both.cost;
    const [best] = pairs
      .filter((pair) => gainOf(pair) > 0)
      .sort((x, y) => gainOf(y) - gainOf(x) || x.both.width - y.both.width);
    if (!best) break;
    clusters = clusters.flatMap((it) => (it === best.a ? best.both : it === best.b ? [] : it));
    mergers.push({ fields: best.both.fields, accesses: sum(clusters, ({ cost }) => cost) });
  }
  return { clusters: clusters.map(({ fields }) => fields), mergers };
}
