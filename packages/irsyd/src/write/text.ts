import { getOrInsert, lowBits, NameScope, wholeFile } from "@wavestep/ir";
import { parseIrsyd } from "../syntax/parse.js";
import type {
  Attribute,
  Declaration,
  EdgeSyntax,
  Item,
  Mode,
  NodeSyntax,
  Phrase,
  Section,
  TypeSyntax,
  Word,
} from "../syntax/tree.js";

/** What is written has no place yet. */
export const location = wholeFile("");

export const word = (text: string): Word => ({ text, location });

export function phrase(
  text: string,
  attributes: readonly Attribute[] = [],
): Phrase & { attributes: readonly Attribute[] } {
  return { words: [word(text)], location, attributes };
}

export function attribute(name: string, ...values: string[]): Attribute {
  return { name, values, location };
}

export function declaration(
  name: string,
  type: TypeSyntax,
  initial?: string,
  attributes: readonly Attribute[] = [],
  mode?: Mode,
): Declaration {
  const words = (initial?.startsWith("{") ? initial.split(" ") : [initial ?? ""]).map(word);
  return {
    names: [word(name)],
    type,
    mode,
    initial: initial === undefined ? undefined : { words, location },
    attributes,
    location,
  };
}

export function section(kind: Section["kind"], declarations: readonly Declaration[]): Section[] {
  return declarations.length > 0 ? [{ kind, declarations, attributes: [], location }] : [];
}

export function edge(target: string, event?: string, choice?: string): EdgeSyntax {
  return {
    target: word(target),
    event: event === undefined ? undefined : phrase(event),
    choice: choice === undefined ? undefined : word(choice),
  };
}

export function node(
  kind: NodeSyntax["kind"],
  label: string,
  edges: readonly EdgeSyntax[],
  rest: Partial<NodeSyntax> = {},
): NodeSyntax {
  return { kind, label, edges, attributes: [], location, ...rest };
}

/** How the bits of an IR value are declared: as `bool` if there is one, or else as a vector. */
export interface Shape {
  readonly width: number;
  readonly kind: "bool" | "usgn" | "sgn" | "int";
}

export function shapeOf({ width }: { readonly width: number }, signed = false): Shape {
  return { width, kind: signed ? "sgn" : width === 1 ? "bool" : "usgn" };
}

export function typeOf({ width, kind }: Shape): TypeSyntax {
  if (kind === "bool") return { kind };
  return { kind, range: kind === "int" ? [word("0"), word(`${lowBits(width)}`)] : [word(`${width - 1}`), word("0")] };
}

export function arrayOf(depth: number, shape: Shape): TypeSyntax {
  return { kind: "arr", index: { kind: "int", range: [word("0"), word(`${depth - 1}`)] }, element: typeOf(shape) };
}

export function valueText(bits: bigint, { width, kind }: Shape): string {
  if (kind === "bool") return bits === 1n ? "`t" : "`f";
  return kind === "int" ? `${bits}` : `"${bits.toString(2).padStart(width, "0")}"`;
}

function typeText({ width, kind }: Shape): string {
  return kind === "bool" ? "`bool" : kind === "int" ? `\`int 0 ${lowBits(width)}` : `\`${kind} ${width - 1} 0`;
}

/** The names of a file, with the constants and the small functions that its processes turn out to need. */
export class Glossary {
  readonly constants: Declaration[] = [];
  readonly items: Item[] = [];
  /** The names of a choice that reads an array would hide any others like them. */
  readonly #scope = new NameScope("_", ["nil", "position", "chosen", "holds"]);
  readonly #names = new Map<unknown, string>();

  /** A name that IRSYD can spell, and that nothing else in the file has. */
  name(key: unknown, wanted: string): string {
    return getOrInsert(this.#names, key, () => this.#scope.claim(spelling(wanted)));
  }

  /** Gives a name for something that is declared when it is first asked for. */
  declared(key: string, wanted: string, declare: (name: string) => void): string {
    if (!this.#names.has(key)) declare(this.name(key, wanted));
    return this.name(key, wanted);
  }

  /** Appendix B allows only names as operands. */
  constant(bits: bigint, shape: Shape): string {
    if (shape.kind === "bool") return valueText(bits, shape);
    const wanted = shape.kind === "int" ? `n${bits}` : `${shape.kind.charAt(0)}${shape.width}_${bits}`;
    const type = shape.kind === "int" ? ({ kind: "int" } as const) : typeOf(shape);
    return this.declared(`constant ${wanted}`, wanted, (name) =>
      this.constants.push(declaration(name, type, valueText(bits, shape))),
    );
  }

  /** A function that gives one expression if a test holds and else another. */
  choice(
    wanted: string,
    ports: Readonly<Record<string, Shape>>,
    result: Shape,
    [test, ifTrue, ifFalse]: readonly string[],
    isClosed = true,
  ): string {
    return this.declared(`function ${wanted}`, wanted, (name) => {
      const listed = Object.entries(ports).map(([port, shape]) => `${port}: in ${typeText(shape)};`);
      const variables = `var { chosen: ${typeText(result)}; holds: \`bool; }`;
      const nodes = `entry start test; op test [ holds ${test} ] pick; cnd pick holds yes \`t no \`f;
        op yes [ chosen ${ifTrue} ] end; op no [ chosen ${ifFalse} ] end; exit end;`;
      this.add(
        `mdl ${name} chosen ${isClosed ? "+" : ""} { port { ${listed.join(" ")} } prc ${name} { ${variables} ${nodes} } }`,
      );
    });
  }

  /** A foreign module that prints operands of these shapes. */
  printer(shapes: readonly Shape[]): string {
    const ports = shapes.map((shape, place) => `x${place}: in ${typeText(shape)};`).join(" ");
    return this.declared(`printer ${ports}`, "print", (name) =>
      this.add(`mdl ${name} { @foreign("name=print") port { format: in \`str; ${ports} } }`),
    );
  }

  add(text: string): void {
    this.items.push(...parseIrsyd(text, "").items);
  }
}

export function spelling(name: string): string {
  return name.replace(/\W/g, "_").replace(/^(?=\d|$)/, "_");
}
