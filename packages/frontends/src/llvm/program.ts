import {
  demand,
  formatLocation,
  getOrInsert,
  limits,
  newBlock,
  newValue,
  Numbering,
  pointerWidth,
  sizeOf,
  WavestepError,
  writeBytes,
  type DataObject,
  type Layout,
  type Location,
  type Operand,
  type Process,
} from "@wavestep/ir";
import type { Node } from "./debug-info.js";
import type { Declaration } from "./header/declarations.js";
import type { Thread, ThreadHandle } from "./header/operations.js";
import { readInitialiser, readLiteral } from "./literals.js";
import type { Type } from "./reader.js";
import { layoutOf, widthOf } from "./types.js";
import { headerOf, sourceNameOf, type Definition, type Unit } from "./unit.js";

/** The C library's streams. Whatever is written to one is printed. */
const streams = new Set(["stdout", "stderr"]);

/** Links units, and collects the objects and processes that the top turns out to need. */
export class Program {
  readonly objects: DataObject[] = [];
  /** The objects that are variables of one call, so that each thread needs its own. */
  readonly automatic = new Set<DataObject>();
  /** Grows as lowering meets calls. A process is empty until its turn comes. */
  readonly functions = new Map<Definition, Process>();
  /** Stands for the calls through pointers to functions of each type. */
  readonly dispatchers = new Map<string, Process>();
  /** The functions whose addresses are taken. A pointer to one is its number here, plus 1. */
  readonly pointees = new Numbering<Process>();
  readonly threads = new Map<Declaration, Thread>();
  readonly handles = new Map<Operand, ThreadHandle>();
  readonly #externals = new Map<string, Definition>();
  readonly #globals = new Map<Definition | string, DataObject>();
  /** The globals whose initial contents are still to be read. */
  readonly #unread = new Map<DataObject, Definition>();

  constructor(
    readonly units: readonly Unit[],
    readonly declarations: ReadonlyMap<Definition, Declaration>,
  ) {
    for (const definition of units.flatMap((unit) => [...unit.definitions.values()])) {
      const { name, linkage, location } = definition;
      const other = this.#externals.get(name);
      if (other?.linkage === "external" && linkage === "external") {
        throw new WavestepError(`${name} is already defined at ${formatLocation(other.location)}`, location);
      }
      if (linkage === "external" || (linkage === "weak" && !other)) this.#externals.set(name, definition);
    }
  }

  resolve(unit: Unit, name: string): Definition | undefined {
    const own = unit.definitions.get(name);
    const definition = own?.linkage === "internal" ? own : this.#externals.get(name);
    if (definition?.kind !== "alias") return definition;
    const { reader } = definition.unit;
    return reader.at(definition.position, () => {
      reader.skipUntil((token) => token === ",");
      reader.next();
      return this.resolve(definition.unit, readLiteral(reader, reader.type()).symbol ?? "");
    });
  }

  processFor(definition: Definition): Process {
    return getOrInsert(this.functions, definition, () => {
      const { result, parameters } = headerOf(definition);
      const widths = parameters.map(({ name, type }) => ({ name, width: widthOf(type) }));
      return newProcess(
        sourceNameOf(definition),
        widths,
        result.kind === "void" ? undefined : widthOf(result),
        definition.location,
      );
    });
  }

  /** What a symbol's address is: an object's, or the number that stands for a function. */
  addressOf(unit: Unit, name: string, location: Location): DataObject | number {
    const definition = this.resolve(unit, name);
    if (definition?.kind === "function") return this.pointees.of(this.processFor(definition)) + 1;
    demand(definition !== undefined || streams.has(name), `${name} is declared, but no file defines it`, location);
    const declared = definition && this.declarations.get(definition);
    demand(
      !declared,
      `the ${declared?.kind} ${name} is no variable, and only the ws_ operations can take it`,
      location,
    );
    return getOrInsert(this.#globals, definition ?? name, () => {
      if (!definition)
        return this.addObject(name, { kind: "scalar", width: 8 * unit.reader.pointerBytes }, 4, location);
      const { reader } = definition.unit;
      const type = reader.at(definition.position, () => reader.type());
      const alignment = reader.at(definition.position, () => reader.alignment(type));
      const layout = declaredLayout(definition.unit, definition.debug, type);
      const place = definition.debug ? definition.location : location;
      const object = this.addObject(sourceNameOf(definition), layout, alignment, place);
      this.#unread.set(object, definition);
      return object;
    });
  }

  addObject(name: string, layout: Layout, alignment: number, location: Location, argument?: string): DataObject {
    const tooLarge = `${name} takes ${sizeOf(layout)} bytes, more than the limit of ${limits.storageBytes}`;
    demand(sizeOf(layout) <= limits.storageBytes, tooLarge, location);
    const object: DataObject = {
      kind: "object",
      name,
      layout,
      alignment,
      initial: new Uint8Array(),
      relocations: [],
      argument,
      location,
    };
    this.objects.push(object);
    return object;
  }

  /** The text at a constant address, up to its terminating zero. */
  stringAt(unit: Unit, symbol: string, offset: number): string | undefined {
    const definition = this.resolve(unit, symbol);
    if (!definition?.isConstant) return undefined;
    const bytes = contentsOf(definition, () => undefined);
    return Buffer.from(bytes).toString("latin1", offset).split("\0")[0];
  }

  /** Reads the initial contents of the globals met so far, and of those that they point to. */
  initialiseGlobals(): void {
    for (const [object, definition] of this.#unread) {
      this.#unread.delete(object);
      const bytes = contentsOf(definition, (contents, offset, symbol, addend) => {
        const target = this.addressOf(definition.unit, symbol, object.location);
        if (typeof target === "number") writeBytes(contents, offset, pointerWidth / 8, BigInt(target));
        else object.relocations.push({ offset, target, addend });
      });
      object.initial = bytes.slice(0, bytes.findLastIndex((byte) => byte !== 0) + 1);
    }
  }
}

export function contentsOf(
  { unit: { reader }, position }: Definition,
  link: (contents: Uint8Array, offset: number, symbol: string, addend: number) => void,
): Uint8Array {
  return reader.at(position, () => {
    const type = reader.type();
    if (type.size > limits.storageBytes) reader.fail(`this takes more than the limit of ${limits.storageBytes} bytes`);
    const contents = new Uint8Array(type.size);
    readInitialiser(reader, type, contents, (...relocation) => link(contents, ...relocation));
    return contents;
  });
}

/** The source's own layout of a variable, if the debug information has one of the right size. */
export function declaredLayout({ debug }: Unit, variable: Node | undefined, type: Type): Layout {
  const declared = debug.layout(debug.child(variable, "type"));
  return declared && sizeOf(declared) === type.size ? declared : layoutOf(type);
}

export function newProcess(
  name: string,
  parameters: readonly { name: string; width: number }[],
  resultWidth: number | undefined,
  location: Location,
): Process {
  const values = parameters.map((parameter) => newValue(parameter.name, parameter.width));
  return { name, resultWidth, location, blocks: [newBlock(name, location, values)] };
}
