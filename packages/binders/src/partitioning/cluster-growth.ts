import type { Closeness, Partition } from "./matrix.js";

/**
 * Cluster growth (Gajski et al. 1992, §6.2.3, Algorithm 6.1), to the given sizes. Each cluster starts from the vertex
 * that is best connected to the unplaced ones, and takes the one best connected to it until it is full.
 */
export function growClusters(closeness: Closeness, vertices: readonly number[], sizes: readonly number[]): Partition {
  const unplaced = new Set(vertices);
  return sizes.map((size) => {
    const cluster: number[] = [];
    const pull = new Map([...unplaced].map((vertex) => [vertex, closeness.towards(vertex, unplaced)]));
    while (cluster.length < size && pull.size > 0) {
      const [next] = [...pull].reduce((best, other) => (other[1] > best[1] ? other : best));
      unplaced.delete(next);
      pull.delete(next);
      for (const [vertex, known] of pull)
        pull.set(vertex, (cluster.length > 0 ? known : 0) + closeness.between(vertex, next));
      cluster.push(next);
    }
    return cluster;
  });
}

/** Sizes that differ by at most one, and add up to `total`. None is 0. */
export function evenSizes(total: number, count: number): number[] {
  return Array.from({ length: Math.min(total, count) }, (_, index) => Math.ceil((total - index) / count));
}
