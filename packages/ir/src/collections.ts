/** The value at `key`, created first if there is none. */
export function getOrInsert<K, V>(
  map: { get(key: K): V | undefined; set(key: K, value: V): unknown },
  key: K,
  create: () => V,
): V {
  let value = map.get(key);
  if (value === undefined) {
    value = create();
    map.set(key, value);
  }
  return value;
}

/** `Map.groupBy`, which Node 20 lacks. Items whose key is undefined are left out. */
export function groupBy<K, V>(items: Iterable<V>, keyOf: (item: V) => K | undefined): Map<K, V[]> {
  const groups = new Map<K, V[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (key === undefined) continue;
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** `flatMap` for lists of lists. V8's own takes several times as long, which shows in what every pass calls. */
export function concatenated<T, U>(items: Iterable<T>, listOf: (item: T) => readonly U[]): U[] {
  const all: U[] = [];
  for (const item of items) for (const member of listOf(item)) all.push(member);
  return all;
}

/** The greatest measure, or `least` if that is greater. Unlike `Math.max(...items)`, it takes any number of items. */
export function maximum<T>(items: Iterable<T>, measure: (item: T) => number, least = 0): number {
  let greatest = least;
  for (const item of items) greatest = Math.max(greatest, measure(item));
  return greatest;
}

export function sum<T>(items: Iterable<T>, measure: (item: T) => number): number {
  let total = 0;
  for (const item of items) total += measure(item);
  return total;
}

/** Groups items that share a key, directly or through others. The groups and their members keep the items' order. */
export function connectedGroups<T>(items: readonly T[], keysOf: (item: T) => Iterable<unknown>): T[][] {
  const leaders = items.map((_, index) => index);
  const leaderOf = (index: number): number => {
    for (let next = leaders[index] ?? index; next !== index; next = leaders[index] ?? index) {
      index = leaders[index] = leaders[next] ?? next;
    }
    return index;
  };
  const holders = new Map<unknown, number>();
  for (const [index, item] of items.entries()) {
    for (const key of keysOf(item)) leaders[leaderOf(index)] = leaderOf(getOrInsert(holders, key, () => index));
  }
  const groups = groupBy(items.entries(), ([index]) => leaderOf(index));
  return [...groups.values()].map((group) => group.map(([, item]) => item));
}

/** Pairs two lists that an invariant makes equally long. */
export function zip<A, B>(left: readonly A[], right: readonly B[]): [A, B][] {
  return left.map((item, index) => {
    const partner = right[index];
    if (partner === undefined) throw new Error(`cannot pair ${left.length} items with ${right.length}`);
    return [item, partner];
  });
}

/** Numbers things from 0 as they are met. */
export class Numbering<T> {
  readonly #numbers = new Map<T, number>();

  get items(): T[] {
    return [...this.#numbers.keys()];
  }

  of(item: T): number {
    const known = this.#numbers.get(item);
    return known ?? this.#numbers.set(item, this.#numbers.size).size - 1;
  }
}
