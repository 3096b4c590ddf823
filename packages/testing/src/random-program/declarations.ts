/** Types and variables. Every variable has an initialiser. */
import { literal, randomValue } from "./constants.js";
import { braced, type Context, entryContext, type Lines, type Program, type Variable } from "./context.js";
import { valueOf } from "./expressions.js";
import { canPointTo, constantIndex, pickPlace } from "./places.js";
import type { Random } from "./random.js";
import {
  arrayOf,
  bitField,
  declare,
  type Field,
  int32,
  integerTypes,
  type PointerType,
  type RecordType,
  type Type,
  uint32,
} from "./types.js";

/** Favours 32 bits, so that a pointer often has several objects of its type to choose from. */
export function scalarType(random: Random): Type {
  return random.chance(30) ? random.pick([int32, uint32]) : random.pick(integerTypes);
}

export function arrayType(random: Random): Type {
  const element = scalarType(random);
  if (random.chance(70)) return arrayOf(element, random.pick([3, 4, 4, 5, 8]));
  return arrayOf(arrayOf(element, random.integer(2, 4)), random.integer(2, 3));
}

/** A pointer that may also point to locals. It is only ever a local or a parameter itself, so it cannot dangle. */
export function passingPointerType(program: Program): PointerType {
  return { ...program.random.pick(program.pointers), lasting: false };
}

export function variableType(program: Program): Type {
  const { random } = program;
  return random.choose<Type>([
    [5, () => scalarType(random)],
    [3, () => arrayType(random)],
    [2, () => random.tryPick(program.records)],
    [1, () => random.tryPick(program.pointers)],
  ]);
}

/** All members fill the union, so a store to one leaves no byte of another unspecified. */
function unionFields(random: Random): Field[] {
  const bits = random.pick([32, 64]);
  return random.several(2, 3, (index) => {
    const element = random.pick(integerTypes.filter((type) => type.bits <= bits));
    return { name: `m${index}`, type: element.bits === bits ? element : arrayOf(element, bits / element.bits) };
  });
}

function structFields(program: Program): Field[] {
  const { random } = program;
  const hasBitFields = random.chance(50);
  return random.several(2, 4, (index) => {
    const name = `f${index}`;
    if (hasBitFields && random.chance(70)) {
      const width = random.integer(1, random.pick([8, 31]));
      return { name, type: bitField(width, random.chance(50)), width };
    }
    const type = random.choose<Type>([
      [4, () => scalarType(random)],
      [1, () => arrayOf(scalarType(random), random.integer(2, 3))],
      [1, () => random.tryPick(program.records)],
      [2, () => random.tryPick(program.pointers)],
    ]);
    return { name, type };
  });
}

function constantInitializer(context: Context, type: Type): string {
  const { random } = context;
  const list = (types: Type[]): string => `{${types.map((part) => constantInitializer(context, part)).join(", ")}}`;
  switch (type.kind) {
    case "integer":
      return literal(randomValue(random, type), type);
    case "array": {
      const isShort = type.element.kind === "integer" && random.chance(15);
      return list(Array.from({ length: isShort ? 1 : type.length }, () => type.element));
    }
    case "struct":
      return list(type.fields.map((field) => field.type));
    case "union":
      return list(type.fields.slice(0, 1).map((field) => field.type));
    case "pointer": {
      const target = pickPlace(context, (place) => canPointTo(type, place) && place.lasting && !place.indirect);
      if (!target) throw new Error("A pointer type has no global to point into.");
      return `&${target.write(constantIndex(random), type.span)}`;
    }
  }
}

export function declareVariable({ name, type, writable }: Variable): string {
  return `${writable ? "" : "const "}${declare(type, name)}`;
}

export function defineVariable(context: Context, variable: Variable): string {
  const { type, storage } = variable;
  if (storage === "static") return `static ${declareVariable(variable)} = ${constantInitializer(context, type)};`;
  const isScalar = type.kind === "integer" || type.kind === "pointer";
  return `${declareVariable(variable)} = ${isScalar ? valueOf(context, type, 1) : constantInitializer(context, type)};`;
}

function addGlobal(program: Program, type: Type, writable = true): string {
  const variable: Variable = { name: program.freshName(writable ? "g" : "table"), type, writable, storage: "static" };
  const definition = defineVariable(entryContext(program, program.globals), variable);
  program.globals.push(variable);
  return program.random.chance(50) ? definition : definition.replace(/^static /, "");
}

/** Adds a struct or union type, and a global of that type to copy from. */
function addRecord(program: Program, kind: RecordType["kind"]): Lines {
  const fields = kind === "union" ? unionFields(program.random) : structFields(program);
  const record: RecordType = { kind, name: program.freshName(kind === "union" ? "U" : "S"), fields };
  program.records.push(record);
  const members = fields.map(({ name, type, width }) => `${declare(type, name)}${width ? ` : ${width}` : ""};`);
  return [...braced(`${kind} ${record.name}`, members, ";"), addGlobal(program, record)];
}

/** Adds a pointer type, and globals that it can point into. */
function addPointer(program: Program): Lines {
  const { random } = program;
  const target = random.choose<Type>([
    [5, () => scalarType(random)],
    [3, () => random.tryPick(program.records.filter(({ kind }) => kind === "struct"))],
    [1, () => random.tryPick(program.pointers)],
  ]);
  const isInteger = target.kind === "integer";
  const span = isInteger ? random.pick([1, 1, 2, 4]) : 1;
  const pointer: PointerType = { kind: "pointer", target, span, writable: random.chance(80), lasting: true };
  const length = (): number => span + random.integer(1, isInteger ? 3 : 1);
  const targets = random.several(1, isInteger ? 2 : 1, (index) =>
    addGlobal(program, arrayOf(target, length()), index === 0 || pointer.writable),
  );
  program.pointers.push(pointer);
  return random.chance(50) ? [...targets, addGlobal(program, pointer)] : targets;
}

export function defineGlobals(program: Program): Lines {
  const { random } = program;
  return [
    ...addPointer(program),
    ...(random.chance(50) ? addRecord(program, "union") : []),
    ...random.several(0, 2, () => addRecord(program, "struct")).flat(),
    ...(random.chance(50) ? addPointer(program) : []),
    ...random.several(0, 1, () => addGlobal(program, arrayType(random), false)),
    ...random.several(1, 3, () => addGlobal(program, variableType(program))),
  ];
}
