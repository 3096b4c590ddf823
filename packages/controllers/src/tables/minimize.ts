import { groupBy, NameScope, present, reversePostorder } from "@wavestep/ir";
import { Compatibles, membersOf, type StateSet } from "./compatibles.js";
import type { StateTable } from "./table.js";

export interface Minimized {
  readonly table: StateTable;
  /** For each state of the original that matters, one that does all that it specifies. */
  readonly standIns: ReadonlyMap<string, string>;
  /** No table can do with fewer states. It equals their number if that is proved least. */
  readonly lowerBound: number;
}

/**
 * Minimises an incompletely specified machine, by the least closed cover of compatible states (Paull and Unger 1959).
 * Greedy merging gives a first cover, and a search of at most `budget` steps looks for smaller ones.
 */
export function minimizeTable(given: StateTable, budget = 100_000): Minimized {
  const table = given.hasReset ? reachablePart(given) : given;
  const compatibles = new Compatibles(table);
  const seeds = mutualEnemies(compatibles);
  const search = new CoverSearch(compatibles, budget);
  let [cover, lowerBound] = [mergeGreedily(compatibles), seeds.length];
  while (cover.length > lowerBound && search.hasBudget) {
    const smaller = search.complete(seeds, cover.length - 1);
    if (smaller) cover = smaller;
    else if (search.hasBudget) lowerBound = cover.length;
  }

  const firstOf = (set: StateSet): number => present(membersOf(set)[0]);
  const scope = new NameScope("_");
  const classes = cover
    .toSorted((a, b) => firstOf(a) - firstOf(b))
    .map((set) => ({ set, name: scope.claim(present(table.states[firstOf(set)])) }));
  const nameOf = (wanted: StateSet): string => present(classes.find(({ set }) => (wanted & ~set) === 0n)).name;
  const rows = classes.flatMap(({ set, name }) =>
    compatibles
      .responsesOf(set)
      .map(({ input, next, output }) => ({ input, state: name, next: next === 0n ? undefined : nameOf(next), output })),
  );
  const codes = classes.length === given.states.length ? table.codes : undefined;
  const isSame = classes.every(({ name }) => codes?.has(name));
  return {
    table: { ...table, states: classes.map(({ name }) => name), rows, codes: isSame ? codes : undefined },
    standIns: new Map(table.states.map((state, number) => [state, nameOf(1n << BigInt(number))])),
    lowerBound,
  };
}

function reachablePart(table: StateTable): StateTable {
  const rows = groupBy(table.rows, ({ state }) => state);
  const successors = (state: string): string[] => rows.get(state)?.flatMap(({ next }) => next ?? []) ?? [];
  const reached = new Set(reversePostorder({ entry: present(table.states[0]), successors }));
  return {
    ...table,
    states: table.states.filter((state) => reached.has(state)),
    rows: table.rows.filter(({ state }) => reached.has(state)),
  };
}

/** Many states of which no two are compatible. Each needs a class of its own. */
function mutualEnemies({ enemies }: Compatibles): StateSet[] {
  const states = enemies
    .map((set, state) => ({ bit: 1n << BigInt(state), set, degree: membersOf(set).length }))
    .sort((a, b) => b.degree - a.degree);
  const cliques = states.map((seed) => {
    const clique = [seed.bit];
    let candidates = seed.set;
    for (const { bit, set } of states) {
      if ((candidates & bit) === 0n) continue;
      clique.push(bit);
      candidates &= set;
    }
    return clique;
  });
  return cliques.reduce((best, clique) => (clique.length > best.length ? clique : best));
}

/** Joins two classes wherever that, and all the joins that it implies, keeps the classes compatible. */
function mergeGreedily(compatibles: Compatibles): StateSet[] {
  const joined = (classes: StateSet[], first: StateSet): StateSet[] | undefined => {
    for (let wanted = [first], set = wanted.pop(); set !== undefined; set = wanted.pop()) {
      const together = set;
      const parts = classes.filter((it) => (it & together) !== 0n);
      if (parts.length < 2) continue;
      const whole = parts.reduce((a, b) => a | b);
      if ((compatibles.enemiesOf(whole) & whole) !== 0n) return undefined;
      classes = [...classes.filter((it) => !parts.includes(it)), whole];
      wanted = [...wanted, ...compatibles.impliedBy(whole)];
    }
    return classes;
  };
  let classes = compatibles.enemies.map((_, state) => 1n << BigInt(state));
  for (const [a, enemies] of compatibles.enemies.entries()) {
    const friends = membersOf(((1n << BigInt(a)) - 1n) & ~enemies);
    for (const b of friends) classes = joined(classes, (1n << BigInt(a)) | (1n << BigInt(b))) ?? classes;
  }
  return classes;
}

/** Grows classes, which may overlap, until each state and each implied set is within one. */
class CoverSearch {
  constructor(
    private readonly compatibles: Compatibles,
    private budget: number,
  ) {}

  get hasBudget(): boolean {
    return this.budget > 0;
  }

  /** It always meets the demand that the fewest classes could take. */
  complete(classes: readonly StateSet[], most: number): StateSet[] | undefined {
    const { compatibles } = this;
    if (this.budget-- <= 0) return undefined;
    const demands = [
      ...classes.flatMap((set) => compatibles.impliedBy(set)),
      ...compatibles.enemies.map((_, state) => 1n << BigInt(state)),
    ];
    const unmet = demands.filter((wanted) => classes.every((set) => (wanted & ~set) !== 0n));
    if (unmet.length === 0) return [...classes];
    const open = classes.length < most ? [...classes, 0n] : classes;
    const { wanted, takers } = unmet
      .map((set) => ({
        wanted: set,
        takers: [...open.keys()].filter((index) => (compatibles.enemiesOf(set) & present(open[index])) === 0n),
      }))
      .reduce((best, other) => (other.takers.length < best.takers.length ? other : best));
    for (const index of takers) {
      const grown = open.with(index, present(open[index]) | wanted).filter((set) => set !== 0n);
      const cover = this.complete(grown, most);
      if (cover) return cover;
    }
    return undefined;
  }
}
