/** One way to make a case smaller, which applies at a number of sites, such as its nodes or its operations. */
export interface Reduction<Case> {
  sites(sample: Case): number;
  /** The case with the sites that are chosen reduced. The earlier sites should keep their numbers. */
  apply(sample: Case, isChosen: (site: number) => boolean): Case | Promise<Case>;
}

export interface Shrinking<Case> {
  readonly reductions: readonly Reduction<Case>[];
  size(sample: Case): number;
  fails(sample: Case): Promise<boolean>;
  /** Ends the search early, with the smallest case so far. */
  isOver(): boolean;
}

/**
 * Makes a failing case smaller until no reduction leaves it failing. As in delta debugging, it tries all the sites of a
 * reduction at once, then halves of them, and so on down to single sites.
 */
export async function shrink<Case>(sample: Case, { reductions, size, fails, isOver }: Shrinking<Case>): Promise<Case> {
  for (let before = Infinity; size(sample) < before;) {
    before = size(sample);
    for (const reduction of reductions) {
      for (let span = reduction.sites(sample); span > 0; span >>= 1) {
        for (let end = reduction.sites(sample); end > 0 && !isOver(); end -= span) {
          const candidate = await reduction.apply(sample, (site) => site >= end - span && site < end);
          if (size(candidate) < size(sample) && (await fails(candidate))) sample = candidate;
        }
      }
    }
  }
  return sample;
}
