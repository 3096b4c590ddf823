import type { Location } from "@wavestep/ir";

export interface Word {
  readonly text: string;
  readonly location: Location;
}

/**
 * An expression, a statement or an initial value, word for word. Where an operand ends depends on types: `` `rd `` takes
 * indices after an array, and none after a pointer. So it is the checker that gives a phrase its structure.
 */
export interface Phrase {
  readonly words: readonly Word[];
  readonly location: Location;
}

export interface Attribute {
  readonly name: string;
  readonly values: readonly string[];
  readonly location: Location;
}

export interface Annotated {
  readonly attributes: readonly Attribute[];
  readonly location: Location;
}

export type RangeSyntax = readonly [from: Word, to: Word];

export type TypeSyntax =
  | { readonly kind: "named"; readonly name: Word }
  | { readonly kind: "bool" | "mdl" }
  | { readonly kind: "int" | "str" | "sgn" | "usgn"; readonly range?: RangeSyntax }
  | { readonly kind: "set"; readonly elements: readonly Word[] }
  | { readonly kind: "rec"; readonly fields: readonly Declaration[] }
  | { readonly kind: "pnt"; readonly target: TypeSyntax }
  | { readonly kind: "arr"; readonly index: TypeSyntax; readonly element: TypeSyntax };

export type Mode = "in" | "out" | "io";

export interface Declaration extends Annotated {
  readonly names: readonly Word[];
  readonly mode?: Mode;
  readonly type: TypeSyntax;
  readonly initial?: Phrase;
}

export interface Section extends Annotated {
  readonly kind: "type" | "port" | "const" | "shvar" | "var";
  readonly declarations: readonly Declaration[];
}

export interface EdgeSyntax {
  readonly target: Word;
  readonly event?: Phrase & Annotated;
  /** The value for which a condition node takes it. */
  readonly choice?: Word;
}

export interface ConnectionSyntax extends Phrase {
  readonly isCopy: boolean;
}

export interface NodeSyntax extends Annotated {
  readonly kind: "entry" | "exit" | "op" | "cnd" | "split" | "join" | "act";
  readonly label: string;
  /** The variable that a `cnd` tests, or the module that an `act` activates. */
  readonly subject?: Phrase;
  readonly statements?: readonly (Phrase & Annotated)[];
  readonly connections?: readonly ConnectionSyntax[];
  readonly edges: readonly EdgeSyntax[];
}

export interface ProcessSyntax extends Annotated {
  readonly kind: "prc";
  readonly name: string;
  readonly sections: readonly Section[];
  readonly nodes: readonly NodeSyntax[];
}

export interface Import {
  readonly kind: "imp";
  readonly packages: readonly Word[];
}

/** A module, a function or a whole file. */
export interface ModuleSyntax extends Annotated {
  readonly kind: "mdl";
  readonly name: string;
  /** A function's return variable. */
  readonly result?: Word;
  readonly isClosed?: boolean;
  readonly items: readonly Item[];
}

export type Item = Section | ModuleSyntax | ProcessSyntax | Import;

export const namePattern = /^[a-z_]\w*$/i;
export const numberPattern = /^[-+]?\d+$/;

/** The thesis's chapter 3 sometimes begins a keyword with a quote. */
export function keywordOf(text: string): string {
  return text.startsWith("'") ? `\`${text.slice(1)}` : text;
}

/** The bytes of a string literal, one to a character. */
export function unquote(literal: string): string {
  return Buffer.from(literal.slice(1, -1))
    .toString("latin1")
    .replace(/\\([0-3][0-7]{2}|.)/g, (_, code: string) =>
      code.length > 1 ? String.fromCharCode(parseInt(code, 8)) : code,
    );
}

export function quote(bytes: string): string {
  const escape = (byte: string): string => `\\${byte.charCodeAt(0).toString(8).padStart(3, "0")}`;
  return `"${bytes.replace(/["\\]/g, "\\$&").replace(/[^ -~]/g, escape)}"`;
}

export function attributeNamed({ attributes }: Pick<Annotated, "attributes">, name: string): Attribute | undefined {
  return attributes.find((attribute) => attribute.name === name);
}

/** What follows `key=` among an attribute's values. */
export function setting(attribute: Attribute | undefined, key: string): string | undefined {
  return attribute?.values.find((value) => value.startsWith(`${key}=`))?.slice(key.length + 1);
}
