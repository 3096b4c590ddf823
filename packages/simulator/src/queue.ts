import { present } from "@wavestep/ir";

/** The words in a channel, oldest first. */
export class Queue {
  #words: bigint[] = [];
  #taken = 0;

  constructor(private readonly capacity = Infinity) {}

  get words(): bigint[] {
    return this.#words.slice(this.#taken);
  }

  get front(): bigint | undefined {
    return this.#words[this.#taken];
  }

  get hasRoom(): boolean {
    return this.#words.length - this.#taken < this.capacity;
  }

  /** Replaces all its words. */
  fill(words: readonly bigint[]): void {
    [this.#words, this.#taken] = [[...words], 0];
  }

  put(word: bigint): void {
    this.#words.push(word);
  }

  take(): bigint {
    const word = present(this.#words[this.#taken++], "a word in the channel");
    if (2 * this.#taken > this.#words.length) this.fill(this.words);
    return word;
  }
}
