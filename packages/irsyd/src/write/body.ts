import { getOrInsert, groupBy, isAlways, isConstant, NameScope, type Guard, type Operand } from "@wavestep/ir";
import type { Attribute, EdgeSyntax, NodeSyntax, Section } from "../syntax/tree.js";
import {
  declaration,
  edge,
  node,
  phrase,
  section,
  shapeOf,
  spelling,
  typeOf,
  valueText,
  word,
  type Glossary,
  type Shape,
} from "./text.js";

/** An expression, and how its value is declared. */
export interface Term {
  readonly text: string;
  readonly shape: Shape;
}

/** The variables and the nodes of one process, as they are written. */
export class Body {
  readonly nodes: NodeSyntax[] = [];
  readonly #variables = new Map<string, Shape>();
  readonly #scope = new NameScope("_");
  readonly #labels = new Map<object, string>();
  #open: { label: string; statements: ReturnType<typeof phrase>[]; attributes: readonly Attribute[] } | undefined;

  constructor(
    readonly glossary: Glossary,
    /** The values that are ports. */
    private readonly ports: ReadonlyMap<Operand, Term>,
  ) {}

  /** A machine may read a value on a path that has not given it one, so its variables start as 0 and not as nil. */
  declarations(isZeroed: boolean): Section[] {
    const groups = groupBy(this.#variables, ([, { kind, width }]) => `${kind} ${width}`);
    const declared = [...groups.values()].flatMap((group) =>
      group.slice(0, 1).map(([name, shape]) => ({
        ...declaration(name, typeOf(shape), isZeroed ? valueText(0n, shape) : undefined),
        names: group.map(([text]) => word(text)),
      })),
    );
    return section("var", declared);
  }

  label(wanted: string, key: object = {}): string {
    return getOrInsert(this.#labels, key, () => this.#scope.claim(spelling(wanted)));
  }

  variable(key: unknown, wanted: string, shape: Shape): Term {
    const text = this.glossary.name(key, wanted);
    this.#variables.set(text, shape);
    return { text, shape };
  }

  term(operand: Operand): Term {
    const shape = shapeOf(operand);
    if (isConstant(operand)) return { text: this.glossary.constant(operand.bits, shape), shape };
    return this.ports.get(operand) ?? this.variable(operand, operand.name, shape);
  }

  /** A name for an operand's bits, read in another way. Operands that are needed together differ in `place`. */
  as(operand: Operand, kind: Shape["kind"], place = 0): string {
    const [shape, term] = [{ width: operand.width, kind }, this.term(operand)];
    if (isConstant(operand) && kind !== "bool") return this.glossary.constant(operand.bits, shape);
    return term.shape.kind === kind && !isConstant(operand) ? term.text : this.held(term, shape, place).text;
  }

  /** A temporary that holds a term. */
  held(term: Term, shape: Shape, place = 0): Term {
    const name = `${shape.kind}${shape.width}_${place}`;
    const temporary = this.variable(`temporary ${name}`, name, shape);
    this.assign(temporary, term);
    return temporary;
  }

  /** An assignment converts between numbers, but not to or from `bool`. */
  converted({ text, shape }: Term, wanted: Shape): string {
    const bit: Shape = { width: 1, kind: "usgn" };
    if (shape.kind === "bool" && wanted.kind !== "bool") {
      const arms = ["c", this.glossary.constant(1n, bit), this.glossary.constant(0n, bit)];
      return `\`act ${this.glossary.choice("bit", { c: shape }, bit, arms)} 1 ${text}`;
    }
    if (wanted.kind !== "bool" || shape.kind === "bool") return text;
    return `/= ${this.held({ text, shape }, bit, 2).text} ${this.glossary.constant(0n, bit)}`;
  }

  assign(target: Term, value: Term, attributes: readonly Attribute[] = []): void {
    this.statement(`${target.text} ${this.converted(value, target.shape)}`, attributes);
  }

  statement(text: string, attributes: readonly Attribute[] = []): void {
    this.#open?.statements.push(phrase(text, attributes));
  }

  /** Begins an operation node. */
  open(label: string, attributes: readonly Attribute[] = []): void {
    this.#open = { label, statements: [], attributes };
  }

  close(way: EdgeSyntax): void {
    if (this.#open) this.nodes.push(node("op", this.#open.label, [way], this.#open));
    this.#open = undefined;
  }

  /** Goes on in a new node, once an event is true. */
  await(event: string): void {
    const next = this.label("resume");
    this.close(edge(next, event));
    this.open(next);
  }

  /** The name of a variable that is true where the guard holds. */
  test(guard: Guard, place = 0): string {
    const literals = guard.map((term) =>
      term.map(({ condition, holds }) => `${holds ? "" : "! "}${this.term(condition).text}`),
    );
    const text = isAlways(guard)
      ? "`t"
      : joined(
          "|",
          literals.map((term) => joined("&", term)),
        );
    return /^\w+$/.test(text)
      ? text
      : this.held({ text, shape: shapeOf({ width: 1 }) }, shapeOf({ width: 1 }), place).text;
  }

  /** Writes what happens only where the guard holds. */
  when(guard: Guard, write: () => void): void {
    if (isAlways(guard)) return write();
    const [subject, test, then, after] = [
      this.test(guard),
      this.label("test"),
      this.label("then"),
      this.label("after"),
    ];
    this.close(edge(test));
    this.branch(test, subject, then, after);
    this.open(then);
    write();
    this.close(edge(after));
    this.open(after);
  }

  branch(label: string, subject: string, ifTrue: string, ifFalse: string, attributes: readonly Attribute[] = []): void {
    const edges = [edge(ifTrue, undefined, "`t"), edge(ifFalse, undefined, "`f")];
    this.nodes.push(node("cnd", label, edges, { subject: phrase(subject), attributes }));
  }
}

/** A balanced tree of one operator. */
export function joined(operator: string, operands: readonly string[]): string {
  const half = operands.length >> 1;
  return half === 0
    ? operands.join("")
    : `${operator} ${joined(operator, operands.slice(0, half))} ${joined(operator, operands.slice(half))}`;
}
