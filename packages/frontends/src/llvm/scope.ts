import {
  Builder,
  constant,
  demand,
  entryOf,
  getOrInsert,
  isOpcode,
  newValue,
  pointerWidth,
  readBytes,
  replaceUses,
  WavestepError,
  type DataObject,
  type Location,
  type Operand,
  type Process,
} from "@wavestep/ir";
import type { Exits } from "./exits.js";
import { Expectations } from "./expectations.js";
import { readInitialiser, readLiteral, type Literal } from "./literals.js";
import type { Program } from "./program.js";
import type { LlvmReader, Type } from "./reader.js";
import { widthOf } from "./types.js";
import type { Unit } from "./unit.js";

/** The values of the function that is being lowered, and where its operations go. */
export class Scope {
  readonly reader: LlvmReader;
  /** Appends to the entry block, which holds the addresses and so dominates every use of a constant. */
  readonly prologue: Builder;
  readonly builder: Builder;
  readonly expectations = new Expectations();
  readonly #values = new Map<string, Operand>();
  /** The values that were used before they were defined, or that cannot be given. */
  readonly #pending = new Map<string, { placeholder: Operand; location: Location }>();
  readonly #refusals = new Map<string, string>();
  readonly #addresses = new Map<DataObject, Operand>();
  readonly #literals = new Map<Operand, Literal>();

  constructor(
    readonly program: Program,
    readonly exits: Exits,
    readonly unit: Unit,
    readonly process: Process,
  ) {
    this.reader = unit.reader;
    this.prologue = new Builder(process, entryOf(process));
    this.builder = new Builder(process, entryOf(process));
  }

  fail(reason: string): never {
    throw new WavestepError(reason, this.builder.location);
  }

  define(name: string, operand: Operand): void {
    if (this.#values.has(name)) this.reader.fail(`%${name} is defined twice`);
    this.#values.set(name, operand);
  }

  /** Makes it an error, for this reason, to use a value. */
  refuse(name: string, reason: string): void {
    this.#refusals.set(name, reason);
  }

  /** Reads a type and then a value. */
  typedOperand(): Operand {
    return this.operand(this.reader.type());
  }

  operand(type: Type): Operand {
    const { reader } = this;
    const width = widthOf(type);
    if (/^(add|sub|xor|trunc|ptrtoint|inttoptr)$/.test(reader.peek())) return this.#expression(width);
    if (!reader.peek().startsWith("%"))
      return /^([[{<]|c")/.test(reader.peek()) ? this.#aggregate(type) : this.#literal(type);
    const name = reader.name("%");
    const pending = (): { placeholder: Operand; location: Location } => ({
      placeholder: newValue(name, width),
      location: this.builder.location,
    });
    const operand = this.#values.get(name) ?? getOrInsert(this.#pending, name, pending).placeholder;
    return operand.width === width ? operand : reader.fail(`%${name} has ${operand.width} bits, not ${width}`);
  }

  /** The text that an operand points to, if it is a constant string. */
  stringAt(pointer: Operand): string | undefined {
    const { symbol, bits } = this.#literals.get(pointer) ?? {};
    return symbol === undefined ? undefined : this.program.stringAt(this.unit, symbol, Number(bits));
  }

  /** Ties the uses that came early to their definitions. */
  finish(): void {
    const replacements = [...this.#pending].map(([name, { placeholder, location }]): [Operand, Operand] => {
      const operand = this.#values.get(name);
      demand(
        operand !== undefined && operand !== placeholder,
        this.#refusals.get(name) ?? `%${name} is not defined`,
        location,
      );
      return [placeholder, operand];
    });
    replaceUses(this.process, new Map(replacements));
  }

  /** Arithmetic on addresses, which LLVM counts as a constant. */
  #expression(width: number): Operand {
    const { reader, prologue } = this;
    const opcode = reader.next();
    reader.skipUntil((token) => token === "(");
    const operands = reader.bracketed("(", ")", () => {
      const operand = this.typedOperand();
      if (reader.accept("to")) reader.type();
      return operand;
    });
    if (isOpcode(opcode) && operands.length === 2) return prologue.compute(opcode, operands);
    return prologue.resize(operands[0] ?? reader.unexpected("an operand"), width);
  }

  #literal(type: Type): Operand {
    const literal = readLiteral(this.reader, type);
    if (literal.symbol === undefined) return constant(literal.bits, widthOf(type));
    const target = this.program.addressOf(this.unit, literal.symbol, this.builder.location);
    const base =
      typeof target === "number"
        ? constant(target, pointerWidth)
        : getOrInsert(this.#addresses, target, () => this.prologue.address(target));
    const pointer = this.prologue.resize(
      this.prologue.computeWith("offset", base, literal.bits, `${literal.symbol}.at`),
      widthOf(type),
    );
    this.#literals.set(pointer, literal);
    return pointer;
  }

  #aggregate(type: Type): Operand {
    const bytes = new Uint8Array(type.size);
    readInitialiser(this.reader, type, bytes, () =>
      this.fail("an aggregate value that holds an address is not supported"),
    );
    return constant(readBytes(bytes, 0, type.size), widthOf(type));
  }
}
