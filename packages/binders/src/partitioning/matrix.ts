import { sum } from "@wavestep/ir";

/** The vertices of each cluster. */
export type Partition = number[][];

/** How close each two of the vertices 0 to `size - 1` are (Gajski et al. 1992, §6.2.1). 0 is no edge. */
export class Closeness {
  readonly vertices: readonly number[];
  readonly #entries: Float32Array;

  /** `measure` is asked once for each pair, with the lower vertex first. */
  constructor(
    readonly size: number,
    measure: (a: number, b: number) => number,
  ) {
    this.vertices = Array.from({ length: size }, (_, vertex) => vertex);
    this.#entries = new Float32Array(size * size);
    for (let a = 0; a < size; a++) for (let b = a + 1; b < size; b++) this.set(a, b, measure(a, b));
  }

  between(a: number, b: number): number {
    return this.#entries[a * this.size + b] ?? 0;
  }

  set(a: number, b: number, closeness: number): void {
    this.#entries[a * this.size + b] = this.#entries[b * this.size + a] = closeness;
  }

  /** The sum over the edges from a vertex to some others. */
  towards(vertex: number, others: Iterable<number>): number {
    return sum(others, (other) => this.between(vertex, other));
  }

  /** The sum over the edges that join different clusters. */
  cut(partition: Partition): number {
    const later = (index: number): number[] => partition.slice(index + 1).flat();
    return sum(partition.entries(), ([index, cluster]) => {
      const others = later(index);
      return sum(cluster, (vertex) => this.towards(vertex, others));
    });
  }
}
