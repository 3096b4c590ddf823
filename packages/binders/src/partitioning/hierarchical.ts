import { maximum, present, sum } from "@wavestep/ir";
import { Closeness, type Partition } from "./matrix.js";

/** How close a cluster is to another, from the closeness of their members. The book's algorithm takes the maximum. */
export type Linkage = "maximum" | "sum" | "average";

/** One node of the cluster tree. A cluster goes by its first vertex, and `second` joins `first`. */
export interface Merger {
  readonly first: number;
  readonly second: number;
  readonly closeness: number;
}

/** A merger, with the edges of the vertices on both sides when it was weighed. */
type Offer = Merger & { readonly edges: number };

/**
 * Hierarchical clustering (Gajski et al. 1992, §6.2.4, Algorithm 6.2), from the clusters of `start`. Gives the tree as
 * its mergers, in order. Of equally close pairs it takes that with fewer edges.
 */
export function clusterTree(closeness: Closeness, start: Partition, linkage: Linkage): Merger[] {
  const sizes = start.map(({ length }) => length);
  const edges = start.map((cluster) =>
    sum(cluster, (a) => sum(closeness.vertices, (b) => Number(closeness.between(a, b) !== 0))),
  );
  const links = new Closeness(start.length, (a, b) => {
    const pairs = present(start[a]).flatMap((ours) =>
      present(start[b]).map((theirs) => closeness.between(ours, theirs)),
    );
    return linkage === "maximum" ? maximum(pairs, (it) => it, -Infinity) : sum(pairs, (it) => it);
  });
  const clusters = new Set(links.vertices);
  const offerOf = (first: number, second: number): Offer => ({
    first,
    second,
    closeness:
      links.between(first, second) / (linkage === "average" ? present(sizes[first]) * present(sizes[second]) : 1),
    edges: present(edges[first]) + present(edges[second]),
  });
  const better = (a: Offer, b: Offer): Offer =>
    b.closeness > a.closeness || (b.closeness === a.closeness && b.edges < a.edges) ? b : a;
  /** For each cluster, an offer at least as good as its best to any later one. */
  const offers = new Map<number, Offer>();
  const review = (first: number): void => {
    const all = [...clusters].filter((second) => second > first).map((second) => offerOf(first, second));
    if (all.length > 0) offers.set(first, all.reduce(better));
    else offers.delete(first);
  };
  clusters.forEach(review);

  const mergers: Merger[] = [];
  while (offers.size > 0) {
    const best = [...offers.values()].reduce(better);
    const { first, second } = best;
    const now = offerOf(first, second);
    if (clusters.has(second) && now.closeness === best.closeness && now.edges === best.edges) {
      mergers.push({
        first: present(start[first]?.[0]),
        second: present(start[second]?.[0]),
        closeness: best.closeness,
      });
      clusters.delete(second);
      offers.delete(second);
      sizes[first] = present(sizes[first]) + present(sizes[second]);
      edges[first] = best.edges;
      for (const other of [...clusters].filter((it) => it !== first)) {
        const parts = [links.between(first, other), links.between(second, other)];
        links.set(first, other, linkage === "maximum" ? Math.max(...parts) : sum(parts, (it) => it));
        if (other < first) offers.set(other, better(present(offers.get(other)), offerOf(other, first)));
      }
    }
    review(first);
  }
  return mergers;
}

/** The clusters below the cut-line that leaves `count` of them. */
export function cutTree(start: Partition, mergers: readonly Merger[], count: number): Partition {
  const clusters = new Map(start.map((cluster) => [cluster[0], [...cluster]]));
  for (const { first, second } of mergers.slice(0, Math.max(0, start.length - count))) {
    clusters.get(first)?.push(...present(clusters.get(second)));
    clusters.delete(second);
  }
  return [...clusters.values()];
}

/** Multistage clustering (§6.2.4). Each stage builds a whole tree on the clusters of the last, and cuts it. */
export function clusterInStages(
  stages: readonly { closeness: Closeness; clusters: number }[],
  linkage: Linkage,
): Partition {
  return stages.reduce<Partition>(
    (start, { closeness, clusters }) => cutTree(start, clusterTree(closeness, start, linkage), clusters),
    stages[0]?.closeness.vertices.map((vertex) => [vertex]) ?? [],
  );
}
