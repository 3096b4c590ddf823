import type { PointsTo } from "@wavestep/analyses";
import {
  argumentsOf,
  constant,
  definitionsOf,
  entrancesOf,
  entryOf,
  exactLog2,
  getOrInsert,
  indexWidth,
  isConstant,
  operationsOf,
  pointerWidth,
  present,
  trailingZeros,
  zip,
  type Builder,
  type Module,
  type Operand,
  type Operation,
} from "@wavestep/ir";
import type { Table } from "./records.js";

/** In bytes from the start of a record. */
type Place = number | "varies";
type Source = Operand | Place;

/** Splits the pointers into a table into the number of a record and a constant place within it. */
export class RecordPointers {
  readonly #definitions: ReadonlyMap<Operand, Operation>;
  readonly #places = new Map<Operand, Place>();

  constructor(
    module: Module,
    private readonly table: Table,
    targetsOf: PointsTo,
  ) {
    this.#definitions = definitionsOf({ blocks: module.processes.flatMap(({ blocks }) => blocks) });
    const flows = flowsOf(module, table).filter(([to]) => targetsOf(to).includes(table.object));
    const isOurs = (operand: Operand): boolean => targetsOf(operand).includes(table.object);
    for (let changed = true; changed;) {
      changed = false;
      for (const [pointer, sources] of flows) {
        const known = sources.flatMap((it) =>
          typeof it !== "object" ? it : isOurs(it) ? (this.#places.get(it) ?? []) : [],
        );
        const [first, another] = new Set(known.map((place) => this.#moved(place, pointer)));
        const place = another === undefined ? first : "varies";
        changed ||= place !== this.#places.get(pointer);
        if (place !== undefined) this.#places.set(pointer, place);
      }
    }
  }

  /** Undefined unless it is always the same. */
  placeOf(pointer: Operand): number | undefined {
    const place = this.#places.get(pointer);
    return place === "varies" ? undefined : place;
  }

  /** The number of the record. Where the pointer's arithmetic can be seen, it is redone in records. */
  indexOf(pointer: Operand, builder: Builder): Operand {
    const { object, size, length } = this.table;
    const [width, name] = [indexWidth(length), `${object.name}.index`];
    const { opcode, operands: [base, bytes] = [] } = this.#definitions.get(pointer) ?? {};
    if (opcode === "address") return constant(0, width);
    if (opcode === "offset" && base && bytes) {
      const [start, { variable, factor }] = [this.indexOf(base, builder), this.#scaled(bytes)];
      if (!variable)
        return builder.computeWith("add", start, Math.floor((present(this.placeOf(base)) + factor) / size), name);
      const narrow = builder.resize(variable, width);
      const records = factor === size ? narrow : builder.computeWith("mul", narrow, factor / size, name);
      return isConstant(start) && start.bits === 0n ? records : builder.compute("add", [start, records], name);
    }
    // The division is exact, so it is a shift and a product with the inverse of the size's odd part.
    const first = builder.computeWith("offset", builder.address(object), present(this.placeOf(pointer)));
    const shift = trailingZeros(BigInt(size));
    const shifted = builder.extract(builder.compute("sub", [pointer, first], name), shift, width, name);
    return exactLog2(BigInt(size)) === undefined
      ? builder.computeWith("mul", shifted, inverseOf(BigInt(size >> shift), width), name)
      : shifted;
  }

  #moved(place: Place, pointer: Operand): Place {
    const { opcode, operands: [, bytes] = [] } = this.#definitions.get(pointer) ?? {};
    if (place === "varies" || opcode !== "offset" || !bytes) return place;
    const [{ variable, factor }, { size }] = [this.#scaled(bytes), this.table];
    if (variable) return factor % size === 0 ? place : "varies";
    return (((place + factor) % size) + size) % size;
  }

  /** Some bytes as a constant, or as a constant times a variable. */
  #scaled(bytes: Operand): { variable?: Operand; factor: number } {
    const signed = (bits: bigint): number => Number(BigInt.asIntN(pointerWidth, bits));
    if (isConstant(bytes)) return { factor: signed(bytes.bits) };
    const { opcode, operands: [variable, number] = [] } = this.#definitions.get(bytes) ?? {};
    if (!number || !isConstant(number) || (opcode !== "mul" && opcode !== "shl")) return { variable: bytes, factor: 1 };
    return {
      variable,
      factor: signed(opcode === "mul" ? number.bits : number.bits < pointerWidth ? 1n << number.bits : 0n),
    };
  }
}

/** For each value, where it may come from: other values, or a known place. */
function flowsOf(module: Module, { object, size }: Table): [Operand, Source[]][] {
  const operations = operationsOf(module);
  const stored = [
    ...operations.flatMap((it) =>
      it.opcode === "poke" || it.opcode === "store" || it.opcode === "write" ? argumentsOf(it).slice(-1) : [],
    ),
    ...module.storage
      .flatMap((it) => (it.kind === "object" ? it.relocations : []))
      .flatMap(({ target, addend }) => (target === object ? ((addend % size) + size) % size : [])),
  ];
  const flows = new Map<Operand, Source[]>();
  const pass = (parameters: readonly Operand[], operands: readonly Operand[]): void => {
    for (const [parameter, operand] of zip(parameters, operands)) getOrInsert(flows, parameter, () => []).push(operand);
  };
  for (const [{ parameters }, edges] of module.processes.flatMap((process) => [...entrancesOf(process)]))
    for (const edge of edges) pass(parameters, edge.arguments);
  for (const operation of operations) {
    if (operation.opcode === "call") pass(entryOf(operation.callee).parameters, operation.operands);
    if (operation.result) flows.set(operation.result, sourcesOf(operation, stored));
  }
  return [...flows];
}

function sourcesOf(operation: Operation, stored: Source[]): Source[] {
  switch (operation.opcode) {
    case "address":
      return [0];
    case "offset":
      return operation.operands.slice(0, 1);
    case "select":
      return operation.operands.slice(1);
    case "peek":
    case "load":
    case "read":
      return stored;
    case "call":
      return operation.callee.blocks.flatMap(({ terminator }) =>
        terminator.kind === "return" ? (terminator.value ?? []) : [],
      );
    default:
      return ["varies"];
  }
}

/** By Newton's iteration, each step of which doubles the bits that are right. */
function inverseOf(odd: bigint, width: number): bigint {
  let inverse = odd;
  for (let bits = 3; bits < width; bits *= 2) inverse = BigInt.asUintN(width, inverse * (2n - odd * inverse));
  return inverse;
}
