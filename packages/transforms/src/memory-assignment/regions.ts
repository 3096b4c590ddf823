import {
  demand,
  getOrInsert,
  wordSizeFor,
  indexWidth,
  maximum,
  present,
  readBytes,
  sizeOf,
  strideOf,
  writeInitialContents,
  type Argument,
  type DataObject,
  type Memory,
  type Module,
  type Operation,
  type Poke,
  type Variable,
} from "@wavestep/ir";
import { writersIn } from "../memory/writers.js";

/**
 * The addresses that one memory answers to. The span is a power of two, and the base a multiple of it, so a word's
 * index is some of its pointer's bits. The span's upper half is empty: a pointer just past an array equals no other.
 */
export interface Region {
  readonly base: number;
  readonly span: number;
  readonly wordBytes: number;
  /** A variable, if the objects fit in one word. */
  readonly storage: Memory | Variable;
}

export interface Home {
  readonly region: Region;
  readonly address: number;
}

/** Objects side by side in words, before they have an address. */
interface Packing {
  readonly offsets: ReadonlyMap<DataObject, number>;
  readonly argument: Argument | undefined;
  readonly wordBytes: number;
  readonly depth: number;
  readonly span: number;
}

const roundUp = (bytes: number, grain: number): number => Math.ceil(bytes / grain) * grain;

/** `reached` has, for each access, the objects that it may reach. */
export function planRegions(
  module: Module,
  reached: ReadonlyMap<Operation, readonly DataObject[]>,
): Map<DataObject, Home> {
  const objects = module.storage.filter((storage) => storage.kind === "object");
  const [writersOf, pokes] = [writersIn(module), new Map<DataObject, Poke[]>()];
  for (const [access, targets] of reached)
    if (access.opcode === "poke") for (const object of targets) getOrInsert(pokes, object, () => []).push(access);
  const packings = partition(objects, [...reached.values()]).map((members) => {
    const isContended = (object: DataObject): boolean => writersOf(pokes.get(object) ?? []).size > 1;
    return pack(
      members,
      module,
      members.filter(isContended).flatMap((object) => pokes.get(object) ?? []),
    );
  });
  const bases = new Map<Packing, number>();
  const addresses = new Map<DataObject, number>();
  let end = 1;
  for (const packing of packings.toSorted((a, b) => a.span - b.span)) {
    const base = roundUp(end, packing.span);
    bases.set(packing, base);
    for (const [object, offset] of packing.offsets) addresses.set(object, base + offset);
    end = base + packing.span;
  }

  const addressOf = (object: DataObject): number => present(addresses.get(object));
  return new Map(
    packings.flatMap((packing) => {
      const { span, wordBytes } = packing;
      const region = { base: present(bases.get(packing)), span, wordBytes, storage: storageFor(packing, addressOf) };
      return [...packing.offsets.keys()].map((object): [DataObject, Home] => [
        object,
        { region, address: addressOf(object) },
      ]);
    }),
  );
}

function partition(objects: readonly DataObject[], mixtures: readonly (readonly DataObject[])[]): DataObject[][] {
  const classes = new Map(objects.map((object) => [object, [object]]));
  for (const mixture of mixtures) {
    const parts = new Set(
      mixture.filter(({ argument }) => argument === undefined).map((object) => present(classes.get(object))),
    );
    const merged = parts.size > 1 ? [...parts].flat() : [];
    for (const object of merged) classes.set(object, merged);
  }
  return [...new Set(classes.values())];
}

/** The largest word that a write certainly covers whole. */
function grainOf({ alignment, operands }: Poke): number {
  const bytes = present(operands[1]).width / 8;
  return Math.min(alignment, bytes & -bytes);
}

/** No two objects share a word. The writes in `contended` must cover whole words, since several threads make them. */
function pack(objects: readonly DataObject[], { signature }: Module, contended: readonly Poke[]): Packing {
  const argument = signature.arguments.find(({ name }) => name === objects[0]?.argument);
  demand(argument?.kind !== "reference", "pointer-arguments must run before memory-assignment", objects[0]?.location);
  const natural = argument ? strideOf(argument) : wordSizeFor(objects.map(({ layout }) => layout));
  const partial = contended.filter((poke) => grainOf(poke) < natural);
  demand(
    !argument || partial.length === 0,
    `several threads write the argument ${argument?.name}, so each must write whole words of ${natural} bytes`,
    partial[0]?.location,
  );
  const wordBytes = partial.reduce((least, poke) => Math.min(least, grainOf(poke)), natural);
  const offsets = new Map<DataObject, number>();
  let end = 0;
  for (const object of objects) {
    const offset = roundUp(end, Math.max(wordBytes, object.alignment));
    offsets.set(object, offset);
    end = offset + Math.max(1, sizeOf(object.layout));
  }
  const depth = Math.ceil(end / wordBytes);
  const span = maximum(objects, ({ alignment }) => alignment, 2 * 2 ** indexWidth(depth) * wordBytes);
  return { offsets, argument, wordBytes, depth, span };
}

function storageFor(
  { offsets, argument, wordBytes, depth }: Packing,
  addressOf: (object: DataObject) => number,
): Memory | Variable {
  const bytes = new Uint8Array(depth * wordBytes);
  for (const [object, offset] of offsets) writeInitialContents(bytes, offset, object, addressOf);
  const used = Math.ceil((bytes.findLastIndex((byte) => byte !== 0) + 1) / wordBytes);
  const initial = Array.from({ length: used }, (_, index) => readBytes(bytes, index * wordBytes, wordBytes));
  const objects = [...offsets.keys()];
  const name = [...new Set(objects.map((object) => object.name))].slice(0, 3).join("_");
  const common = { name, width: argument?.width ?? 8 * wordBytes, location: present(objects[0]).location };
  if (depth === 1 && !argument) return { kind: "variable", ...common, initial: initial[0] ?? 0n };
  return { kind: "memory", ...common, depth, initial, argument: argument?.name };
}
