import type { Attributes, Element } from "../behaviour/element.js";
import type { Layout } from "../behaviour/layout.js";
import { suggest, type Location } from "../diagnostics.js";
import { Tokens } from "../input/tokens.js";
import { limits } from "../limits.js";

const tokenPattern = /;[^\n]*|([%^@]?"[^"\\\n]*(?:\\.[^"\\\n]*)*"|->|-?\d+(?:\.\d+)?e[-+]\d+|[-%^@]?[\w.$]+|\n|\S)/g;

/** The small pieces of the text form: names, numbers, types and what ends a line. */
export class Reader extends Tokens {
  constructor(file: string, text: string) {
    super(file, `${text}\n`, tokenPattern);
    this.#skipBlankLines();
  }

  endLine(): void {
    this.expect("\n");
    this.#skipBlankLines();
  }

  string(): string {
    const { location } = this;
    return this.#unquote(this.take(/^"./, "a string"), location);
  }

  name(sigil: "" | "%" | "^" | "@" = ""): string {
    const { location } = this;
    const isName = this.peek().startsWith(sigil) && /^([\w.$]|".)/.test(this.peek().slice(sigil.length));
    const text = isName ? this.next().slice(sigil.length) : this.unexpected(sigil ? `a name after ${sigil}` : "a name");
    return text.startsWith('"') ? this.#unquote(text, location) : text;
  }

  /** Reads a name and gives what it means. */
  reference<T>(sigil: "%" | "^" | "@", scope: ReadonlyMap<string, T>): T {
    const { location } = this;
    const name = this.name(sigil);
    return scope.get(name) ?? this.fail(`${sigil}${name} is not defined; ${suggest(name, scope.keys())}`, location);
  }

  integer(): bigint {
    const text = this.take(/^-?(\d+|0x[\da-f]+)$/i, "an integer");
    return text.startsWith("-") ? -BigInt(text.slice(1)) : BigInt(text);
  }

  /** An integer that fits in `width` bits, with or without a sign. */
  fitted(bits: bigint, width: number, location: Location): bigint {
    const fits = BigInt.asUintN(width, bits) === bits || BigInt.asIntN(width, bits) === bits;
    return fits ? BigInt.asUintN(width, bits) : this.fail(`${bits} does not fit in ${width} bits`, location);
  }

  width(shape = /^i\d+$/, what = "a type such as i32"): number {
    const { location } = this;
    const width = Number(this.take(shape, what).slice(1));
    if (width >= 1 && width <= limits.width) return width;
    return this.fail(`a value of ${width} bits is outside the limits of 1 to ${limits.width}`, location);
  }

  layout(): Layout {
    if (this.accept("[")) {
      const length = this.natural();
      this.expect("x");
      const element = this.nested(() => this.layout());
      this.expect("]");
      return { kind: "array", length, element };
    }
    if (!this.accept("record")) return { kind: "scalar", width: this.width() };
    const size = this.natural();
    const fields = this.bracketed("(", ")", () => {
      const name = this.name();
      this.expect(":");
      const layout = this.layout();
      this.expect("bit");
      return { name, layout, bitOffset: this.natural() };
    });
    return { kind: "record", size, fields };
  }

  attributes(): Attributes {
    const entries = this.bracketed("{", "}", (): [string, Attributes[string]] => {
      const key = this.name();
      this.expect(":");
      if (this.peek().startsWith('"')) return [key, this.string()];
      const text = this.take(/^(true|false|-?\d+(\.\d+)?(e[-+]\d+)?)$/, "a string, a number, true or false");
      return [key, text === "true" || (text !== "false" && Number(text))];
    });
    return Object.fromEntries(entries);
  }

  /** Reads the attributes and the location that may end a line. Without a location, it is the line's own. */
  tail(location: Location): Element {
    const attributes = this.peek() === "{" ? { attributes: this.attributes() } : {};
    if (this.accept("at")) {
      const after = (): number => (this.expect(":"), this.natural());
      location = { file: this.string(), line: after(), column: after() };
    }
    this.endLine();
    return { ...attributes, location };
  }

  /** Calls `visit` at each token up to the line that starts with `last`, and then comes back. */
  lookAhead(last: string, visit: (startsLine: boolean) => void): void {
    const start = this.position;
    for (let at = start; ; this.position = ++at) {
      const startsLine = at === start || this.peek(-1) === "\n";
      if (this.peek() === "" || (startsLine && this.peek() === last)) break;
      visit(startsLine);
    }
    this.position = start;
  }

  #skipBlankLines(): void {
    while (this.accept("\n"));
  }

  #unquote(text: string, location: Location): string {
    try {
      return String(JSON.parse(text));
    } catch {
      return this.fail("this string has a bad escape", location);
    }
  }
}
