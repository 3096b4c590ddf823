import { maximum, present, type Chance } from "@wavestep/ir";
import type { Closeness, Partition } from "./matrix.js";

export interface Cooling {
  /** What is left of the temperature after each round. */
  readonly cooling: number;
  /** The share by which a cluster may be larger than the mean. One vertex more is always allowed. */
  readonly imbalance: number;
}

/**
 * Simulated annealing (Gajski et al. 1992, §6.2.6, Algorithm 6.4) from a random partition (§6.2.2). A move relocates
 * one vertex, and the cost is the cut. The book gives no parameters: we start at the largest change that a move can
 * make, stop at a ten-thousandth of that, keep the clusters' sizes near their mean, and return the best that was seen.
 */
export function anneal(
  closeness: Closeness,
  count: number,
  { cooling, imbalance }: Cooling,
  chance: Chance,
): Partition {
  const { vertices, size } = closeness;
  const homes = chance.shuffled(vertices).map((rank) => rank % count);
  const partitionOf = (places: readonly number[]): Partition =>
    Array.from({ length: Math.min(count, size) }, (_, cluster) =>
      vertices.filter((vertex) => places[vertex] === cluster),
    );
  const clusters = partitionOf(homes).map((members) => {
    return { size: members.length, pull: Float64Array.from(vertices, (vertex) => closeness.towards(vertex, members)) };
  });
  const margin = Math.max(1, (imbalance * size) / count);
  const hottest = maximum(clusters, ({ pull }) => maximum(pull, Math.abs));
  let [cost, best] = [0, { cost: 0, homes: [...homes] }];
  for (let temperature = hottest; temperature > hottest / 1e4; temperature *= cooling) {
    for (let fruitless = 0; fruitless < 4 * size; fruitless++) {
      const [vertex, destination] = [chance.pick(vertices), chance.integer(0, clusters.length - 1)];
      const [from, to] = [present(clusters[present(homes[vertex])]), present(clusters[destination])];
      if (from === to || to.size + 1 > size / count + margin || from.size - 1 < Math.max(1, size / count - margin))
        continue;
      const change = present(from.pull[vertex]) - present(to.pull[vertex]);
      if (chance.fraction() >= Math.exp(-change / temperature)) continue;
      for (let other = 0; other < size; other++) {
        from.pull[other] = (from.pull[other] ?? 0) - closeness.between(vertex, other);
        to.pull[other] = (to.pull[other] ?? 0) + closeness.between(vertex, other);
      }
      [from.size, to.size, homes[vertex], cost] = [from.size - 1, to.size + 1, destination, cost + change];
      if (cost < best.cost - 1e-6) [best, fruitless] = [{ cost, homes: [...homes] }, 0];
    }
  }
  return partitionOf(best.homes);
}
