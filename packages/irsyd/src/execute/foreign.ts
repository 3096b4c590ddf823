import { checkOperation, constant, demand, messageOf, WavestepError, zip, type Location } from "@wavestep/ir";
import { formatter } from "@wavestep/simulator";
import { portsOf, type Module } from "../check/program.js";
import { anyInteger, describeType, indicesOf, isRanged, lengthOf, type Type } from "../check/types.js";
import { attributeNamed, setting } from "../syntax/tree.js";
import { arrayOf, converter, entriesOf, Pointer, ModulePointer, type Cell, type Value } from "./values.js";

/**
 * A value as the outside sees it. An element of a set is its name, a record is an object, a bounded array is a list from
 * its lowest index, an associative one is a list of pairs, and nil is null.
 */
export type PlainValue = bigint | boolean | string | null | PlainValue[] | { [field: string]: PlainValue };

export interface ForeignModuleDefinition {
  readonly name: string;
  /** Gets the ports by name, and gives new values for any of the outputs. An integer may be a `number`. */
  run(
    ports: Readonly<Record<string, PlainValue>>,
    print: (text: string) => void,
  ): Readonly<Record<string, unknown>> | undefined;
}

export interface ForeignModule extends ForeignModuleDefinition {
  readonly kind: "foreign module";
}

/** Supplies the behaviour of the IRSYD modules of this name that have only ports. */
export function defineForeignModule(definition: ForeignModuleDefinition): ForeignModule {
  return { ...definition, kind: "foreign module" };
}

export function isForeignModule(member: { readonly kind: string }): member is ForeignModule {
  return member.kind === "foreign module";
}

/** IRSYD has no overloading, so `print_2` is also bound to `print`. */
export function foreignNames(module: Module): string[] {
  const stated = setting(attributeNamed(module, "foreign"), "name");
  return stated === undefined ? [module.name, module.name.replace(/_\d+$/, "")] : [stated];
}

export function runForeign(
  module: Module,
  cells: readonly Cell[],
  supplied: readonly ForeignModule[],
  print: (text: string) => void,
  location: Location,
): void {
  const [names, ports] = [foreignNames(module), zip(portsOf(module), cells)];
  const [foreign] = names.flatMap((name) => supplied.filter((it) => it.name === name));
  if (!foreign && names.includes("print"))
    return print(
      printed(
        ports.map(([{ type }, { value }]) => [type, value]),
        location,
      ),
    );
  demand(foreign !== undefined, `no plug-in supplies the foreign module ${names[0]}`, location);
  const given = Object.fromEntries(ports.map(([{ name, type }, { value }]) => [name, plainValue(value, type)]));
  try {
    for (const [name, value] of Object.entries(foreign.run(given, print) ?? {})) {
      const [port, cell] = ports.find(([it]) => it.name === name && it.mode !== "in") ?? [];
      demand(port !== undefined && cell !== undefined, `it has no output ${name}`);
      cell.value = ownValue(value, port.type);
    }
  } catch (cause) {
    throw new WavestepError(`the foreign module ${foreign.name} failed: ${messageOf(cause)}`, location, { cause });
  }
}

/** C's `printf`, as the IR's `print` has it. */
function printed([first, ...rest]: readonly (readonly [Type, Value])[], location: Location): string {
  const format = first?.[1];
  demand(typeof format === "string", "the first port of print must be its format", location);
  const operands = rest.map(([type, value]) => {
    demand(typeof value === "bigint", "print takes only numbers after its format, and no nil", location);
    return constant(value, (type.kind !== "int" && lengthOf(type)) || 64);
  });
  checkOperation({ opcode: "print", format, operands, location });
  return formatter(
    format,
    operands.map(({ width }) => width),
  )(operands.map(({ bits }) => bits));
}

export function plainValue(value: Value, type: Type): PlainValue {
  if (value === undefined) return null;
  if (value instanceof Pointer) return value.isValid ? `pointer ${value.address}` : null;
  if (value instanceof ModulePointer) return value.module.name;
  if (type.kind === "arr") {
    return entriesOf(value, type).map(([index, element]) => {
      const plain = plainValue(element, type.element);
      return indicesOf(type) ? plain : [plainValue(index, type.index), plain];
    });
  }
  if (typeof value === "object") {
    const fields = type.kind === "rec" && Array.isArray(value) ? type.fields : [];
    const parts = Array.isArray(value) ? value : [];
    return Object.fromEntries(fields.map((field, place) => [field.name, plainValue(parts[place], field.type)]));
  }
  return type.kind === "bool" ? value === 1n : type.kind === "set" ? (type.elements[Number(value)] ?? null) : value;
}

function ownValue(plain: unknown, type: Type): Value {
  if (plain === null || plain === undefined) return converter(type, type)(undefined);
  if (type.kind === "bool" && typeof plain === "boolean") return BigInt(plain);
  if (type.kind === "set" && type.elements.includes(`${plain}`)) return BigInt(type.elements.indexOf(`${plain}`));
  if (isRanged(type) && typeof plain === "string") return converter(type, type)(plain);
  if (isRanged(type) && (typeof plain === "bigint" || typeof plain === "number"))
    return converter(anyInteger, type)(BigInt(plain));
  if (type.kind === "arr" && indicesOf(type) && Array.isArray(plain))
    return arrayOf(
      plain.map((element) => ownValue(element, type.element)),
      type,
    );
  demand(type.kind === "rec" && typeof plain === "object", `${String(plain)} does not suit ${describeType(type)}`);
  return type.fields.map((field) => ownValue(Reflect.get(plain, field.name), field.type));
}
