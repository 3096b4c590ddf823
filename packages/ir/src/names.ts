/** Hands out names that differ from each other and stay as close as they can to the ones asked for. */
export class NameScope {
  readonly #taken: Set<string>;
  readonly #lastSuffix = new Map<string, number>();

  constructor(
    private readonly separator: string,
    reserved: Iterable<string> = [],
  ) {
    this.#taken = new Set(reserved);
  }

  claim(wanted: string): string {
    let name = wanted;
    let suffix = this.#lastSuffix.get(wanted) ?? 0;
    while (this.#taken.has(name)) name = `${wanted}${this.separator}${++suffix}`;
    this.#lastSuffix.set(wanted, suffix);
    this.#taken.add(name);
    return name;
  }
}
