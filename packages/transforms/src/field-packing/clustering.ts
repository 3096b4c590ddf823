import { getOrInsert, sum, type Memory } from "@wavestep/ir";
import type { CompatibilityGraph } from "./compatibility.js";

interface Cluster {
  readonly accesses: number;
  readonly fields: Memory[];
  readonly width: number;
}

export interface Merger {
  readonly fields: readonly Memory[];
  /** The accesses of all the table's fields after it. */
  readonly accesses: number;
}

/**
 * Hierarchical clustering (Ellervee 2000, §4.7): merges the two clusters that save the most accesses, until no pair that
 * `mayShare` a word saves any, or for `most` steps. A tie goes to the word that wastes least.
 */
export function cluster(
  groups: readonly Memory[],
  graph: CompatibilityGraph,
  mayShare: (fields: readonly Memory[]) => boolean,
  most: number,
): { clusters: Memory[][]; mergers: Merger[] } {
  const known = new Map<string, Cluster>();
  const clusterOf = (fields: Memory[]): Cluster =>
    getOrInsert(known, fields.map((it) => groups.indexOf(it)).join(), () => ({
      fields,
      width: sum(fields, ({ width }) => width),
      accesses: graph.accessesOf(fields),
    }));
  let clusters = groups.map((group) => clusterOf([group]));
  const mergers: Merger[] = [];
  while (mergers.length < most) {
    const pairs = clusters.flatMap((a, index) =>
      clusters.slice(index + 1).flatMap((b) => {
        const fields = [...a.fields, ...b.fields];
        const both = mayShare(fields) ? clusterOf(fields) : undefined;
        return both ? { a, b, both, gain: a.accesses + b.accesses - both.accesses } : [];
      }),
    );
    const [best] = pairs.sort((x, y) => y.gain - x.gain || wasteOf(x.both) - wasteOf(y.both));
    if (!best || best.gain <= 0) break;
    clusters = clusters.flatMap((it) => (it === best.a ? best.both : it === best.b ? [] : it));
    mergers.push({ fields: best.both.fields, accesses: sum(clusters, ({ accesses }) => accesses) });
  }
  return { clusters: clusters.map(({ fields }) => fields), mergers };
}

/** The thesis's memories are a power of two wide (§7.2). */
function wasteOf({ width }: Cluster): number {
  return 2 ** Math.ceil(Math.log2(width)) - width;
}
