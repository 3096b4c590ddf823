import { limits } from "@wavestep/ir";
import type { Reader } from "./reader.js";
import type { Association, Expression } from "./tree.js";

const logical = ["and", "or", "xor", "nand", "nor", "xnor"];
const relational = ["=", "/=", "<", "<=", ">", ">="];

/** From the loosest to the tightest. */
const levels = [
  logical,
  [...relational, ...relational.map((name) => `?${name}`)],
  ["sll", "srl", "sla", "sra", "rol", "ror"],
  ["+", "-", "&"],
  ["*", "/", "mod", "rem"],
  ["**"],
];

export function expression(reader: Reader, level = 0): Expression {
  const operators = levels[level];
  if (!operators) return primary(reader);
  const { location } = reader;
  const sign = operators.includes("+") ? reader.acceptAny("+", "-") : undefined;
  let left = expression(reader, level + 1);
  if (sign) left = { kind: "operator", name: sign, operands: [left], location };
  while (reader.isAt(...operators)) {
    const [location, name] = [reader.location, reader.next()];
    left = { kind: "operator", name, operands: [left, expression(reader, level + 1)], location };
  }
  return left;
}

function primary(reader: Reader): Expression {
  const [location, token] = [reader.location, reader.peek()];
  const unary = reader.acceptAny("not", "abs", "??", "-", ...(reader.peek(1) === "(" ? logical.slice(0, -1) : logical));
  if (unary) return { kind: "operator", name: unary, operands: [reader.nested(() => primary(reader))], location };
  if (token === "(") {
    const elements = associations(reader);
    const [only] = elements;
    return only?.choices.length === 0 && elements.length === 1 ? only.value : { kind: "aggregate", elements, location };
  }
  if (/^\d*[us]?[box]"/.test(token)) return { kind: "string", text: bitString(reader), location };
  if (/^\d/.test(token)) return number(reader);
  if (/^'.'$/.test(token)) return { kind: "name", name: reader.next(), location };
  if (/^".*"$/.test(token) && reader.peek(1) !== "(")
    return { kind: "string", text: reader.next().slice(1, -1).replaceAll('""', '"'), location };
  if (reader.isIdentifier() || token.startsWith('"')) return name(reader);
  if (reader.accept("new")) name(reader);
  else if (!reader.accept("null")) reader.unexpected("an expression");
  return { kind: "unsupported", what: "an access value", location };
}

function number(reader: Reader): Expression {
  const [location, text] = [reader.location, reader.next().replaceAll("_", "")];
  if (reader.acceptAny("fs", "ps", "ns", "us", "ms", "sec", "min", "hr"))
    return { kind: "unsupported", what: "a time", location };
  if (text.includes("."))
    return text.includes("#")
      ? { kind: "unsupported", what: "a real number with a base", location }
      : { kind: "real", value: Number(text), location };
  const [, base = "10", based, decimal, exponent = "0"] = /^(?:(\d+)#(\w+)#|(\d+))(?:e\+?(\d\d?))?$/.exec(text) ?? [];
  const digits = [...(based ?? decimal ?? "?")].map((digit) => parseInt(digit, Number(base)));
  if (Number(base) < 2 || Number(base) > 16) reader.fail("a base must be from 2 to 16", location);
  if (digits.length > limits.width) reader.fail(`this is wider than the limit of ${limits.width} bits`, location);
  if (digits.some(Number.isNaN)) reader.fail(`${text} is not an integer`, location);
  const value = digits.reduce((sum, digit) => sum * BigInt(base) + BigInt(digit), 0n);
  return { kind: "number", value: value * BigInt(base) ** BigInt(exponent), location };
}

function bitString(reader: Reader): string {
  const [, length, sign, base, digits = ""] = /^(\d*)([us]?)(.)"(.*)"$/.exec(reader.peek()) ?? [];
  const width = base === "b" ? 1 : base === "o" ? 3 : 4;
  const expand = (digit: string): string => {
    const value = parseInt(digit, 2 ** width);
    return Number.isNaN(value) ? digit.toUpperCase().repeat(width) : value.toString(2).padStart(width, "0");
  };
  const text = [...digits.replaceAll("_", "")].map(expand).join("");
  const wanted = length ? Number(length) : text.length;
  if (wanted > limits.width) reader.fail(`this is wider than the limit of ${limits.width} bits`);
  reader.next();
  return text.padStart(wanted, sign === "s" ? text[0] : "0").slice(Math.max(0, text.length - wanted));
}

/** An identifier, a character or an operator's symbol. */
export function designator(reader: Reader): string {
  if (reader.peek().startsWith('"')) return reader.next().slice(1, -1).toLowerCase();
  return /^'.'$/.test(reader.peek()) ? reader.next() : reader.identifier();
}

export function name(reader: Reader): Expression {
  const [location, first] = [reader.location, designator(reader)];
  let prefix: Expression = { kind: "name", name: first, location };
  if (!reader.isAt("(", "'")) reader.mentions.push({ use: "whole", name: first });
  for (;;) {
    if (reader.isAt("(")) {
      const elements = associations(reader);
      const kind = elements.length === 1 ? elements[0]?.value.kind : "range";
      if (prefix.kind === "name" && kind !== "number")
        reader.mentions.push({ use: kind === "range" || kind === "attribute" ? "whole" : "indexed", name: first });
      prefix = { kind: "apply", prefix, elements, location };
    } else if (reader.accept(".")) {
      prefix = { kind: "select", prefix, name: reader.acceptAny("all") ?? designator(reader), location };
    } else if (reader.accept("'")) {
      prefix = reader.isAt("(")
        ? { kind: "qualified", prefix, operand: primary(reader), location }
        : { kind: "attribute", prefix, name: reader.take(/^[a-z]/, "an attribute"), location };
    } else {
      return prefix;
    }
  }
}

/** An expression, a range, or a subtype with a range. */
export function choice(reader: Reader): Expression {
  const { location } = reader;
  if (reader.accept("others")) return { kind: "others", location };
  if (reader.accept("open")) return { kind: "open", location };
  const left = expression(reader);
  const direction = reader.acceptAny("to", "downto");
  if (direction) return { kind: "range", left, right: expression(reader), ascending: direction === "to", location };
  return constrained(reader, left);
}

function constrained(reader: Reader, prefix: Expression): Expression {
  if (!reader.accept("range")) return prefix;
  const range = reader.accept("<>") ? undefined : reader.nested(() => choice(reader));
  return { kind: "constrained", prefix, range, location: prefix.location };
}

export function choices(reader: Reader): Expression[] {
  const all = [choice(reader)];
  while (reader.acceptAny("|", "!")) all.push(choice(reader));
  return all;
}

export function associations(reader: Reader): Association[] {
  return reader.bracketed("(", ")", (): Association => {
    const all = choices(reader);
    if (reader.accept("=>")) return { choices: all, value: choice(reader) };
    return all[0] && all.length === 1 ? { choices: [], value: all[0] } : reader.unexpected('"=>"');
  });
}

/** A resolution function is left out, since no signal may have two drivers. */
export function subtypeIndication(reader: Reader): Expression {
  const first = name(reader);
  return constrained(reader, reader.isIdentifier() ? name(reader) : first);
}

/** The declared name with which a longer one begins. */
export function rootNames(target: Expression): string[] {
  if (target.kind === "aggregate") return target.elements.flatMap(({ value }) => rootNames(value));
  return target.kind === "name" ? [target.name] : "prefix" in target ? rootNames(target.prefix) : [];
}
