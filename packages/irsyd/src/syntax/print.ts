import {
  quote,
  type Annotated,
  type Declaration,
  type EdgeSyntax,
  type Item,
  type ModuleSyntax,
  type NodeSyntax,
  type Phrase,
  type TypeSyntax,
  type Word,
} from "./tree.js";

export interface PrintOptions {
  /** Whether the attributes are printed. */
  readonly attributes?: boolean;
}

const lineLength = 120;

/** Prints a file in the spellings of Appendix B. */
export function printIrsyd(system: ModuleSyntax, { attributes = true }: PrintOptions = {}): string {
  return `${new Printer(attributes).body(system).join("\n")}\n`;
}

class Printer {
  constructor(private readonly keepsAttributes: boolean) {}

  body(module: ModuleSyntax): string[] {
    return [...this.#attributes(module), ...module.items.flatMap((item) => this.#item(item))];
  }

  #item(item: Item): string[] {
    switch (item.kind) {
      case "imp":
        return [`imp { ${spaced(item.packages)} }`];
      case "mdl":
        return braced(line("mdl", item.name, item.result?.text, item.isClosed ? "+" : undefined), this.body(item));
      case "prc":
        return braced(`prc ${item.name}`, [
          ...this.#attributes(item),
          ...item.sections.flatMap((section) => this.#item(section)),
          ...item.nodes.flatMap((node) => this.#node(node)),
        ]);
      default:
        return braced(item.kind, [
          ...this.#attributes(item),
          ...item.declarations.flatMap((declaration) => filled(this.#declaration(declaration))),
        ]);
    }
  }

  /** In pieces, between which a line may break. */
  #declaration(declaration: Declaration): string[] {
    const { names, mode, type, initial } = declaration;
    const pieces = [
      ...names.map(({ text }, index) => (index === names.length - 1 ? `${text}:` : text)),
      line(mode, this.#type(type)),
      ...(initial ? ["=", ...initial.words.map(({ text }) => text)] : []),
      ...this.#attributes(declaration),
    ];
    return pieces.with(-1, `${pieces.at(-1)};`);
  }

  #type(type: TypeSyntax): string {
    switch (type.kind) {
      case "named":
        return type.name.text;
      case "bool":
      case "mdl":
        return `\`${type.kind}`;
      case "set":
        return `\`set { ${spaced(type.elements)} }`;
      case "rec":
        return `\`rec { ${type.fields.flatMap((field) => this.#declaration(field)).join(" ")} }`;
      case "pnt":
        return `\`pnt ${this.#type(type.target)}`;
      case "arr": {
        const { index, element } = type;
        return `\`arr ${index.kind === "int" && index.range ? spaced(index.range) : this.#type(index)} ${this.#type(element)}`;
      }
      default:
        return line(`\`${type.kind}`, type.range && spaced(type.range));
    }
  }

  #node(node: NodeSyntax): string[] {
    const { kind, label, subject, connections, statements = [], edges } = node;
    const ports = connections?.map(({ words, isCopy }) => spaced(words) + (isCopy ? "+" : ""));
    const head = line(kind, label, subject && spaced(subject.words), ports && line("(", ...ports, ")"));
    const tail = `${line(...edges.map((edge) => this.#edge(edge)), ...this.#attributes(node))};`;
    const body = statements.map((statement) => `[ ${this.#phrase(statement)} ]`);
    if (body.length > 1) return [head, ...[...body, tail].map(indented)];
    return [line(head, ...body, tail).replace(/ ;$/, ";")];
  }

  #edge({ target, event, choice }: EdgeSyntax): string {
    return line(target.text, event && `\`( ${this.#phrase(event)} )`, choice?.text);
  }

  #phrase(phrase: Phrase & Annotated): string {
    return line(spaced(phrase.words), ...this.#attributes(phrase));
  }

  #attributes({ attributes }: Annotated): string[] {
    const quoted = (value: string): string => quote(Buffer.from(value).toString("latin1"));
    return (this.keepsAttributes ? attributes : []).map(({ name, values }) =>
      values.length > 0 ? `@${name}(${values.map(quoted).join(" ")})` : `@${name}`,
    );
  }
}

function line(...pieces: (string | undefined)[]): string {
  return pieces.filter(Boolean).join(" ");
}

function spaced(words: readonly Word[]): string {
  return words.map(({ text }) => text).join(" ");
}

function indented(text: string): string {
  return `  ${text}`;
}

function braced(head: string, lines: readonly string[]): string[] {
  return [`${head} {`, ...lines.map(indented), "}"];
}

function filled([first = "", ...pieces]: readonly string[]): string[] {
  const lines: string[] = [];
  let current = first;
  for (const piece of pieces) {
    const fits = current.length + piece.length < lineLength;
    if (!fits) lines.push(current);
    current = fits ? `${current} ${piece}` : indented(piece);
  }
  return [...lines, current];
}
