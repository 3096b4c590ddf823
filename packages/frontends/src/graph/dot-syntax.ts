import { getOrInsert, limits, Tokens, type Location } from "@wavestep/ir";

/** By name, in lower case. */
export type DotAttributes = Record<string, string>;

export interface DotNode {
  readonly name: string;
  readonly attributes: DotAttributes;
  location: Location;
  /** Whether it has a statement of its own, and is not just the end of an edge. */
  isDeclared: boolean;
}

export interface DotEdge {
  readonly from: DotNode;
  readonly to: DotNode;
  readonly attributes: DotAttributes;
  readonly location: Location;
}

export interface DotGraph {
  readonly name: string | undefined;
  readonly attributes: DotAttributes;
  /** Where each of those is set. */
  readonly places: ReadonlyMap<string, Location>;
  readonly nodes: readonly DotNode[];
  readonly edges: readonly DotEdge[];
}

const tokenPattern =
  /\/\/.*|\/\*[^]*?\*\/|#.*|(\/\*[^]*|"[^"\\]*(?:\\[^][^"\\]*)*"|“[^“”]*”|'[^'\n]*'|<(?:[^<>]|<[^<>]*>)*>|->|--|-?[\w.\u00a1-\uffff]+|\S)/g;

type Defaults = Readonly<Record<"node" | "edge" | "graph", DotAttributes>>;

/**
 * Reads Graphviz's language. The parsers on npm either refuse lists of nodes and of attributes, which people write, or
 * keep no lines. This one also forgives single and curly quotes, and a bare operator as a value.
 */
export function parseDot(text: string, file: string): DotGraph {
  return new DotParser(file, text, tokenPattern).graph();
}

class DotParser extends Tokens {
  readonly #nodes = new Map<string, DotNode>();
  readonly #edges: DotEdge[] = [];
  readonly #top: Defaults = { node: {}, edge: {}, graph: {} };
  readonly #places = new Map<string, Location>();

  graph(): DotGraph {
    this.#keyword("strict");
    if (this.peek().toLowerCase() === "graph")
      this.fail('the graph must be a "digraph", since dependences have a direction');
    if (!this.#keyword("digraph")) this.unexpected('"digraph"');
    const name = this.peek() === "{" ? undefined : this.#identifier();
    this.#body(this.#top);
    this.accept(";");
    if (this.peek() !== "") this.unexpected("the end of the file");
    return {
      name,
      attributes: this.#top.graph,
      places: this.#places,
      nodes: [...this.#nodes.values()],
      edges: this.#edges,
    };
  }

  /** Gives the nodes that it mentions. */
  #body(defaults: Defaults): DotNode[] {
    const mentioned = new Set<DotNode>();
    this.expect("{");
    while (!this.accept("}")) {
      if (!this.accept(";")) for (const node of this.#statement(defaults)) mentioned.add(node);
    }
    return [...mentioned];
  }

  #statement(defaults: Defaults): DotNode[] {
    const { location } = this;
    const scope = (["node", "edge", "graph"] as const).find((word) => this.peek(1) === "[" && this.#keyword(word));
    if (scope || this.peek(1) === "=") {
      const [holder, given] = [
        defaults[scope ?? "graph"],
        scope ? this.#attributes() : Object.fromEntries([this.#assignment()]),
      ];
      Object.assign(holder, given);
      if (holder === this.#top.graph) for (const key of Object.keys(given)) this.#places.set(key, location);
      return [];
    }
    const isSubgraph = this.#atSubgraph();
    const groups = [this.#endpoints(defaults)];
    while (this.accept("->")) groups.push(this.#endpoints(defaults));
    if (this.peek() === "--") this.fail('an edge needs a direction: write "->"');
    const attributes = this.#attributes();

    for (const node of groups.length === 1 && !isSubgraph ? groups.flat() : []) {
      Object.assign(node.attributes, attributes);
      if (!node.isDeclared) Object.assign(node, { location, isDeclared: true });
    }
    for (const [index, targets] of groups.slice(1).entries()) {
      const sources = groups[index] ?? [];
      if (this.#edges.length + sources.length * targets.length > limits.edges)
        this.fail(`the graph has more than the limit of ${limits.edges} edges`, location);
      for (const from of sources) {
        for (const to of targets)
          this.#edges.push({ from, to, attributes: { ...defaults.edge, ...attributes }, location });
      }
    }
    return groups.flat();
  }

  #atSubgraph(): boolean {
    return this.peek() === "{" || this.peek().toLowerCase() === "subgraph";
  }

  #endpoints(defaults: Defaults): DotNode[] {
    if (!this.#atSubgraph()) return this.separated(() => this.#node(defaults));
    if (this.#keyword("subgraph") && this.peek() !== "{") this.#identifier();
    return this.nested(() => this.#body({ node: { ...defaults.node }, edge: { ...defaults.edge }, graph: {} }));
  }

  #node(defaults: Defaults): DotNode {
    const { location } = this;
    const name = this.#identifier();
    while (this.accept(":")) this.#identifier();
    return getOrInsert(this.#nodes, name, () => ({
      name,
      attributes: { ...defaults.node },
      location,
      isDeclared: false,
    }));
  }

  #attributes(): DotAttributes {
    const entries: [string, string][] = [];
    while (this.accept("[")) {
      while (!this.accept("]")) if (!this.accept(",") && !this.accept(";")) entries.push(this.#assignment());
    }
    return Object.fromEntries(entries);
  }

  #assignment(): [string, string] {
    const key = this.#identifier().toLowerCase();
    this.expect("=");
    return [key, /^[-+*/%&|^<>]$/.test(this.peek()) ? this.next() : this.#identifier()];
  }

  #identifier(): string {
    const token = this.take(/^(["'“<].|-?[\w.\u00a1-\uffff])/s, "a name");
    if (token.startsWith("<"))
      return token
        .slice(1, -1)
        .replace(/<[^>]*>/g, " ")
        .replaceAll("&lt;", "<")
        .replaceAll("&gt;", ">")
        .trim();
    if (!/^["'“]/.test(token)) return token;
    const text = token
      .slice(1, -1)
      .replace(/\\(["\\])|\\\n/g, "$1")
      .replaceAll("&amp;", "&");
    return this.accept("+") ? text + this.nested(() => this.#identifier()) : text;
  }

  #keyword(word: string): boolean {
    return this.peek().toLowerCase() === word && this.accept(this.peek());
  }
}
