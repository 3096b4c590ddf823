import { Tokens } from "@wavestep/ir";
import type { Expression, Mention } from "./tree.js";

const lexemes = [
  /\d*[us]?[box]"[^"\n]*"/,
  /\d[\d_]*#[\da-f_.]+#(?:e[-+]?\d+)?/,
  /\d[\d_]*(?:\.[\d_]+)?(?:e[-+]?\d+)?/,
  /[a-zÀ-ÿ][\wÀ-ÿ]*/,
  /\\[^\\\n]+\\/,
  /"[^"\n]*(?:""[^"\n]*)*"/,
  // A comment that never ends is one token, so that no later one searches for its end again.
  /\/\*[^]*/,
  // In `bit'('1')`, the first apostrophe is a tick.
  /'[^(\n]'|(?<![\w)])'\('/,
  /\?\/=|\?[<>]=?|\?[?=]|[<>/:]=|=>|\*\*|<>|\S/,
];
/** It also matches comments, but captures only tokens. */
export const tokenPattern = new RegExp(
  String.raw`--[^\n]*|/\*[^]*?\*/|(${lexemes.map(({ source }) => source).join("|")})`,
  "gi",
);

/** Those of VHDL-87. Later ones are known by their places, so that old designs may use them as names. */
const reserved = new Set(
  `abs access after alias all and architecture array assert attribute begin block body buffer bus case component
  configuration constant disconnect downto else elsif end entity exit file for function generate generic guarded if in
  inout is label library linkage loop map mod nand new next nor not null of on open or others out package port procedure
  process range record register rem report return select severity signal subtype then to transport type units until use
  variable wait when while with xor`.split(/\s+/),
);

/** A file's tokens, in lower case but for its characters and strings. */
export class Reader extends Tokens {
  readonly mentions: Mention[] = [];
  /** That of the innermost guarded block. */
  guard: Expression | undefined;

  constructor(file: string, text: string) {
    const lowered = text.replace(tokenPattern, (token) => (/^['"\\]/.test(token) ? token : token.toLowerCase()));
    super(file, lowered, tokenPattern);
  }

  isIdentifier(ahead = 0): boolean {
    return /^([a-zÀ-ÿ][^"]*|\\.+)$/.test(this.peek(ahead)) && !reserved.has(this.peek(ahead));
  }

  identifier(): string {
    return this.isIdentifier() ? this.next() : this.unexpected("a name");
  }

  isAt(...words: string[]): boolean {
    return words.includes(this.peek());
  }

  acceptAny(...words: string[]): string | undefined {
    return this.isAt(...words) ? this.next() : undefined;
  }

  /** Reads the next rule if this word comes first. */
  after<T>(word: string, rule: () => T): T | undefined {
    return this.accept(word) ? rule() : undefined;
  }

  /** Reads a rule, and the word that must follow it. */
  before<T>(word: string, rule: () => T): T {
    const result = rule();
    this.expect(word);
    return result;
  }

  label(): string | undefined {
    return this.peek(1) === ":" ? this.before(":", () => this.identifier()) : undefined;
  }

  skipPast(word: string): void {
    while (!this.accept(word)) this.next();
  }

  /** `end`, the words that must follow it, those that may, a name and a semicolon. */
  end(needed: readonly string[], optional: readonly string[] = []): void {
    for (const word of ["end", ...needed]) this.expect(word);
    for (const word of optional) this.accept(word);
    if (this.isIdentifier() || this.peek().startsWith('"')) this.next();
    this.expect(";");
  }

  refuse(what: string): never {
    return this.fail(`${what} is not supported`);
  }
}
