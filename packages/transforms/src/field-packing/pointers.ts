import type { PointsTo } from "@wavestep/analyses";
import {
  argumentsOf,
  constant,
  definitionsOf,
  entrancesOf,
  entryOf,
  exactLog2,
  indexWidth,
  isConstant,
  isStart,
  operationsOf,
  pointerWidth,
  present,
  storageOf,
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
    const isOurs = (operand: Operand): boolean => targetsOf(operand).includes(table.object);
    const flows = flowsOf(module).filter(([pointer]) => isOurs(pointer));
    const writes = operationsOf(module).filter(({ opcode }) => ["poke", "store", "write", "send"].includes(opcode));
    const stored = writes.filter((it) => isOurs(present(argumentsOf(it).at(-1))));
    const relocated = module.storage
      .flatMap((it) => (it.kind === "object" ? it.relocations : []))
      .flatMap(({ target, addend }) => (target === table.object ? this.#within(addend) : []));
    for (let changed = true; changed;) {
      changed = false;
      for (const [pointer, given] of flows) {
        const read = this.#definitions.get(pointer);
        const sources = given ?? [
          ...relocated,
          ...stored.flatMap((write) => this.#passed(write, present(read), targetsOf)),
        ];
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

  /** What a read may get from a write. Within the table, only one at its own place counts. */
  #passed(write: Operation, read: Operation, targetsOf: PointsTo): Source[] {
    const data = present(argumentsOf(write).at(-1));
    if (write.opcode !== "poke" || read.opcode !== "peek")
      return storageOf(write) && storageOf(write) === storageOf(read) ? [data] : [];
    const [to, from] = [present(write.operands[0]), present(read.operands[0])];
    const shared = targetsOf(to).filter((object) => targetsOf(from).includes(object));
    if (shared.some((object) => object !== this.table.object))
      return [data.width === read.result.width ? data : "varies"];
    const [ours, theirs] = [this.#places.get(to), this.#places.get(from)];
    if (shared.length === 0 || ours === undefined || theirs === undefined) return [];
    if (ours === "varies" || theirs === "varies") return ["varies"];
    if (ours === theirs && data.width === read.result.width) return [data];
    return ours < theirs + read.result.width / 8 && theirs < ours + data.width / 8 ? ["varies"] : [];
  }

  #within(bytes: number): number {
    const { size } = this.table;
    return ((bytes % size) + size) % size;
  }

  #moved(place: Place, pointer: Operand): Place {
    const { opcode, operands: [, bytes] = [] } = this.#definitions.get(pointer) ?? {};
    if (place === "varies" || opcode !== "offset" || !bytes) return place;
    const [{ variable, factor }, { size }] = [this.#scaled(bytes), this.table];
    if (variable) return factor % size === 0 ? place : "varies";
    return this.#within(place + factor);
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

/** For each value, where it may come from. That of a read depends on where the writes go. */
function flowsOf(module: Module): [Operand, Source[] | undefined][] {
  const flows = new Map<Operand, Source[] | undefined>();
  const pass = (parameters: readonly Operand[], operands: readonly Operand[]): void => {
    for (const [parameter, operand] of zip(parameters, operands))
      flows.set(parameter, [...(flows.get(parameter) ?? []), operand]);
  };
  for (const [{ parameters }, edges] of module.processes.flatMap((process) => [...entrancesOf(process)]))
    for (const edge of edges) pass(parameters, edge.arguments);
  for (const operation of operationsOf(module)) {
    if (isStart(operation)) pass(entryOf(operation.callee).parameters, operation.operands);
    if (operation.result) flows.set(operation.result, sourcesOf(operation));
  }
  return [...flows];
}

function sourcesOf(operation: Operation): Source[] | undefined {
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
    case "receive":
      return undefined;
    case "call":
    case "join":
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
