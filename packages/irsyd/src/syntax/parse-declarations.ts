import type { Reader } from "./reader.js";
import {
  keywordOf,
  namePattern,
  numberPattern,
  type Attribute,
  type Declaration,
  type Mode,
  type Phrase,
  type RangeSyntax,
  type Section,
  type TypeSyntax,
  type Word,
} from "./tree.js";

const afterType = new Set([";", "=", ":=", "@"]);
const modes: readonly Mode[] = ["in", "out", "io"];

/** Appendix B, §3. */
export function parseSection(reader: Reader, kind: Section["kind"]): Section {
  const { location } = reader.word();
  reader.expect("{");
  const attributes = reader.attributes();
  const declarations = reader.until("}", () => {
    const declared = declaration(reader, kind);
    attributes.push(...reader.attributes());
    return declared;
  });
  return { kind, declarations, attributes, location };
}

function declaration(reader: Reader, kind: Section["kind"]): Declaration {
  const first = reader.name();
  const names = [first, ...reader.until(":", () => reader.name('a name or ":"'))];
  const mode =
    kind === "port" ? (modes.find((it) => reader.accept(it)) ?? reader.unexpected("in, out or io")) : undefined;
  const type = dataType(reader);
  const attributes: Attribute[] = [];
  const hasValue = kind !== "type" && (reader.accept("=") || reader.accept(":="));
  if (kind === "const" && !hasValue) reader.unexpected('"=" and the value of the constant');
  const initial = hasValue ? initialValue(reader, attributes) : undefined;
  attributes.push(...reader.attributes());
  reader.expect(";");
  return { names, mode, type, initial, attributes, location: first.location };
}

/** The attributes inside a list of values join those of its declaration. Figure 3.7 writes a list as `(0,0)`. */
export function initialValue(reader: Reader, attributes: Attribute[] = []): Phrase {
  const [{ location }, words]: [Reader, Word[]] = [reader, []];
  const spellings = new Map([
    ["(", "{"],
    [")", "}"],
  ]);
  for (let depth = 0; !/^[;:]?$/.test(reader.peek()) && (depth > 0 || !/^[@}]$/.test(reader.peek()));) {
    const word = reader.word();
    const text = spellings.get(word.text) ?? word.text;
    depth += Number(text === "{") - Number(text === "}");
    if (text !== ",") words.push({ ...word, text });
    if (depth > 0) attributes.push(...reader.attributes());
  }
  return words.length > 0 ? { words, location } : reader.unexpected("a value");
}

function dataType(reader: Reader): TypeSyntax {
  const inner = (): TypeSyntax => reader.nested(() => dataType(reader));
  const kind = typeKeyword(reader);
  if (kind === undefined) return { kind: "named", name: reader.name("a type") };
  const { location } = reader.word();
  switch (kind) {
    case "bool":
    case "mdl":
      return { kind };
    case "int":
    case "str":
    case "sgn":
    case "usgn":
      if (kind !== "int" && /^[`']?nil$/.test(reader.peek())) reader.next();
      return { kind, range: range(reader) };
    case "pnt":
      return { kind, target: inner() };
    case "arr": {
      const bounds = range(reader);
      return { kind, index: bounds ? { kind: "int", range: bounds } : inner(), element: inner() };
    }
    case "set":
      reader.expect("{");
      return { kind, elements: [reader.name(), ...reader.until("}", () => reader.name())] };
    case "rec": {
      reader.expect("{");
      const field = (): Declaration => reader.nested(() => declaration(reader, "type"));
      return { kind, fields: [field(), ...reader.until("}", field)] };
    }
    default:
      return reader.fail(`there is no built-in type \`${kind}`, location);
  }
}

/** No word is reserved, so one without its accent is a keyword only where it could not be a type's name. */
function typeKeyword(reader: Reader): string | undefined {
  const [word, next] = [keywordOf(reader.peek()), reader.peek(1)];
  if (word.startsWith("`")) return word.slice(1);
  if (word === "set" || word === "rec") return next === "{" ? word : undefined;
  return /^(arr|pnt|int|str|sgn|usgn)$/.test(word) && !afterType.has(next) ? word : undefined;
}

function isNumeral(word: string): boolean {
  return numberPattern.test(word) || word === "--" || word === "++";
}

/** Two names are a range's constants, unless they can only be the types of an index and of an element. */
function range(reader: Reader): RangeSyntax | undefined {
  const [from, to] = [reader.peek(), reader.peek(1)];
  const isName = (word: string): boolean => namePattern.test(word) && !/^(arr|pnt|set|rec|int|str|u?sgn)$/.test(word);
  const isIndex = /^[`']?arr$/.test(reader.peek(-1));
  const areConstants = isName(from) && isName(to) && !(isIndex && afterType.has(reader.peek(2)));
  if (!isNumeral(from) && !(isName(from) && isNumeral(to)) && !areConstants) return undefined;
  return [reader.word(), isNumeral(to) ? reader.word() : reader.name("the other end of the range")];
}
