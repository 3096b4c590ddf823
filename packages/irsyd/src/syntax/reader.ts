import { Tokens } from "@wavestep/ir";
import { namePattern, unquote, type Attribute, type Phrase, type Word } from "./tree.js";

const token =
  /\/\/.*|("[^"\\\n]*(?:\\.[^"\\\n]*)*"|[`\\']\(|`\s*(?:\d+|\*)|(?:`|'\s*)?[a-z_]\w*|[-+]?\d+|:=|--|\+\+|![&|]|[/<>]=|\S)/gi;

const punctuation = /^([;:@[\]{}()]|[`\\']\(|)$/;

/** The pieces that all of IRSYD's rules share. */
export class Reader extends Tokens {
  constructor(file: string, text: string) {
    super(file, text, token);
  }

  word(): Word {
    const { location } = this;
    const text = this.next();
    if (text === '"') this.fail("this string does not end on its line", location);
    if (text.startsWith('"') && /\\[^"\\0-3]/.test(text.replace(/\\\\/g, "")))
      this.fail('a backslash must come before ", \\ or three octal digits', location);
    return { text: text.startsWith('"') ? text : text.replace(/\s/g, ""), location };
  }

  name(what = "a name"): Word {
    return namePattern.test(this.peek()) ? this.word() : this.unexpected(what);
  }

  /** A name, and the fields that are selected from it. */
  structuredName(): Phrase {
    const first = this.name();
    const words = [first];
    while (/^'\s*\w/.test(this.peek())) words.push(this.word());
    return { words, location: first.location };
  }

  /** Words, as far as the next punctuation. */
  phrase(what: string): Phrase {
    const { location } = this;
    const words = this.while(
      () => !punctuation.test(this.peek()),
      () => this.word(),
    );
    return words.length > 0 ? { words, location } : this.unexpected(what);
  }

  attributes(): Attribute[] {
    return this.while(
      () => this.accept("@"),
      () => {
        const { text: name, location } = this.name("the name of an attribute");
        const value = (): string => (this.peek().startsWith('"') ? this.word().text : this.unexpected("a string"));
        const values = this.accept("(") ? this.until(")", value) : [];
        return { name, values: values.map((it) => Buffer.from(unquote(it), "latin1").toString()), location };
      },
    );
  }

  while<T>(goesOn: () => boolean, item: () => T): T[] {
    const items: T[] = [];
    while (goesOn()) items.push(item());
    return items;
  }

  /** Items, and then the closing token. */
  until<T>(close: string, item: () => T): T[] {
    return this.while(
      () => !this.accept(close),
      () => (this.peek() === "" ? this.unexpected(`"${close}"`) : item()),
    );
  }
}
