import { demand, limits, WavestepError, type Location } from "@wavestep/ir";
import { keywordOf, numberPattern, type Phrase, type Word } from "../syntax/tree.js";

/** How far a phrase has been read. */
export class Cursor {
  #position = 0;
  #depth = 0;

  constructor(private readonly phrase: Phrase) {}

  /** That of the next word, or else of the last. */
  get location(): Location {
    const { words, location } = this.phrase;
    return (words[this.#position] ?? words.at(-1))?.location ?? location;
  }

  /** Empty at the end. */
  peek(): string {
    return this.phrase.words[this.#position]?.text ?? "";
  }

  next(wanted: string): Word {
    const word = this.phrase.words[this.#position] ?? this.unexpected(wanted);
    this.#position++;
    return word;
  }

  accept(text: string): boolean {
    if (keywordOf(this.peek()) !== text) return false;
    this.#position++;
    return true;
  }

  number(wanted: string): bigint {
    return numberPattern.test(this.peek()) ? BigInt(this.next(wanted).text) : this.unexpected(wanted);
  }

  /** Reads a count, and then that many items. */
  counted<T>(wanted: string, item: (place: number) => T): T[] {
    const count = Number(this.number(wanted));
    const items: T[] = [];
    while (items.length < count) items.push(item(items.length));
    return items;
  }

  nested<T>(rule: () => T): T {
    demand(++this.#depth <= limits.nesting, `the nesting is deeper than the limit of ${limits.nesting}`, this.location);
    const result = rule();
    this.#depth--;
    return result;
  }

  /** Passes on what has been read, if nothing is left over. */
  ended<T>(result: T): T {
    return this.peek() === "" ? result : this.unexpected("nothing more");
  }

  unexpected(wanted: string): never {
    const found = this.peek() === "" ? "no more" : `"${this.peek().slice(0, 40)}"`;
    throw new WavestepError(`expected ${wanted}, but found ${found}`, this.location);
  }
}
