/**
 * A Boolean function: a node's number times two, plus one if it is complemented. Equal functions of one manager are
 * equal numbers. It is valid until a collection that it is not reachable from.
 */
export type Bdd = number;

export const TRUE: Bdd = 0;
export const FALSE: Bdd = 1;

export function not(f: Bdd): Bdd {
  return f ^ 1;
}

/** An operation needed more nodes or steps than the budget. Every function made before it is still valid. */
export class NodeBudgetExceeded extends Error {
  override readonly name: string = "NodeBudgetExceeded";

  constructor(
    readonly budget: number,
    measure = "nodes",
  ) {
    super(`the decision diagrams need more than the budget of ${budget} ${measure}`);
  }
}

/** The terminal lies below every variable. */
export const terminalVariable = 2 ** 31 - 1;

/** A node is four words. `next` chains a bucket of the unique table, or the free nodes. */
const [variableField, lowField, highField, nextField, words] = [0, 1, 2, 3, 4];
const freeVariable = -1;
const initialCapacity = 2 ** 10;

export function hash(a: number, b: number, c: number): number {
  const mixed = Math.imul(a, 0x9e3779b1) + Math.imul(b, 0x85ebca77) + Math.imul(c, 0xc2b2ae3d);
  return mixed ^ (mixed >>> 15);
}

/**
 * The nodes, each stored once. Node 0 is the terminal, and a high edge is never complemented, which keeps them
 * canonical.
 */
export class NodeTable {
  #nodes = new Int32Array(words * initialCapacity);
  #buckets = new Int32Array(initialCapacity);
  /** The nodes from here on have never been used. */
  #end = 1;
  #firstFree = 0;
  #count = 0;

  #steps = 0;

  constructor(
    private readonly budget: number,
    private readonly stepBudget: number,
  ) {
    this.#nodes[variableField] = terminalVariable;
  }

  /** The nodes in use, but for the terminal. */
  get count(): number {
    return this.#count;
  }

  get capacity(): number {
    return this.#buckets.length;
  }

  /** Counts one step of a recursion or a walk. Those take time even where they make no node. */
  step(): void {
    if (++this.#steps > this.stepBudget) throw new NodeBudgetExceeded(this.stepBudget, "steps");
  }

  variable(f: Bdd): number {
    return this.#field(f >> 1, variableField);
  }

  /** The function when `variable`, which is its first or an earlier one, is false. */
  low(f: Bdd, variable: number): Bdd {
    return this.variable(f) === variable ? this.#field(f >> 1, lowField) ^ (f & 1) : f;
  }

  high(f: Bdd, variable: number): Bdd {
    return this.variable(f) === variable ? this.#field(f >> 1, highField) ^ (f & 1) : f;
  }

  /** `variable ? high : low`, where both depend only on later variables. */
  make(variable: number, low: Bdd, high: Bdd): Bdd {
    if (low === high) return low;
    if (high & 1) return not(this.make(variable, not(low), not(high)));
    for (
      let node = this.#buckets[this.#bucketOf(variable, low, high)] ?? 0;
      node !== 0;
      node = this.#field(node, nextField)
    ) {
      const isSame = this.#field(node, lowField) === low && this.#field(node, highField) === high;
      if (isSame && this.#field(node, variableField) === variable) return node << 1;
    }
    const node = this.#allocate();
    this.#nodes[words * node + variableField] = variable;
    this.#nodes[words * node + lowField] = low;
    this.#nodes[words * node + highField] = high;
    this.#insert(node);
    return node << 1;
  }

  /** The nodes of a function, the terminal aside. */
  nodesOf(f: Bdd): Set<Bdd> {
    const nodes = new Set([TRUE, f & ~1]);
    for (const node of nodes) {
      if (node === TRUE) continue;
      this.step();
      nodes.add(this.#field(node >> 1, lowField) & ~1).add(this.#field(node >> 1, highField));
    }
    nodes.delete(TRUE);
    return nodes;
  }

  /** Gives a mark for each node that the roots reach. */
  #reach(roots: Iterable<Bdd>): Uint8Array {
    const marks = new Uint8Array(this.#end);
    const pending = [...roots];
    for (let f = pending.pop(); f !== undefined; f = pending.pop()) {
      const node = f >> 1;
      if (node === 0 || marks[node] === 1) continue;
      marks[node] = 1;
      pending.push(this.#field(node, lowField), this.#field(node, highField));
    }
    return marks;
  }

  /** Frees every node that the roots do not reach. The others keep their numbers. */
  collect(roots: Iterable<Bdd>): void {
    const marks = this.#reach(roots);
    this.#buckets.fill(0);
    this.#firstFree = this.#count = 0;
    for (let node = this.#end - 1; node > 0; node--) {
      if (marks[node] === 1) {
        this.#count++;
        this.#insert(node);
      } else {
        this.#nodes[words * node + variableField] = freeVariable;
        this.#nodes[words * node + nextField] = this.#firstFree;
        this.#firstFree = node;
      }
    }
  }

  #field(node: number, field: number): number {
    return this.#nodes[words * node + field] ?? 0;
  }

  #bucketOf(variable: number, low: Bdd, high: Bdd): number {
    return hash(variable, low, high) & (this.#buckets.length - 1);
  }

  #insert(node: number): void {
    const bucket = this.#bucketOf(
      this.#field(node, variableField),
      this.#field(node, lowField),
      this.#field(node, highField),
    );
    this.#nodes[words * node + nextField] = this.#buckets[bucket] ?? 0;
    this.#buckets[bucket] = node;
  }

  #allocate(): number {
    if (this.#count >= this.budget) throw new NodeBudgetExceeded(this.budget);
    this.#count++;
    const node = this.#firstFree;
    if (node !== 0) {
      this.#firstFree = this.#field(node, nextField);
      return node;
    }
    if (this.#end === this.capacity) this.#grow();
    return this.#end++;
  }

  /** Only a full table grows, so none of its nodes is free. */
  #grow(): void {
    const nodes = new Int32Array(2 * this.#nodes.length);
    nodes.set(this.#nodes);
    this.#nodes = nodes;
    this.#buckets = new Int32Array(2 * this.capacity);
    for (let node = 1; node < this.#end; node++) this.#insert(node);
  }
}
