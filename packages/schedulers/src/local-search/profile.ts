/** How many of something each step needs, with its peak kept up to date. */
export class Profile {
  peak = 0;
  /** The sum over the steps of what they need beyond the limit. */
  excess = 0;
  /** The sum of the squares of the levels, which is least when they are even. */
  unevenness = 0;
  readonly #levels: Int32Array;
  /** For each level, the steps that are at it. */
  readonly #counts: number[];

  constructor(
    steps: number,
    readonly limit = Infinity,
  ) {
    this.#levels = new Int32Array(steps);
    this.#counts = [steps];
  }

  /** The share of the steps that are at the peak. */
  get plateau(): number {
    return (this.#counts[this.peak] ?? 0) / this.#levels.length;
  }

  /** Adds 1 or -1 to each step from `first` up to, and without, `end`. */
  add(first: number, end: number, change: 1 | -1): void {
    const counts = this.#counts;
    for (let step = first; step < end; step++) {
      const old = this.#levels[step] ?? 0;
      const level = (this.#levels[step] = old + change);
      counts[old] = (counts[old] ?? 0) - 1;
      counts[level] = (counts[level] ?? 0) + 1;
      if (level > this.peak || (old === this.peak && counts[old] === 0)) this.peak = level;
      if (Math.max(old, level) > this.limit) this.excess += change;
      this.unevenness += level * level - old * old;
    }
  }
}
