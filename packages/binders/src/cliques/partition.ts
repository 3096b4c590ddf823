/** A compatibility graph on the vertices 0 to `size - 1`. A clique goes by the number of its first vertex. */
export interface Compatibility {
  readonly size: number;
  /** Whether two cliques, as they are now, may become one. */
  areCompatible(a: number, b: number): boolean;
  /** Of the edge between them. Without it, all edges weigh the same. */
  weight?(a: number, b: number): number;
  /** Told when the second joins the first. */
  merge?(a: number, b: number): void;
}

/**
 * Tseng and Siewiorek's clique partitioning (Gajski et al. 1992, §8.5.1, Algorithm 8.2). It merges the ends of the
 * heaviest edge, and of equally heavy ones that with the most common neighbours, the first on a tie. It is a heuristic,
 * and takes cubic time.
 */
export function partitionIntoCliques(graph: Compatibility): number[][] {
  const cliques = new Map(Array.from({ length: graph.size }, (_, vertex) => [vertex, [vertex]]));
  const edges = new Edges(graph);
  const review = (clique: number): void => {
    for (const other of edges.neighboursOf(clique)) {
      if (graph.areCompatible(clique, other)) edges.weigh(clique, other);
      else edges.remove(clique, other);
    }
  };
  for (let best = edges.best(); best; best = edges.best()) {
    const [a, b] = best;
    // Other merges may have used up the time that this one needs.
    if (graph.areCompatible(a, b)) {
      graph.merge?.(a, b);
      cliques.get(a)?.push(...(cliques.get(b) ?? []));
      cliques.delete(b);
      edges.contract(a, b);
    } else {
      review(b);
    }
    review(a);
  }
  return [...cliques.values()];
}

/** The edges of the super-graph, with the common neighbours of each. Only the entries with `a < b` are kept. */
class Edges {
  /** -1 where there is no edge. */
  readonly #commons: Int32Array;
  readonly #weights: Float32Array;
  #vertices: number[];

  constructor(private readonly graph: Compatibility) {
    const { size } = graph;
    this.#commons = new Int32Array(size * size).fill(-1);
    this.#weights = new Float32Array(graph.weight ? size * size : 0);
    this.#vertices = Array.from({ length: size }, (_, vertex) => vertex);
    const rows = this.#vertices.map(() => new Int32Array(Math.ceil(size / 32)));
    for (const [a, row] of rows.entries()) {
      for (const [b, other] of rows.slice(0, a).entries()) {
        if (!graph.areCompatible(b, a)) continue;
        row[b >> 5] = (row[b >> 5] ?? 0) | (1 << b);
        other[a >> 5] = (other[a >> 5] ?? 0) | (1 << a);
        this.#commons[this.#at(a, b)] = 0;
        this.weigh(a, b);
      }
    }
    for (const [a, row] of rows.entries()) {
      for (const [b, other] of rows.slice(0, a).entries()) if (this.#has(a, b)) this.#add(a, b, commonBits(row, other));
    }
  }

  neighboursOf(vertex: number): number[] {
    return this.#vertices.filter((other) => this.#has(vertex, other));
  }

  weigh(a: number, b: number): void {
    if (this.graph.weight) this.#weights[this.#at(a, b)] = this.graph.weight(a, b);
  }

  best(): [number, number] | undefined {
    const [vertices, { size, weight: isWeighted }] = [this.#vertices, this.graph];
    let [best, mostCommons, heaviest] = [-1, -1, -Infinity];
    for (const [position, a] of vertices.entries()) {
      for (let next = position + 1; next < vertices.length; next++) {
        const edge = a * size + (vertices[next] ?? 0);
        const commons = this.#commons[edge] ?? -1;
        const weight = isWeighted ? (this.#weights[edge] ?? 0) : 0;
        if (commons < 0 || weight < heaviest || (weight === heaviest && commons <= mostCommons)) continue;
        [best, mostCommons, heaviest] = [edge, commons, weight];
      }
    }
    return best < 0 ? undefined : [Math.floor(best / size), best % size];
  }

  remove(a: number, b: number): void {
    this.#commons[this.#at(a, b)] = -1;
    for (const common of this.#vertices) {
      if (!this.#has(a, common) || !this.#has(b, common)) continue;
      this.#add(a, common, -1);
      this.#add(b, common, -1);
    }
  }

  /** `a` keeps only the neighbours that it has in common with `b`, and `b` goes. */
  contract(a: number, b: number): void {
    for (const other of this.neighboursOf(a)) if (other !== b && !this.#has(b, other)) this.remove(a, other);
    const [neighbours, { size }, commons] = [this.neighboursOf(b), this.graph, this.#commons];
    this.#vertices = this.#vertices.filter((vertex) => vertex !== b);
    for (const [position, first] of neighbours.entries()) {
      for (let next = position + 1; next < neighbours.length; next++) {
        const edge = first * size + (neighbours[next] ?? 0);
        const count = commons[edge] ?? -1;
        if (count > 0) commons[edge] = count - 1;
      }
    }
  }

  #at(a: number, b: number): number {
    return a < b ? a * this.graph.size + b : b * this.graph.size + a;
  }

  #has(a: number, b: number): boolean {
    return (this.#commons[this.#at(a, b)] ?? -1) >= 0;
  }

  #add(a: number, b: number, change: number): void {
    this.#commons[this.#at(a, b)] = (this.#commons[this.#at(a, b)] ?? 0) + change;
  }
}

function commonBits(a: Int32Array, b: Int32Array): number {
  let count = 0;
  for (let word = 0; word < a.length; word++) {
    let bits = (a[word] ?? 0) & (b[word] ?? 0);
    bits -= (bits >>> 1) & 0x55555555;
    bits = (bits & 0x33333333) + ((bits >>> 2) & 0x33333333);
    count += Math.imul((bits + (bits >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
  }
  return count;
}
