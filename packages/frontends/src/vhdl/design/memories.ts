import { getOrInsert, present, type Location, type Memory, type Module } from "@wavestep/ir";
import type { Context, Net, Table } from "../lowering/context.js";
import type { Cell } from "../lowering/flow.js";
import { signalRam, type Ram } from "../lowering/memories.js";
import { placeIn } from "../lowering/places.js";
import type { Scope } from "../lowering/scope.js";
import type { Mention } from "../syntax/tree.js";
import { knownBits, sliceBits, type Bits } from "../values/bits.js";
import { isLogicVector, lengthOf, membersOf, widthOf, type ArrayType, type Type } from "../values/types.js";
import type { Shape } from "./shapes.js";

/** Fewer words than this are cheaper in registers. */
const fewestWords = 16;

/** From this many words, a table is worth a ROM, and an array that gets no memory is worth a warning. */
const manyWords = 64;

function hasWords(type: Type, fewest: number): type is ArrayType {
  return type.kind === "array" && !isLogicVector(type) && lengthOf(type.range) >= fewest;
}

function memoryFor(name: string, type: ArrayType, bits: Bits, location: Location): Memory {
  const words = membersOf(type).map(({ low, width }) => present(knownBits(sliceBits(bits, low, width))));
  const initial = type.range?.ascending ? words : words.toReversed();
  return { kind: "memory", name, width: widthOf(type.element), depth: words.length, initial, location };
}

/** A memory has no reset. An unclocked process is copied to wherever its signals are read, which a memory cannot be. */
export function mayHaveMemories({ scope }: Context, shape: Shape, mentions: readonly Mention[]): boolean {
  if (shape.kind !== "unclocked") return shape.kind === "waiting" || !shape.reset;
  const isInternal = ({ name }: Mention): boolean =>
    scope
      .find(name)
      .slice(0, 1)
      .some((it) => it.kind === "place" && it.root.kind === "net" && !it.root.pin);
  return !mentions.some((mention) => mention.use === "assigned" && isInternal(mention));
}

/** Takes out of `variables` each array of words that is only ever indexed, and not always by a literal. */
export function variablesIntoRams(
  scope: Scope,
  variables: Map<Cell, Bits>,
  mentions: readonly Mention[],
  prefix: string,
  location: Location,
): Ram[] {
  return [...variables].flatMap(([cell, bits]): Ram[] => {
    const name = cell.name.slice(prefix.length);
    const uses = new Set(mentions.filter((it) => it.name === name).map(({ use }) => use));
    if (!hasWords(cell.type, fewestWords) || uses.has("whole") || !uses.has("indexed")) return [];
    const ram: Ram = { kind: "memory", memory: memoryFor(cell.name, cell.type, bits, location) };
    variables.delete(cell);
    scope.declare(name, placeIn(ram, cell.type));
    return [ram];
  });
}

export function mayBeRam({ type, pin, isAddressed = false }: Net): boolean {
  return isAddressed && !pin && hasWords(type, fewestWords);
}

/** Makes the names by which a process knows the whole of a net stand for a memory. */
export function netIntoRam(scope: Scope, net: Net, mentions: readonly Mention[]): Ram[] {
  if (!hasWords(net.type, fewestWords)) return [];
  const ram = signalRam(memoryFor(net.name, net.type, net.initial, net.location));
  for (const name of new Set(mentions.map((it) => it.name))) {
    const [entry] = scope.find(name);
    if (entry?.kind === "place" && entry.root === net && entry.type === net.type)
      scope.declare(name, placeIn(ram, net.type));
  }
  return [ram];
}

const sizeOf = (depth: number, width: number): string => `${depth} words of ${width} bits`;

/** The constant tables that are large enough for a ROM. A ROM takes a cycle, so it needs free timing. */
export class Roms {
  readonly #memories = new Map<string, Memory>();

  constructor(
    private readonly isFree: boolean,
    private readonly warn: Context["warn"],
  ) {}

  get all(): Memory[] {
    return [...this.#memories.values()];
  }

  romFor({ name, words, width, location }: Table, isFlat: boolean): Memory | undefined {
    if (words.length < manyWords) return undefined;
    if (this.isFree && !isFlat) {
      const build = (): Memory => ({ kind: "memory", name, width, depth: words.length, initial: words, location });
      return getOrInsert(this.#memories, `${width} ${words.join()}`, build);
    }
    const advice = `for a ROM, index it outside any function${this.isFree ? "" : ", and give --timing free"}`;
    this.warn(`${name} has ${sizeOf(words.length, width)}, and is read here through multiplexers; ${advice}`, location);
    return undefined;
  }
}

/** Warns of each large array that is indexed as a RAM is, and that registers will hold. */
export function warnOfRegisters(
  nets: readonly Net[],
  { storage, signature }: Module,
  isFree: boolean,
  warn: Context["warn"],
): void {
  const form = "index it only in one clocked process, with no asynchronous reset, that assigns it once an edge";
  for (const net of nets) {
    const { name, type, location } = net;
    if (!mayBeRam(net) || !hasWords(type, manyWords)) continue;
    const advice = isFree
      ? `for a RAM, ${form}`
      : `a RAM takes a cycle of its own, so for one give --timing free, and ${form}`;
    const size = sizeOf(lengthOf(type.range), widthOf(type.element));
    warn(`${name} has ${size}, and becomes registers and multiplexers; ${advice}`, location);
  }
  for (const it of isFree || signature.stepping?.timing === "free" ? [] : storage)
    if (it.kind === "memory" && it.depth >= manyWords)
      warn(
        `${it.name} has ${sizeOf(it.depth, it.width)}, and is a RAM only if the timing is free, as --timing free makes it`,
        it.location,
      );
}
