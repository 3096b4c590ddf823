import { demand, suggest, WavestepError, type Location } from "@wavestep/ir";
import { keywordOf, namePattern, numberPattern, unquote } from "../syntax/tree.js";
import type { Cursor } from "./cursor.js";
import { portsOf, type Expression, type Module, type ModuleName, type Name, type Unit } from "./program.js";
import type { Scope } from "./scope.js";
import { specialOperations } from "./special-operations.js";
import { anyInteger, bool, describeType, isAggregate, nil, vector, type Type } from "./types.js";
import { converted, demandType, literal, operation, plainOperators } from "./typing.js";

/** A name is `shared` with a pointer or a port, through which it may be both read and written. */
export type Use = "read" | "written" | "shared";

/** Reads expressions in prefix notation, and checks their names and types (Appendix B, §4). */
export class ExpressionReader {
  constructor(
    readonly cursor: Cursor,
    readonly scope: Scope,
  ) {}

  /** `expected` tells the elements of sets apart, and types a call through a pointer. */
  expression(expected?: Type): Expression {
    return this.cursor.nested(() => this.#operation() ?? this.#operand(expected));
  }

  as(type: Type): Expression {
    return converted(this.expression(type), type);
  }

  checked(suits: (type: Type) => boolean, wanted: string): Expression {
    const expression = this.expression();
    demandType(expression, suits, wanted);
    return expression;
  }

  /** A variable, with any fields that are selected from it. */
  name(use: Use): Name {
    const word = namePattern.test(this.cursor.peek()) ? this.cursor.next("") : this.cursor.unexpected("a name");
    const [variable, { text, location }] = [this.scope.get(word), word];
    demand("slot" in variable, `${text} is a ${variable.kind}, not a variable`, location);
    if (variable.kind !== "const") this.demandOpen(text, location, variable.owner);
    let name: Name = { kind: "name", variable, path: [], type: variable.type, location };
    for (let field = this.#field(name); field; field = this.#field(name)) name = field;
    if (use === "written") this.write(name);
    variable.reads += Number(use !== "written");
    variable.isWritten ||= use === "shared" && variable.kind !== "const";
    return name;
  }

  write({ variable, location }: Name): void {
    const role = variable.kind === "const" ? "a constant" : variable.mode === "in" ? "an input" : undefined;
    const isCopy = variable.kind === "port" && variable.owner.kind === "function";
    demand(role === undefined || isCopy, `${variable.name} is ${role}, and cannot be written`, location);
    variable.isWritten = true;
  }

  /** A closed function touches only what is its own (§3.4.2). */
  demandOpen(what: string, location: Location, owner?: Unit): void {
    const closed = this.scope.closedFunction;
    const isAllowed = !closed || (owner !== undefined && owner.depth >= closed.depth);
    demand(isAllowed, `${closed?.name} is a closed function, and cannot use ${what}`, location);
  }

  /** A module or a function, or a pointer to one. */
  callee(): ModuleName | Name {
    const { location } = this.cursor;
    const module = this.scope.find(this.cursor.peek());
    if (module && !("slot" in module)) {
      this.cursor.next("");
      module.isNamed = true;
      return { kind: "module", module, type: { kind: "mdl" }, location };
    }
    const pointer = this.name("read");
    demandType(pointer, ({ kind }) => kind === "mdl", "a module, a function or `mdl");
    return pointer;
  }

  #field({ type, path, variable, location }: Name): Name | undefined {
    const text = this.cursor.peek();
    if (!text.startsWith("'")) return undefined;
    const fields = type.kind === "rec" ? type.fields : [];
    const field = fields.find(({ name }) => name === text.slice(1));
    if (field) {
      this.cursor.next("");
      return { kind: "name", variable, path: [...path, fields.indexOf(field)], type: field.type, location };
    }
    if (/^'(t|f|nil|idle)$/.test(text)) return undefined;
    const advice = suggest(
      text.slice(1),
      fields.map(({ name }) => name),
    );
    throw new WavestepError(`${describeType(type)} has no field ${text.slice(1)}; ${advice}`, this.cursor.location);
  }

  #operation(): Expression | undefined {
    const text = keywordOf(this.cursor.peek());
    const [plain, special] = [plainOperators.get(text), specialOperations.get(text)];
    if (special) return special(this, this.cursor.next("").location);
    if (!plain) return undefined;
    const [{ location }, [operator, arity, rule]] = [this.cursor.next(""), plain];
    const first = this.expression();
    const last = arity === 1 ? first : this.expression(first.type.kind === "set" ? first.type : undefined);
    return operation(operator, arity === 1 ? [first] : [first, last], rule(first, last), location);
  }

  #operand(expected: Type | undefined): Expression {
    const { cursor } = this;
    const [{ location }, text] = [cursor, cursor.peek()];
    if (cursor.accept("`act")) return this.#call(expected);
    const named = this.scope.find(text);
    const known = named ? undefined : constantNamed(text, expected, location);
    if (known) return cursor.next("") && known;
    if (!namePattern.test(text)) return cursor.unexpected("an operand");
    // Chapter 3 calls a function without the keyword.
    if (named && !("slot" in named)) return expected?.kind === "mdl" ? this.callee() : this.#call(expected);
    const name = this.name("read");
    const { kind, initial } = name.variable;
    const isKnown = kind === "const" && initial?.kind === "literal" && !isAggregate(initial.type);
    return isKnown ? { ...initial, location } : name;
  }

  #call(expected: Type | undefined): Expression {
    const callee = this.callee();
    const { location } = callee;
    const module = callee.kind === "module" ? callee.module : undefined;
    if (!module?.isClosed)
      this.demandOpen(module ? `the open function ${module.name}` : "this call", location, module?.parent);
    const ports = module ? portsOf(module) : [];
    const operands = this.cursor.counted("the number of operands", (place) => {
      const type = ports[place]?.type;
      return type ? this.as(type) : this.expression();
    });
    const type = module ? resultOf(module, operands.length, location) : expected;
    demand(type !== undefined, "a call through a pointer has no type here; assign its result to a variable", location);
    return { kind: "call", callee, operands, type, location };
  }
}

/** Throws unless the module is a function of that many operands. */
export function resultOf(module: Module, count: number, location: Location): Type {
  const [{ name, result }, { length }] = [module, portsOf(module)];
  demand(result !== undefined, `${name} is a module and has no result; an act node activates it`, location);
  demand(count === length, `${name} takes ${length} operands, not ${count}`, location);
  return result.type;
}

/** A word that is its own value. */
export function constantNamed(word: string, expected: Type | undefined, location: Location): Expression | undefined {
  const text = keywordOf(word);
  const element = expected?.kind === "set" ? expected.elements.indexOf(text) : -1;
  if (expected && element >= 0) return literal(BigInt(element), expected, location);
  if (text === "`t" || text === "`f") return literal(BigInt(text === "`t"), bool, location);
  if (text === "`nil" || text === "nil") return literal(undefined, nil, location);
  if (numberPattern.test(text)) return literal(BigInt(text), anyInteger, location);
  return text.startsWith('"') ? literal(unquote(text), vector("str", undefined), location) : undefined;
}
