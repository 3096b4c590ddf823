import { dominators, ranges, type Ranges } from "@wavestep/analyses";
import {
  Builder,
  constant,
  definitionsOf,
  hasSideEffect,
  lowBits,
  operationsOf,
  present,
  readBytes,
  replaceUses,
  type Memory,
  type Module,
  type Operand,
  type Operation,
  type Peek,
  type Poke,
  type Process,
} from "@wavestep/ir";
import type { AnalysisContext } from "@wavestep/pass-manager";
import { reuseExpressions } from "../common-subexpressions.js";
import { demandsFrom, observed } from "../narrowing/demand.js";
import type { RecordPointers } from "./pointers.js";
import type { Field, Table } from "./records.js";

/** The part of a field that an access covers. */
interface Slice {
  readonly memory: Memory;
  readonly width: number;
  /** Where it starts in the field, and where in the access. */
  readonly inField: number;
  readonly inAccess: number;
}

/**
 * Gives each field of a table a memory of its own: the basic groups of Ellervee 2000, §4.3. C reads and writes a
 * bit-field with its neighbours, so only the fields that an access really uses or changes are loaded and stored.
 */
export function splitTable(
  module: Module,
  table: Table,
  accesses: ReadonlySet<Operation>,
  pointers: RecordPointers,
  context: AnalysisContext,
): Memory[] {
  const memories = new Map(table.fields.map((field) => [field, memoryOf(table, field)]));
  const slicesOf = (access: Peek | Poke, bits: bigint): Slice[] => {
    const start = 8 * present(pointers.placeOf(present(access.operands[0])));
    const end = start + present(access.result ?? access.operands[1]).width;
    return [...memories].flatMap(([field, memory]) => {
      const [low, high] = [Math.max(start, field.low), Math.min(end, field.low + field.width)];
      const isWanted = low < high && (bits >> BigInt(low - start)) & lowBits(high - low);
      return isWanted ? { memory, width: high - low, inField: low - field.low, inAccess: low - start } : [];
    });
  };

  for (const process of module.processes.filter((it) =>
    operationsOf(it).some((operation) => accesses.has(operation)),
  )) {
    const changes = changedBits(process, accesses, present(context.analyse(ranges, module).get(process)));
    const written = new Map([...changes].map(([poke, bits]) => [poke, slicesOf(poke, bits)]));
    const needs = [...written].flatMap(([{ operands }, slices]): [Operand, bigint][] => [
      [present(operands[0]), -1n],
      ...slices.map(({ width, inAccess }): [Operand, bigint] => [
        present(operands[1]),
        lowBits(width) << BigInt(inAccess),
      ]),
    ]);
    const demands = demandsFrom(process, [...observed(process, (it) => !accesses.has(it)), ...needs]);

    // Pointers are traced through the operations as they were, so nothing is replaced until the end.
    const replacements = new Map<Operand, Operand>();
    for (const block of process.blocks) {
      const builder = new Builder(process, block);
      for (const operation of block.operations.splice(0)) {
        builder.location = operation.location;
        if (!accesses.has(operation)) builder.append(operation);
        else if (operation.opcode === "poke") store(builder, operation, present(written.get(operation)), pointers);
        else if (operation.opcode === "peek") {
          const slices = slicesOf(operation, demands.get(operation.result) ?? 0n);
          replacements.set(operation.result, load(builder, operation, slices, pointers));
        }
      }
    }
    replaceUses(process, replacements);
    // Accesses are known to have one base address by having one index.
    reuseExpressions(process, context.analyse(dominators, process));
  }
  module.storage.push(...memories.values());
  return [...memories.values()];
}

function memoryOf({ object, length, size }: Table, { name, low, width }: Field): Memory {
  const count = Math.min(length, Math.ceil(object.initial.length / size));
  const initial = Array.from(
    { length: count },
    (_, index) => (readBytes(object.initial, index * size, size) >> BigInt(low)) & lowBits(width),
  );
  return { kind: "memory", name: `${object.name}.${name}`, width, depth: length, initial, location: object.location };
}

function load(
  builder: Builder,
  { operands, result }: Peek,
  slices: readonly Slice[],
  pointers: RecordPointers,
): Operand {
  const index = pointers.indexOf(present(operands[0]), builder);
  return slices.reduce<Operand>(
    (whole, { memory, width, inField, inAccess }) => {
      const part = builder.extract(builder.load(memory, index, memory.name), inField, width, memory.name);
      return builder.insert(whole, inAccess, part, result.name);
    },
    constant(0, result.width),
  );
}

function store(builder: Builder, { operands }: Poke, slices: readonly Slice[], pointers: RecordPointers): void {
  const index = pointers.indexOf(present(operands[0]), builder);
  for (const { memory, width, inField, inAccess } of slices) {
    const part = builder.extract(present(operands[1]), inAccess, width, memory.name);
    builder.store(
      memory,
      index,
      width === memory.width ? part : builder.insert(builder.load(memory, index), inField, part),
    );
  }
}

/** For each write, the bits that it may change: all but those that it copies from a read just before it. */
function changedBits(process: Process, accesses: ReadonlySet<Operation>, known: Pick<Ranges, "of">): Map<Poke, bigint> {
  const definitions = definitionsOf(process);
  const copied = (data: Operand, old: Operand, depth: number): bigint => {
    const { opcode, operands = [] } = (depth > 0 && definitions.get(data)) || {};
    if (data === old || (opcode !== "and" && opcode !== "or")) return data === old ? -1n : 0n;
    const neutral = operands.map((it) => known.of(it)?.[opcode === "and" ? "ones" : "zeros"] ?? 0n);
    return operands.reduce(
      (bits, operand, index) => bits | (copied(operand, old, depth - 1) & (neutral[1 - index] ?? 0n)),
      0n,
    );
  };
  const changes = new Map<Poke, bigint>();
  for (const { operations } of process.blocks) {
    let reads: Peek[] = [];
    for (const operation of operations) {
      if (operation.opcode === "peek") reads.push(operation);
      if (operation.opcode === "poke" && accesses.has(operation)) {
        const [pointer, data] = operation.operands;
        const kept = reads
          .filter(({ operands }) => operands[0] === pointer)
          .map(({ result }) => copied(present(data), result, 4));
        changes.set(operation, ~kept.reduce((a, b) => a | b, 0n));
      }
      if (hasSideEffect(operation)) reads = [];
    }
  }
  return changes;
}
