import { boundedType, limits, Tokens, type Location } from "@wavestep/ir";

/** Sizes and alignments are in bytes. */
interface Sized {
  readonly size: number;
  readonly alignment: number;
}

export type Type =
  | (Sized & { readonly kind: "void" | "pointer" })
  | (Sized & { readonly kind: "integer" | "float"; readonly width: number })
  | (Sized & { readonly kind: "array"; readonly length: number; readonly element: Type })
  | (Sized & { readonly kind: "struct"; readonly members: readonly Member[] });

export interface Member {
  readonly offset: number;
  readonly type: Type;
}

const tokenPattern = /;[^\n]*|([%@!$c]?"[^"]*"|[-+]?\d+\.\d*(?:e[-+]?\d+)?(?![\w.])|[%@!#$]?[-\w.$\\]+|\n|\S)/g;
const floatWidths: Readonly<Record<string, number>> = {
  half: 16,
  bfloat: 16,
  float: 32,
  double: 64,
  x86_fp80: 80,
  fp128: 128,
};

const isAlignment = (bytes: number): boolean => bytes >= 1 && bytes <= 2 ** 32 && Number.isInteger(Math.log2(bytes));
const roundUp = (bytes: number, alignment: number): number => Math.ceil(bytes / alignment) * alignment;

/** Reads the names and the types of LLVM's text form, and lays types out as the file's data layout says. */
export class LlvmReader extends Tokens {
  pointerBytes = 8;
  /** If Clang made the text, its lines mean nothing to the user, and errors are reported here instead. */
  origin: Location | undefined;
  readonly #integerAlignments = new Map([
    [8, 1],
    [16, 2],
    [32, 4],
    [64, 4],
  ]);
  /** A named type, or where to read it when it is first used. */
  readonly #namedTypes = new Map<string, Type | number>();

  constructor(file: string, text: string) {
    super(file, `${text}\n`, tokenPattern);
  }

  override get location(): Location {
    return this.origin ?? super.location;
  }

  setDataLayout(description: string): void {
    for (const entry of description.split("-")) {
      const [, kind, size, alignment] = /^(p0?:|i)(\d+):(\d+)/.exec(entry) ?? [];
      if (entry === "E") this.fail("big-endian LLVM IR is not supported");
      if (kind && !(kind === "i" ? isAlignment(Math.max(1, Number(alignment) / 8)) : /^(16|32|64)$/.test(`${size}`)))
        this.fail(`the data layout "${entry}" is not supported`);
      if (kind === "i") this.#integerAlignments.set(Number(size), Math.max(1, Number(alignment) / 8));
      else if (kind) this.pointerBytes = Number(size) / 8;
    }
  }

  /** Notes that the type which starts here has a name. */
  nameType(name: string): void {
    this.#namedTypes.set(name, this.position);
  }

  /** Reads from another place, and comes back. */
  at<T>(position: number, read: () => T): T {
    const saved = this.position;
    this.position = position;
    try {
      return this.nested(read);
    } finally {
      this.position = saved;
    }
  }

  /** Skips tokens up to one that passes the test, and over whatever is in brackets. Gives those outside brackets. */
  skipUntil(test: (token: string) => boolean): string[] {
    const skipped: string[] = [];
    for (let depth = 0; depth > 0 || !test(this.peek());) {
      const token = this.next();
      if (depth === 0) skipped.push(token);
      if (token === "(" || token === "[") depth++;
      if (token === ")" || token === "]") depth--;
    }
    return skipped;
  }

  skipLine(): void {
    this.skipUntil((token) => token === "\n");
    this.next();
  }

  /** The token after `keyword` in the rest of this line. */
  afterInLine(keyword: string): string | undefined {
    return this.at(this.position, () => {
      this.skipUntil((token) => token === "\n" || token === keyword);
      return this.peek() === keyword ? this.peek(1) : undefined;
    });
  }

  /** The `align` in the rest of this line, or else the type's own. */
  alignment(type: Type): number {
    const bytes = Number(this.afterInLine("align") ?? type.alignment);
    return this.checkedAlignment(bytes);
  }

  checkedAlignment(bytes: number): number {
    return isAlignment(bytes) ? bytes : this.fail("the alignment is no power of two from 1 to 2^32");
  }

  atType(): boolean {
    return /^(i\d+|ptr|void|metadata|label|[[{<]|%.+)$/.test(this.peek()) || Object.hasOwn(floatWidths, this.peek());
  }

  type(): Type {
    const type = this.nested(() => this.#type());
    if (type.size > 2 ** 32) this.fail("this type is larger than any address can reach");
    if (this.peek() === "*") this.fail("typed pointers are not supported: use LLVM 15 or later");
    return type;
  }

  /** A name without its sigil. */
  name(sigil: "%" | "@"): string {
    return this.peek().startsWith(sigil) ? nameOf(this.next().slice(1)) : this.unexpected(`a name after ${sigil}`);
  }

  #type(): Type {
    if (!this.atType()) this.unexpected("a type");
    if (this.peek() === "{") return this.#struct(false);
    if (this.peek().startsWith("%")) return this.#namedType();
    const token = this.next();
    if (token === "[") return this.#array();
    if (token === "<") {
      if (this.peek() !== "{") this.fail("vector types are not supported");
      const packed = this.#struct(true);
      this.expect(">");
      return packed;
    }
    if (token === "ptr") return { kind: "pointer", size: this.pointerBytes, alignment: this.pointerBytes };
    const floatWidth = floatWidths[token];
    if (floatWidth) return { kind: "float", width: floatWidth, ...this.#scalarSize(floatWidth) };
    if (!/^i\d/.test(token)) return { kind: "void", size: 0, alignment: 1 };
    const width = Number(token.slice(1));
    if (width < 1 || width > limits.width)
      this.fail(`a value of ${width} bits is outside the limits of 1 to ${limits.width}`);
    return { kind: "integer", width, ...this.#scalarSize(width) };
  }

  #scalarSize(width: number): Sized {
    const entries = [...this.#integerAlignments].sort(([a], [b]) => a - b);
    const [, alignment = 1] = entries.find(([bits]) => bits >= width) ?? entries.at(-1) ?? [];
    return { size: roundUp(Math.ceil(width / 8), alignment), alignment };
  }

  #struct(isPacked: boolean): Type {
    const members = this.bracketed("{", "}", () => this.type());
    return boundedType(struct(members, isPacked), members, this.location);
  }

  #array(): Type {
    const length = this.natural();
    this.expect("x");
    const element = this.type();
    this.expect("]");
    const { size, alignment } = element;
    return boundedType({ kind: "array", length, element, size: length * size, alignment }, [element], this.location);
  }

  #namedType(): Type {
    const name = this.name("%");
    const known = this.#namedTypes.get(name) ?? this.fail(`the type %${name} is not defined`);
    const type =
      typeof known === "number"
        ? this.at(known, () => (this.accept("opaque") ? struct([], false) : this.type()))
        : known;
    this.#namedTypes.set(name, type);
    return type;
  }
}

function struct(types: readonly Type[], isPacked: boolean): Type {
  let [end, alignment] = [0, 1];
  const members = types.map((type) => {
    const offset = isPacked ? end : roundUp(end, type.alignment);
    end = offset + type.size;
    if (!isPacked) alignment = Math.max(alignment, type.alignment);
    return { offset, type };
  });
  return { kind: "struct", members, size: roundUp(end, alignment), alignment };
}

/** The bytes of a quoted string, whose escapes are a backslash and two hex digits. */
export function bytesOf(quoted: string): Buffer {
  const text = Buffer.from(quoted.slice(quoted.indexOf('"') + 1, -1)).toString("latin1");
  const decode = (_: string, code: string): string => (code === "\\" ? code : String.fromCharCode(parseInt(code, 16)));
  return Buffer.from(text.replace(/\\(\\|[\da-f]{2})/gi, decode), "latin1");
}

export function nameOf(token: string): string {
  return token.startsWith('"') ? bytesOf(token).toString() : token;
}
