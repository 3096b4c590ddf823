import { constant, demand, indexWidth, limits, present, type Builder, type Operand, type Process } from "@wavestep/ir";
import {
  numberIn,
  operandsIf,
  type Expression,
  type Name,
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
import { lowerScalar } from "./arithmetic.js";
import { calleeOf, lowerCall, lowerChoice } from "./calls.js";
import type { Design, Instance } from "./design.js";
import { casesOf, isChoice } from "./idioms.js";
import { lowerExchange, lowerPoll } from "./messages.js";
import { bound, copyPlace, fieldOf, moved, pack, readScalar, writeCell, type Place } from "./places.js";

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

  /** The same variables, seen from another process. By default that is a thread of its own. */
  building(builder: Builder, thread = builder.process): Site {
    return new Site(this.design, this.instance, thread, builder);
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
    if (expression.kind === "call") return this.kept(lowerCall(expression, this).callee.result);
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
      return isChoice(module)
        ? lowerChoice(module, expression.operands, this)
        : present(lowerCall(expression, this).result);
    }
    if (expression.kind !== "operation" || expression.operator === "rd" || expression.operator === "wr")
      return readScalar(this.place(expression), builder);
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
    const source = this.held(value, type, true);
    const target =
      operator === "wrs"
        ? this.#slice(array, indices, type)
        : indices.reduce((place, index) => this.#element(place, index), this.place(array));
    copyPlace(target, source, this.builder);
    return source;
  }

  #list({ operands, type, location }: Operation): Place {
    if (operands.length > limits.operations)
      unsynthesisable(`a list of more than ${limits.operations} values that are not all constants`, location);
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
  held(value: Expression, type: Type, mayChange: boolean): Place {
    if (!isAggregate(type)) return bound(type, this.bits(value, scalarOf(type, value.location).width));
    if (value.type.kind === "nil") return this.design.allocate("nil", type, value.location);
    return mayChange ? this.kept(this.place(value)) : this.place(value);
  }

  kept(place: Place): Place {
    const temporary = this.design.allocate("copy", place.type, this.builder.location);
    copyPlace(temporary, place, this.builder);
    return temporary;
  }
}
