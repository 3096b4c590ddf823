import { hash, type Bdd } from "./nodes.js";

/** What `lookup` gives for a result that it does not have. */
export const missing = -1;

const words = 4;

/** Recent results, by their three operands. A new one overwrites whichever has its place. */
export class ResultCache {
  #entries = new Int32Array(0);

  constructor(size: number) {
    this.reset(size);
  }

  get size(): number {
    return this.#entries.length / words;
  }

  /** Forgets everything. `size` is a power of two. */
  reset(size = this.size): void {
    if (size !== this.size) this.#entries = new Int32Array(words * size);
    this.#entries.fill(missing);
  }

  lookup(a: number, b: number, c: number): Bdd {
    const entries = this.#entries;
    const at = words * (hash(a, b, c) & (this.size - 1));
    return entries[at] === a && entries[at + 1] === b && entries[at + 2] === c ? (entries[at + 3] ?? missing) : missing;
  }

  store(a: number, b: number, c: number, result: Bdd): Bdd {
    const entries = this.#entries;
    const at = words * (hash(a, b, c) & (this.size - 1));
    entries[at] = a;
    entries[at + 1] = b;
    entries[at + 2] = c;
    entries[at + 3] = result;
    return result;
  }
}
