import { getOrInsert, sizeOf, type Field, type Layout, type Location } from "@wavestep/ir";
import { nameOf, type LlvmReader } from "./reader.js";

/**
 * A metadata node. Its fields are tokens, such as `32` or `!12`; those of a plain list have the names "0", "1" and so
 * on.
 */
export interface Node {
  readonly kind: string;
  readonly fields: ReadonlyMap<string, string>;
}

const transparentTags = /_(typedef|const_type|volatile_type|restrict_type|atomic_type|enumeration_type)$/;

/** What a file's debug information says of the source: places, names and types. Nodes are read when they are needed. */
export class DebugInfo {
  readonly #positions = new Map<string, number>();
  readonly #nodes = new Map<string, Node>();
  readonly #layouts = new Map<Node, Layout | undefined>();

  constructor(private readonly reader: LlvmReader) {}

  /** Notes that the node which starts here has a number. */
  define(reference: string): void {
    this.#positions.set(reference, this.reader.position);
  }

  node(reference: string | undefined): Node | undefined {
    const position = this.#positions.get(reference ?? "");
    if (reference === undefined || position === undefined) return undefined;
    return getOrInsert(this.#nodes, reference, () => this.reader.at(position, () => this.#read()));
  }

  child(node: Node | undefined, field: string): Node | undefined {
    return this.node(node?.fields.get(field));
  }

  children(node: Node | undefined, field: string): (Node | undefined)[] {
    return [...(this.child(node, field)?.fields.values() ?? [])].map((reference) => this.node(reference));
  }

  text(node: Node | undefined, field: string): string | undefined {
    const token = node?.fields.get(field);
    return token && nameOf(token);
  }

  /** It is 0 unless the field is a natural number. */
  number(node: Node | undefined, field: string): number {
    const token = node?.fields.get(field) ?? "";
    return /^\d{1,15}$/.test(token) ? Number(token) : 0;
  }

  location(node: Node | undefined): Location | undefined {
    const file = this.text(this.child(node, "file") ?? this.child(this.child(node, "scope"), "file"), "filename");
    const line = this.number(node, "line");
    return file && line > 0 ? { file, line, column: this.number(node, "column") } : undefined;
  }

  /** A type without its typedefs and qualifiers. */
  bare(type: Node | undefined): Node | undefined {
    const isTransparent = transparentTags.test(this.text(type, "tag") ?? "");
    return isTransparent ? this.reader.nested(() => this.bare(this.child(type, "baseType"))) : type;
  }

  is(type: Node | undefined, tag: "pointer" | "array"): boolean {
    return this.text(this.bare(type), "tag") === `DW_TAG_${tag}_type`;
  }

  /** What a pointer points to, or an array holds. */
  base(type: Node | undefined): Node | undefined {
    return this.bare(this.child(this.bare(type), "baseType"));
  }

  isSigned(type: Node | undefined): boolean {
    return /^DW_ATE_signed/.test(this.text(this.bare(type), "encoding") ?? "");
  }

  layout(declared: Node | undefined): Layout | undefined {
    const type = this.bare(declared);
    if (type && !this.#layouts.has(type))
      this.#layouts.set(
        type,
        this.reader.nested(() => this.#layout(type)),
      );
    return type && this.#layouts.get(type);
  }

  #layout(type: Node): Layout | undefined {
    const bits = this.number(type, "size");
    if (type.kind !== "!DICompositeType") return bits > 0 ? { kind: "scalar", width: bits } : undefined;
    const elements = this.children(type, "elements");
    if (this.is(type, "array")) {
      const wrap = (element: Layout | undefined, range: Node | undefined): Layout | undefined =>
        element && { kind: "array", length: this.number(range, "count"), element };
      return elements.reduceRight(wrap, this.layout(this.base(type)));
    }
    const fields = elements.flatMap((member): Field[] => {
      const [whole, width] = [this.layout(this.child(member, "baseType")), this.number(member, "size")];
      if (!whole || width === 0) return [];
      const layout: Layout = width === 8 * sizeOf(whole) ? whole : { kind: "scalar", width };
      return [{ name: this.text(member, "name") ?? "anonymous", bitOffset: this.number(member, "offset"), layout }];
    });
    return bits > 0 ? { kind: "record", size: Math.ceil(bits / 8), fields } : undefined;
  }

  #read(): Node {
    const { reader } = this;
    reader.accept("distinct");
    const kind = reader.next();
    const [open, close] = kind === "!" ? ["{", "}"] : ["(", ")"];
    let index = 0;
    const fields = reader.bracketed(open, close, (): [string, string] => {
      const key = reader.peek(1) === ":" ? reader.next() : `${index++}`;
      reader.accept(":");
      const [value = "", typed = value] = reader.skipUntil((token) => token === "," || token === close);
      return [key, /^i\d+$/.test(value) ? typed : value];
    });
    return { kind, fields: new Map(fields) };
  }
}
