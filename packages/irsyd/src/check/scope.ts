import { boundedType, demand, limits, present, suggest, WavestepError, withinStack, type Location } from "@wavestep/ir";
import { namePattern, type Declaration, type Section, type TypeSyntax, type Word } from "../syntax/tree.js";
import { readInitialValue } from "./initial-values.js";
import { numberIn, type Module, type Unit, type Variable } from "./program.js";
import { anyInteger, bool, countOf, indicesOf, lengthOf, vector, type Bound, type Ranged, type Type } from "./types.js";

/** The thesis sometimes drops the accent of a type. A declared name hides these. */
const bareTypes = new Map<string, Type>([
  ["bool", bool],
  ["mdl", { kind: "mdl" }],
  ["int", anyInteger],
  ...(["str", "sgn", "usgn"] as const).map((kind): [string, Type] => [kind, vector(kind, undefined)]),
]);

/** Works something out when it is first needed, so that the order of declarations makes no difference. */
function once<T>({ text, location }: Word, resolve: () => T): () => T {
  let [result, hasBegun]: [T | undefined, boolean] = [undefined, false];
  return () => {
    if (result !== undefined) return result;
    demand(!hasBegun, `${text} is defined in terms of itself`, location);
    hasBegun = true;
    return (result = withinStack(location, resolve));
  };
}

/** The names that a module or a process declares. Types have a space of their own. */
export class Scope {
  readonly #types = new Map<string, () => Type>();
  readonly #names = new Map<string, () => Variable | Module>();
  readonly #variables: (readonly [() => Variable, Declaration])[] = [];
  readonly #pointers: (() => Type)[] = [];

  constructor(
    readonly unit: Unit,
    private readonly parent?: Scope,
  ) {}

  /** The innermost closed function that the scope is in. */
  get closedFunction(): Module | undefined {
    return this.unit.kind === "function" && this.unit.isClosed ? this.unit : this.parent?.closedFunction;
  }

  declareSection({ kind, declarations }: Section): void {
    for (const declaration of declarations) {
      for (const name of declaration.names) {
        if (kind === "type")
          declare(
            this.#types,
            name,
            once(name, () => this.#typeOf(declaration.type)),
          );
        else this.#declareVariable(kind, name, declaration);
      }
    }
  }

  declareModule(module: Module): void {
    declare(this.#names, { text: module.name, location: module.location }, () => module);
  }

  /** Checks every declared type, and gives the unit its variables. */
  resolveDeclarations(): void {
    for (const resolve of this.#types.values()) resolve();
    this.unit.variables = this.#variables.map(([resolve]) => resolve());
    for (const resolve of this.#pointers) resolve();
  }

  /** An initial value may call functions, so it is checked once all of them have their ports. */
  resolveInitialValues(): void {
    for (const [resolve, { initial }] of this.#variables) {
      const variable = resolve();
      variable.initial ??= initial && readInitialValue(initial, variable.type, this);
    }
  }

  find(name: string): Variable | Module | undefined {
    return this.#names.get(name)?.() ?? this.parent?.find(name);
  }

  get({ text, location }: Word): Variable | Module {
    return (
      this.find(text) ??
      undeclared(
        text,
        this.#visible((scope) => scope.#names),
        location,
      )
    );
  }

  findType(name: string): Type | undefined {
    return this.#types.get(name)?.() ?? (this.parent ? this.parent.findType(name) : bareTypes.get(name));
  }

  getType({ text, location }: Word): Type {
    return (
      this.findType(text) ??
      undeclared(
        `the type ${text}`,
        this.#visible((scope) => scope.#types),
        location,
      )
    );
  }

  #visible(tableOf: (scope: Scope) => ReadonlyMap<string, unknown>): string[] {
    return [...tableOf(this).keys(), ...(this.parent ? this.parent.#visible(tableOf) : [])];
  }

  #declareVariable(kind: Variable["kind"], name: Word, declaration: Declaration): void {
    const [{ mode, attributes, initial }, slot] = [declaration, this.#variables.length];
    const resolve = once(name, (): Variable => {
      const type = this.#typeOf(declaration.type);
      const { text, location } = name;
      const variable = { kind, name: text, mode, type, owner: this.unit, slot, attributes, location };
      // A range may name a constant, so its value is needed early.
      const isEarly = kind === "const" && initial && !initial.words.some((word) => /^[`']act$/.test(word.text));
      const value = isEarly ? readInitialValue(initial, type, this) : undefined;
      return { ...variable, initial: value, reads: 0, isWritten: false };
    });
    declare(this.#names, name, resolve);
    this.#variables.push([resolve, declaration]);
  }

  #typeOf(syntax: TypeSyntax): Type {
    switch (syntax.kind) {
      case "named":
        return this.getType(syntax.name);
      case "bool":
      case "mdl":
        return present(bareTypes.get(syntax.kind));
      case "set":
        return { kind: "set", elements: distinct(syntax.elements) };
      case "rec": {
        distinct(syntax.fields.flatMap(({ names }) => names));
        const fieldsOf = ({ names, type }: Declaration): { name: string; type: Type }[] =>
          names.map(({ text }) => ({ name: text, type: this.#typeOf(type) }));
        const fields = syntax.fields.flatMap(fieldsOf);
        const members = fields.map(({ type }) => type);
        return boundedType({ kind: "rec", fields }, members, (syntax.fields[0]?.names[0] ?? this.unit).location);
      }
      case "pnt": {
        let known: Type | undefined;
        const target = (): Type => (known ??= this.#typeOf(syntax.target));
        this.#pointers.push(target);
        return { kind: "pnt", target };
      }
      case "arr": {
        const type: Type = { kind: "arr", index: this.#typeOf(syntax.index), element: this.#typeOf(syntax.element) };
        const reason = `this array has more than ${limits.storageBytes} elements; an associative one has no limit`;
        const { location } = ("range" in syntax.index && syntax.index.range?.[0]) || this.unit;
        demand(scalarsIn(type) <= limits.storageBytes, reason, location);
        return boundedType(type, [type.element], location);
      }
      default:
        return syntax.range ? this.#ranged(syntax.kind, ...syntax.range) : present(bareTypes.get(syntax.kind));
    }
  }

  #ranged(kind: Ranged["kind"], first: Word, last: Word): Ranged {
    const type = { kind, from: this.#bound(first), to: this.#bound(last) };
    if (kind === "int") return type;
    demand(typeof type.from === "bigint" && type.to > -Infinity, `a \`${kind} needs a first index`, first.location);
    const limit = kind === "str" ? limits.storageBytes : limits.width;
    demand((lengthOf(type) ?? 0) <= limit, `this \`${kind} is longer than the limit of ${limit}`, first.location);
    return type;
  }

  #bound(word: Word): Bound {
    const { text, location } = word;
    if (!namePattern.test(text)) return text === "++" ? Infinity : text === "--" ? -Infinity : BigInt(text);
    const named = this.get(word);
    const number = named.kind === "const" && named.type.kind === "int" ? numberIn(named.initial) : undefined;
    demand(number !== undefined, `${text} is not an integer that is known before the system runs`, location);
    return number;
  }
}

function scalarsIn(type: Type): number {
  if (type.kind === "rec") return type.fields.reduce((sum, field) => sum + scalarsIn(field.type), 0);
  const indices = type.kind === "arr" && indicesOf(type);
  return indices ? countOf(indices) * scalarsIn(type.element) : 1;
}

function declare<T>(table: Map<string, T>, { text, location }: Word, entry: T): void {
  demand(!table.has(text), `${text} is declared twice`, location);
  table.set(text, entry);
}

function distinct(words: readonly Word[]): string[] {
  const table = new Map<string, Word>();
  for (const word of words) declare(table, word, word);
  return [...table.keys()];
}

function undeclared(what: string, known: readonly string[], location: Location): never {
  throw new WavestepError(`${what} is not declared; ${suggest(what.replace(/.* /, ""), known)}`, location);
}
