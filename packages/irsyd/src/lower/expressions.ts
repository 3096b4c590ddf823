import {
  constant,
  demand,
  getOrInsert,
  indexWidth,
  newValue,
  present,
  zip,
  type Builder,
  type Operand,
  type Process,
} from "@wavestep/ir";
import {
  numberIn,
  operandsIf,
  partsOf,
  portsOf,
  statementsOf,
  type Call,
  type Expression,
  type Module,
  type Name,
  type Node,
  type Operation,
  type Statement,
  type Unit,
} from "../check/program.js";
import { bitsFor, countOf, indicesOf, intervalOf, isAggregate, type Type } from "../check/types.js";
import { firstIndex } from "../execute/values.js";
import { hintsOf } from "../hints.js";
import { outerName } from "../interface.js";
import { scalarOf, unsynthesisable } from "../layout.js";
import { attributeNamed } from "../syntax/tree.js";
import { choose, lowerScalar } from "./arithmetic.js";
import { Instance, type Callee, type Design } from "./design.js";
import { lowerFunctionBody } from "./flow.js";
import { casesOf, hasEffect, isChoice } from "./idioms.js";
import { lowerExchange, lowerPoll } from "./messages.js";
import { copyPlace, fieldOf, moved, pack, readCell, writeCell, type Place } from "./places.js";

/** Lowers statements and expressions at one point of one thread. A scalar becomes an operand, and all else a place. */
export class Site {
  constructor(
    readonly design: Design,
    readonly instance: Instance,
    readonly thread: Process,
    readonly builder: Builder,
  ) {}

  within(instance: Instance): Site {
    return new Site(this.design, instance, this.thread, this.builder);
  }

  statement(statement: Statement): void {
    const [{ target, value, location }, { builder }] = [statement, this];
    builder.location = location;
    const [{ operations }, before] = [builder.block, builder.block.operations.length];
    const cases = attributeNamed(statement, "decode") && casesOf(value);
    if (target && cases)
      this.write(
        this.target(target),
        builder.compute(
          "match",
          cases.map((it) => this.bits(it)),
        ),
      );
    else if (target) this.assign(this.target(target), value);
    else if (operandsIf(value, "wr").length > 0 && value.kind === "operation") this.#writeArray(value);
    else if (isAggregate(value.type)) this.place(value);
    else this.bits(value);
    const made = operations.slice(before);
    const main = made.findLast(({ opcode }) => opcode !== "read" && opcode !== "write") ?? made.at(-1);
    if (main) main.attributes = hintsOf(statement);
  }

  target(name: Name): Place {
    if (this.design.signals.has(name.variable))
      unsynthesisable(`a write of the signal ${name.variable.name} itself`, name.location);
    return this.place(name);
  }

  assign(place: Place, value: Expression): void {
    if (isAggregate(place.type)) copyPlace(place, this.place(value), this.builder);
    else this.write(place, this.bits(value, scalarOf(place.type, value.location).width));
  }

  write({ cells, isInside }: Place, data: Operand): void {
    writeCell(present(cells[0]), data, this.builder, isInside);
  }

  /** The low bits of a scalar's exact value. */
  bits(expression: Expression, width?: number): Operand {
    const own = scalarOf(expression.type, expression.location);
    if (expression.kind === "literal") return constant(numberIn(expression) ?? 0n, width ?? own.width);
    const bits = this.#scalar(expression, Math.min(own.width, width ?? Infinity));
    const kept = this.builder.resize(bits, Math.min(bits.width, own.width));
    return this.builder.resize(kept, width ?? own.width, own.signed);
  }

  place(expression: Expression): Place {
    const [{ design, builder }, { type, location }] = [this, expression];
    if (expression.kind === "literal") return design.allocate("table", type, location, expression.value);
    if (expression.kind === "module") return unsynthesisable("a pointer to a module", location);
    if (expression.kind === "call") return this.#kept(this.#call(expression).callee.result);
    if (expression.kind === "name") {
      const whole = design.placeOf(expression.variable, this.instance, location);
      return expression.path.reduce((place, field) => fieldOf(place, field, builder), whole);
    }
    const [first, ...rest] = expression.operands;
    switch (expression.operator) {
      case "convert":
        return this.place(present(first));
      case "rd":
        return rest.reduce((place, index) => this.#element(place, index), this.place(present(first)));
      case "rds":
        return this.#slice(present(first), rest, type);
      case "wr":
      case "wrs":
        return this.#writeArray(expression);
      case "list":
        return this.#list(expression);
      default:
        return unsynthesisable(expression.operator === "lst" ? "`lst" : "a pointer", location);
    }
  }

  /** Gives a unit's variables their storage, and builds what gives them their initial values at each activation. */
  declare({ variables }: Unit): void {
    for (const variable of variables) {
      const { kind, initial, type, location, isWritten } = variable;
      if (this.instance.places.has(variable) || (kind === "const" && initial?.kind === "literal")) continue;
      const isFixed = !isWritten && (!initial || initial.kind === "literal");
      const place = isFixed
        ? this.design.allocateLasting(variable)
        : this.design.allocate(outerName(variable), type, location, undefined, variable);
      this.instance.places.set(variable, place);
      this.builder.location = location;
      if (isFixed) continue;
      if (initial) this.assign(place, initial);
      else
        for (const { home } of place.cells)
          if (home.kind === "variable") this.builder.write(home, constant(0, home.width));
    }
  }

  #scalar(expression: Exclude<Expression, { kind: "literal" }>, width: number): Operand {
    const { builder } = this;
    if (expression.kind === "call") {
      const module = calleeOf(expression);
      return isChoice(module) ? this.#choice(module, expression.operands) : present(this.#call(expression).result);
    }
    if (expression.kind !== "operation" || expression.operator === "rd" || expression.operator === "wr")
      return readCell(present(this.place(expression).cells[0]), builder);
    const { operator, operands, location } = expression;
    if (operator === "snd" || operator === "rcv") return lowerExchange(expression, this);
    if (operator === "idle") return unsynthesisable("`idle", location);
    if (operands.some((it) => operandsIf(it, "bfsz").length > 0)) return lowerPoll(expression, this);
    if (operands.some(({ type }) => isAggregate(type)) && (operator === "=" || operator === "/="))
      return builder.compute(
        operator === "=" ? "eq" : "ne",
        operands.map((it) => pack(this.place(it), builder)),
      );
    return lowerScalar(expression, width, (operand, bits) => this.bits(operand, bits), builder);
  }

  #element(array: Place, index: Expression): Place {
    const [{ builder }, { type }] = [this, array];
    demand(type.kind === "arr", "an array is needed here", index.location);
    const indices = indicesOf(type) ?? unsynthesisable("an associative array", index.location);
    const [low, high] = intervalOf(index.type) ?? unsynthesisable("an index of an unbounded type", index.location);
    const [first, length] = [indices[0], countOf(indices)];
    const width = bitsFor([
      low - first < 0n ? low - first : 0n,
      high - first > length ? high - first : BigInt(length - 1),
    ]);
    const bits = this.bits(index, width);
    const position = first === 0n ? bits : builder.computeWith("sub", bits, first);
    const element = moved(array, type.element, position, type.element, builder);
    // Past the end of a whole memory, a store does nothing anyway.
    const isWhole = array.cells.every(({ home, offset }) => home.kind === "memory" && home.depth === length && !offset);
    if (low >= first && (high <= indices[1] || (isWhole && width <= indexWidth(length)))) return element;
    const isInside = builder.computeWith("ule", position, length - 1, "inside");
    return { ...element, isInside: array.isInside ? builder.compute("and", [array.isInside, isInside]) : isInside };
  }

  #slice(array: Expression, addresses: readonly Expression[], type: Type): Place {
    if (addresses.some((it) => numberIn(it) === undefined) || type.kind !== "arr" || array.type.kind !== "arr")
      return unsynthesisable("a slice whose addresses are not constant", array.location);
    return moved(
      this.place(array),
      type.element,
      constant(firstIndex(type) - firstIndex(array.type), 32),
      type,
      this.builder,
    );
  }

  /** Gives a place that holds what was written. */
  #writeArray({ operator, operands, type }: Operation): Place {
    const [value, array, indices] = [present(operands[0]), present(operands[1]), operands.slice(2)];
    const source = this.#held(value, type, true);
    const target =
      operator === "wrs"
        ? this.#slice(array, indices, type)
        : indices.reduce((place, index) => this.#element(place, index), this.place(array));
    copyPlace(target, source, this.builder);
    return source;
  }

  #list({ operands, type, location }: Operation): Place {
    const place = this.design.allocate("list", type, location);
    for (const [position, operand] of operands.entries()) {
      const part =
        type.kind === "arr"
          ? moved(place, type.element, constant(position, 32), type.element, this.builder)
          : fieldOf(place, position, this.builder);
      this.assign(part, operand);
    }
    return place;
  }

  /** Evaluates an operand now. If it `mayChange` before it is used, an array or a record is copied. */
  #held(value: Expression, type: Type, mayChange: boolean): Place {
    if (!isAggregate(type)) return bound(type, this.bits(value, scalarOf(type, value.location).width));
    return mayChange ? this.#kept(this.place(value)) : this.place(value);
  }

  #kept(place: Place): Place {
    const temporary = this.design.allocate("copy", place.type, this.builder.location);
    copyPlace(temporary, place, this.builder);
    return temporary;
  }

  #call(call: Call): { callee: Callee; result: Operand | undefined } {
    const [module, { builder }] = [calleeOf(call), this];
    const mayChange = call.operands.flatMap(partsOf).some(hasEffect);
    const given = zip(portsOf(module), call.operands).map(
      ([port, it]) => [port, this.#held(it, port.type, mayChange)] as const,
    );
    const callee = this.#instantiate(module, call);
    const operands = given.flatMap(([port, place]) => {
      if (!isAggregate(port.type)) return readCell(present(place.cells[0]), builder);
      copyPlace(present(callee.instance.places.get(port)), place, builder);
      return [];
    });
    return { callee, result: builder.call(callee.process, operands) };
  }

  #instantiate(module: Module, { location }: Call): Callee {
    const [{ design, thread }, outer] = [this, this.instance.at(module.depth - 1)];
    const copies = getOrInsert(outer.functions, thread, () => new Map<Module, Callee | "being lowered">());
    const known = copies.get(module);
    if (known === "being lowered") return unsynthesisable(`the recursion of ${module.name}`, location);
    if (known) return known;
    copies.set(module, "being lowered");
    const [instance, returned] = [new Instance(module, outer), present(module.result)];
    const scalars = portsOf(module).filter(({ type }) => !isAggregate(type));
    const parameters = scalars.map((port) => newValue(port.name, scalarOf(port.type, port.location).width));
    const resultWidth = isAggregate(returned.type) ? undefined : scalarOf(returned.type, returned.location).width;
    const site = new Site(
      design,
      instance,
      thread,
      design.newProcess(outerName(module), module.location, resultWidth, parameters),
    );
    site.builder.process.attributes = hintsOf(module);
    for (const port of portsOf(module)) instance.places.set(port, design.allocate(port.name, port.type, port.location));
    for (const [port, parameter] of zip(scalars, parameters)) site.write(present(instance.places.get(port)), parameter);
    site.declare(module);
    const callee = { process: site.builder.process, instance, result: lowerFunctionBody(module, site) };
    copies.set(module, callee);
    return callee;
  }

  /** Follows both ways through a function that only chooses. */
  #choice(module: Module, operands: readonly Expression[]): Operand {
    const [process, outer] = [present(module.processes[0]), new Instance(module, this.instance.at(module.depth - 1))];
    for (const [port, operand] of zip(portsOf(module), operands))
      outer.places.set(port, this.#held(operand, port.type, false));
    this.within(outer).declare(module);
    const follow = (node: Node, site: Site): Operand => {
      const { places } = site.instance;
      for (const { target, value } of statementsOf(node))
        places.set(present(target).variable, site.#held(value, value.type, false));
      if (node.kind === "exit") return readCell(present(places.get(present(module.result))?.cells[0]), this.builder);
      const subject = node.kind === "cnd" ? site.bits(node.subject) : undefined;
      const arms = node.edges.map(({ target, choice }) => {
        const branch = new Instance(process, outer);
        for (const [variable, place] of places) branch.places.set(variable, place);
        return { choice, value: follow(target, site.within(branch)) };
      });
      const pick = (rest: Operand, { choice = 0n, value }: (typeof arms)[number]): Operand => {
        const tested = present(subject);
        if (tested.width > 1)
          return choose(this.builder.computeWith("match", tested, choice), value, rest, this.builder);
        return choice === 1n ? choose(tested, value, rest, this.builder) : choose(tested, rest, value, this.builder);
      };
      return arms.slice(0, -1).reduceRight(pick, present(arms.at(-1)).value);
    };
    const site = this.within(new Instance(process, outer));
    for (const variable of process.variables) {
      const { type, initial, location, kind } = variable;
      if (kind === "const" && initial?.kind === "literal") continue;
      site.instance.places.set(
        variable,
        initial ? site.#held(initial, type, false) : bound(type, constant(0, scalarOf(type, location).width)),
      );
    }
    return follow(present(process.nodes[0]), site);
  }
}

function bound(type: Type, operand: Operand): Place {
  return { type, cells: [{ home: { kind: "operand", width: operand.width, operand } }] };
}

function calleeOf({ callee, location }: Call): Module {
  return callee.kind === "module" ? callee.module : unsynthesisable("a call through a pointer", location);
}
