import { WavestepError, type Location } from "../diagnostics.js";
import { limits } from "../limits.js";
import { locator } from "./text-file.js";

/** A cursor over the tokens of a text, for recursive-descent parsers. The end of the text is the token "". */
export class Tokens {
  /** The index of the next token. A parser may save it and come back. */
  position = 0;
  readonly #texts: string[] = [];
  readonly #offsets: number[] = [];
  readonly #locate: (offset: number) => Location;
  #depth = 0;

  /** `pattern` is global. It captures a token in its first group, and what it matches outside that is skipped. */
  constructor(file: string, text: string, pattern: RegExp) {
    this.#locate = locator(file, text);
    try {
      for (const { 1: token, index } of text.matchAll(pattern)) {
        if (token === undefined) continue;
        this.#texts.push(token);
        this.#offsets.push(index);
      }
    } catch (error) {
      // A pattern keeps a place to come back to for each escape in a string.
      if (!(error instanceof RangeError)) throw error;
      throw new WavestepError("the token after this one is too long", this.#locate(this.#offsets.at(-1) ?? 0));
    }
    this.#offsets.push(text.length);
  }

  get location(): Location {
    return this.#locate(this.#offsets[this.position] ?? 0);
  }

  peek(ahead = 0): string {
    return this.#texts[this.position + ahead] ?? "";
  }

  next(): string {
    return this.#texts[this.position] === undefined ? this.unexpected("more") : (this.#texts[this.position++] ?? "");
  }

  accept(token: string): boolean {
    if (this.peek() !== token) return false;
    this.position++;
    return true;
  }

  expect(token: string): void {
    if (!this.accept(token)) this.unexpected(describe(token));
  }

  /** Takes a token of the given shape. `what` names the shape in the error. */
  take(shape: RegExp, what: string): string {
    return shape.test(this.peek()) ? this.next() : this.unexpected(what);
  }

  natural(): number {
    return Number(this.take(/^\d{1,15}$/, "a number"));
  }

  /** One or more items with commas between them. */
  separated<T>(item: () => T): T[] {
    const items = [item()];
    while (this.accept(",")) items.push(item());
    return items;
  }

  /** Any number of items with commas between them, in brackets. */
  bracketed<T>(open: string, close: string, item: () => T): T[] {
    this.expect(open);
    const items = this.peek() === close ? [] : this.nested(() => this.separated(item));
    this.expect(close);
    return items;
  }

  /** Runs a recursive rule, within the limit on nesting. */
  nested<T>(rule: () => T): T {
    if (++this.#depth > limits.nesting) this.fail(`the nesting is deeper than the limit of ${limits.nesting}`);
    try {
      return rule();
    } finally {
      this.#depth--;
    }
  }

  unexpected(wanted: string): never {
    return this.fail(`expected ${wanted}, but found ${describe(this.peek())}`);
  }

  fail(reason: string, location = this.location): never {
    throw new WavestepError(reason, location);
  }
}

function describe(token: string): string {
  return token === "" ? "the end of the file" : token === "\n" ? "the end of the line" : `"${token.slice(0, 40)}"`;
}
