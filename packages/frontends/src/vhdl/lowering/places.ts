import { demand, indexWidth, isValue, limits, present, WavestepError, type Location, type Operand } from "@wavestep/ir";
import { bitsOf, joinBits, knownBits, sameBits, sliceBits, spliceBits, type Bits, type Span } from "../values/bits.js";
import { assumeWithin, calculate, intervalOf, resized, wordOf } from "../values/integers.js";
import { yes, type Logic } from "../values/logic.js";
import {
  contains,
  describeRange,
  highOf,
  isInteger,
  isLogicVector,
  isSameType,
  knownValue,
  lengthOf,
  lowOf,
  membersOf,
  scalarDatum,
  widthOf,
  wordsOf,
  type ArrayType,
  type Datum,
  type Range,
  type Type,
} from "../values/types.js";
import type { Context, Net } from "./context.js";
import { NeedsBranches, type Cell } from "./flow.js";
import { store, type Ram } from "./memories.js";

type Root =
  | Cell
  | Net
  | { readonly kind: "constant"; readonly datum: Datum }
  /** Without an address it is the whole array, which can only be indexed. */
  | (Ram & { readonly address?: Operand });

/** An index that is not static. Each unit of it moves a place by `stride` bits. */
interface Move {
  readonly position: Operand;
  readonly stride: number;
  readonly count: number;
}

/** An object or a value, or a part of one. */
export interface Place {
  readonly kind: "place";
  readonly root: Root;
  readonly type: Type;
  readonly low: number;
  readonly moves: readonly Move[];
}

export function placeIn(root: Root, type: Type): Place {
  return { kind: "place", root, type, low: 0, moves: [] };
}

export function constantPlace(datum: Datum, type = datum.type): Place {
  return placeIn({ kind: "constant", datum }, type);
}

/** All the bits that a place may be. */
export function extentOf({ type, low, moves }: Place): Span {
  const reaches = moves.map(({ stride, count }) => stride * (count - 1));
  return reaches.reduce(
    (span, reach) => ({ low: span.low + Math.min(0, reach), width: span.width + Math.abs(reach) }),
    { low, width: widthOf(type) },
  );
}

export function fieldOf(place: Place, name: string, location: Location): Place {
  const field = place.type.kind === "record" ? membersOf(place.type).find(({ key }) => key === name) : undefined;
  demand(field !== undefined, `${place.type.base.name} has no field ${name}`, location);
  return { ...place, type: field.type, low: place.low + field.low };
}

export function arrayOf({ type }: Pick<Place, "type">, location: Location): ArrayType & { readonly range: Range } {
  demand(
    type.kind === "array" && type.range !== undefined,
    `expected an array with bounds, but found ${type.base.name}`,
    location,
  );
  return { ...type, range: type.range };
}

/** The element at an index, or given a `length`, the slice whose lowest index that is. */
export function partOf({ flow }: Context, place: Place, index: Datum, location: Location, length?: number): Place {
  const { range, element, ...array } = arrayOf(place, location);
  const [first, last] = [lowOf(range), highOf(range) - BigInt((length ?? 1) - 1)];
  const [[low, high], count] = [intervalOf(index), Number(last - first) + 1];
  if (length !== 0 && (high < first || low > last)) {
    if (flow.isSpeculative) throw new NeedsBranches();
    throw new WavestepError(
      `this ${length === undefined ? `index, ${low},` : "slice"} is outside the range ${describeRange(range)}`,
      location,
    );
  }
  const position = calculate(flow.logic, "-", index, scalarDatum(first));
  if (place.root.kind === "memory" && !place.root.address)
    return placeIn({ ...place.root, address: wordOf(flow.logic, position, indexWidth(count)) }, element);
  const bounds = low === high ? [low, low + BigInt((length ?? 1) - 1)] : [0n, BigInt((length ?? 1) - 1)];
  const [left = 0n, right = 0n] = range.ascending ? bounds : bounds.toReversed();
  const type = length === undefined ? element : { ...array, element, range: { ...range, left, right } };
  const stride = range.ascending ? -widthOf(element) : widthOf(element);
  const origin = place.low + (range.ascending ? (count - 1) * widthOf(element) : 0);
  if (low === high) return { ...place, type, low: origin + stride * Number(low - first) };
  if (place.root.kind === "net" && place.type === place.root.type) place.root.isAddressed = true;
  const reach = Math.min(count, Number(high - first) + 1);
  const move = { position: wordOf(flow.logic, position, indexWidth(reach)), stride, count: reach };
  return { ...place, type, low: origin, moves: [...place.moves, move] };
}

export function read(context: Context, place: Place): Datum {
  const { root, type, moves } = place;
  const held =
    root.kind === "constant"
      ? root.datum
      : root.kind === "cell"
        ? present(context.flow.cells.get(root), root.name)
        : undefined;
  if (held?.type.kind === "scalar") return held;
  const word = root.kind === "constant" ? lookUp(context, place, root.datum) : undefined;
  if (word) return { type, bits: bitsOf(word) };
  const extent = extentOf(place);
  const bits = held ? sliceBits(held.bits, extent.low, extent.width) : fetch(context, root, extent);
  return { type, bits: gather(context.flow.logic, type, bits, place.low - extent.low, moves) };
}

/** Loads a word of a constant table, if the design keeps that in a ROM. */
function lookUp(
  { flow, wiring }: Context,
  { type, low, moves }: Place,
  { name = "table", bits }: Datum,
): Operand | undefined {
  const [[move, ...others], width] = [moves, widthOf(type)];
  if (!move || others.length > 0 || width <= 1 || width > limits.width || knownBits(bits) === undefined)
    return undefined;
  const words = Array.from({ length: move.count }, (_, position) =>
    present(knownBits(sliceBits(bits, low + position * move.stride, width))),
  );
  const rom = wiring.romFor?.({ name, words, width, location: flow.builder.location });
  return rom && flow.effects.load(rom, move.position);
}

function fetch({ flow, wiring }: Context, root: Root, { low, width }: Span): Bits {
  if (root.kind === "net") return wiring.read({ net: root, low, width });
  demand(
    root.kind === "memory" && root.address !== undefined,
    "an array that is held in a memory can only be indexed",
    flow.builder.location,
  );
  return sliceBits(bitsOf(flow.effects.load(root.memory, root.address)), low, width);
}

/** A tree of selections, on the bits of each index. */
function gather(logic: Logic, type: Type, bits: Bits, low: number, [move, ...others]: readonly Move[]): Bits {
  if (!move) return sliceBits(bits, low, widthOf(type));
  const among = (first: number, level: number): Bits => {
    if (level < 0) return gather(logic, type, bits, low + first * move.stride, others);
    const [lower, second] = [among(first, level - 1), first + 2 ** level];
    return second < move.count
      ? selectBits(logic, type, logic.extract(move.position, level, 1), among(second, level - 1), lower)
      : lower;
  };
  return among(0, move.position.width - 1);
}

export function selectBits(logic: Logic, type: Type, condition: Operand, ifTrue: Bits, ifFalse: Bits): Bits {
  if (condition === yes) return ifTrue;
  return joinBits(
    wordsOf(type).map(({ low, width }) => {
      const [a, b] = [sliceBits(ifTrue, low, width), sliceBits(ifFalse, low, width)];
      return sameBits(a, b) ? a : bitsOf(logic.select(condition, logic.word(a), logic.word(b)));
    }),
  );
}

export function write(context: Context, place: Place, given: Datum): void {
  const [{ flow, wiring }, { root, type }] = [context, place];
  const {
    logic,
    builder: { location },
  } = flow;
  demand(root.kind !== "constant", "a constant or an input cannot be assigned", location);
  const datum = conform(context, given, type, location);
  const bits = type.kind === "scalar" ? resized(logic, datum, widthOf(type)) : datum.bits;
  if (root.kind === "memory") {
    const { memory, address } = root;
    demand(address !== undefined, "an array that is held in a memory can only be indexed", location);
    const word =
      widthOf(type) === memory.width ? bits : scatter(logic, place, bitsOf(flow.effects.load(memory, address)), bits);
    return store(flow, root, address, logic.word(word));
  }
  const cell = root.kind === "cell" ? root : wiring.drive({ net: root, ...extentOf(place) });
  demand(
    root.kind === "cell" || bits.every(({ metavalue }) => metavalue !== "Z"),
    "a tri-state value, 'Z', cannot be synthesised",
    location,
  );
  const [{ source } = {}] = given.bits;
  if (source && isValue(source) && source.name === logic.definitions.get(source)?.opcode) source.name = cell.name;
  const whole =
    cell.type.kind === "scalar" ? datum : { type: cell.type, bits: scatter(logic, place, flow.stored(cell), bits) };
  flow.cells.set(cell, whole);
}

function scatter(logic: Logic, place: Place, whole: Bits, part: Bits): Bits {
  const { type, low, moves } = place;
  const visit = (bits: Bits, low: number, condition: Operand, [move, ...others]: readonly Move[]): Bits => {
    if (!move)
      return spliceBits(bits, low, selectBits(logic, type, condition, part, sliceBits(bits, low, widthOf(type))));
    // Each half of the positions works on its own bits, so that a large array is not rebuilt for each word.
    const among = (all: Bits, origin: number, first: number, count: number): Bits => {
      const extent = extentOf({ ...place, low: origin, moves: [{ ...move, count }, ...others] });
      const [own, start, half] = [sliceBits(all, extent.low, extent.width), origin - extent.low, count >> 1];
      const isChosen = (): Operand => logic.computeWith("match", move.position, first, "chosen");
      const changed =
        half > 0
          ? among(among(own, start, first, half), start + half * move.stride, first + half, count - half)
          : visit(own, start, logic.all([condition, isChosen()]), others);
      return spliceBits(all, extent.low, changed);
    };
    return among(bits, low, 0, move.count);
  };
  return visit(whole, low, yes, moves);
}

/** The Synopsys operators give either one of their own vectors or a `std_logic_vector`, as the context wants. */
export function isAcceptable(given: Type, wanted: Type): boolean {
  return (
    isSameType(given, wanted) ||
    (given.base.arithmetic?.isSynopsys === true && isLogicVector(wanted) && !wanted.base.arithmetic)
  );
}

/** A value as one of a subtype. An unconstrained one takes the value's bounds. */
export function conform({ flow, warn }: Context, datum: Datum, type: Type, location: Location): Datum {
  demand(isAcceptable(datum.type, type), `expected ${type.base.name}, but found ${datum.type.base.name}`, location);
  if (type.kind === "scalar") {
    const known = knownValue(datum);
    if (known !== undefined && !contains(type.range, known) && !flow.isSpeculative)
      warn(`${known} is outside the range ${describeRange(type.range)}, so the source fails here`, location);
    return isInteger(type) ? assumeWithin(flow.logic, datum, [lowOf(type.range), highOf(type.range)]) : datum;
  }
  if (type.kind === "record" || datum.type.kind !== "array") return datum;
  const [given, wanted] = [lengthOf(datum.type.range), lengthOf(type.range ?? datum.type.range)];
  demand(given === wanted, `expected ${wanted} elements, but found ${given}`, location);
  const element = widthOf(type.element) === 0 ? datum.type.element : type.element;
  demand(widthOf(element) === widthOf(datum.type.element), "the elements of these arrays differ in width", location);
  return { type: { ...type, element, range: type.range ?? datum.type.range }, bits: datum.bits };
}
