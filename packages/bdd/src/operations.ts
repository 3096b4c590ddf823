import { missing, ResultCache } from "./cache.js";
import { FALSE, not, TRUE, type Bdd, type NodeTable } from "./nodes.js";

/** Nodes for each entry of a cache. */
const nodesPerEntry = 4;

/** The two recursions that everything else is made of. Each goes one call deep for each variable. */
export class Operations {
  readonly #choices: ResultCache;
  readonly #products: ResultCache;

  constructor(private readonly nodes: NodeTable) {
    this.#choices = new ResultCache(nodes.capacity / nodesPerEntry);
    this.#products = new ResultCache(nodes.capacity / nodesPerEntry);
  }

  /** After a collection, a cached result may be a freed node. */
  forget(): void {
    this.#choices.reset();
    this.#products.reset();
  }

  /** `f ? g : h`. Calls that differ only by complements or by order are brought to one form, to share a cache entry. */
  ite(f: Bdd, g: Bdd, h: Bdd): Bdd {
    if (f <= FALSE) return f === TRUE ? g : h;
    if (g >> 1 === f >> 1) g = g === f ? TRUE : FALSE;
    if (h >> 1 === f >> 1) h = h === f ? FALSE : TRUE;
    if (g === h) return g;
    if (g <= FALSE && h <= FALSE) return g === TRUE ? f : not(f);
    if (h === FALSE && g >> 1 < f >> 1) return this.ite(g, f, FALSE);
    if (f & 1) return this.#choose(not(f), h, g);
    return this.#choose(f, g, h);
  }

  /**
   * There is an assignment of the cube's variables for which `f` and `g` both hold. Their conjunction is never built.
   */
  andExists(f: Bdd, g: Bdd, cube: Bdd): Bdd {
    const { nodes } = this;
    if (f === FALSE || g === FALSE || f === not(g)) return FALSE;
    if (f === TRUE && g === TRUE) return TRUE;
    if (f > g) return this.andExists(g, f, cube);
    const variable = Math.min(nodes.variable(f), nodes.variable(g));
    while (nodes.variable(cube) < variable) cube = nodes.high(cube, nodes.variable(cube));
    if (cube === TRUE) return this.ite(f, g, FALSE);
    const cached = this.#products.lookup(f, g, cube);
    if (cached !== missing) return cached;

    const isQuantified = nodes.variable(cube) === variable;
    const low = this.andExists(nodes.low(f, variable), nodes.low(g, variable), nodes.high(cube, variable));
    if (isQuantified && low === TRUE) return this.#store(this.#products, f, g, cube, TRUE);
    const high = this.andExists(nodes.high(f, variable), nodes.high(g, variable), nodes.high(cube, variable));
    return this.#store(
      this.#products,
      f,
      g,
      cube,
      isQuantified ? this.ite(low, TRUE, high) : nodes.make(variable, low, high),
    );
  }

  /** `f` is neither constant nor complemented. */
  #choose(f: Bdd, g: Bdd, h: Bdd): Bdd {
    const { nodes } = this;
    const complement = g & 1;
    g ^= complement;
    h ^= complement;
    const cached = this.#choices.lookup(f, g, h);
    if (cached !== missing) return cached ^ complement;
    const variable = Math.min(nodes.variable(f), nodes.variable(g), nodes.variable(h));
    const low = this.ite(nodes.low(f, variable), nodes.low(g, variable), nodes.low(h, variable));
    const high = this.ite(nodes.high(f, variable), nodes.high(g, variable), nodes.high(h, variable));
    return this.#store(this.#choices, f, g, h, nodes.make(variable, low, high)) ^ complement;
  }

  /** A cache grows with the nodes, or else a large operation would compute its parts again and again. */
  #store(cache: ResultCache, a: Bdd, b: Bdd, c: Bdd, result: Bdd): Bdd {
    this.nodes.step();
    const wanted = this.nodes.capacity / nodesPerEntry;
    if (cache.size < wanted) cache.reset(wanted);
    return cache.store(a, b, c, result);
  }
}
