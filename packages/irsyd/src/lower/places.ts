import {
  constant,
  indexWidth,
  isConstant,
  limits,
  present,
  strideOf,
  sum,
  withCondition,
  zip,
  type Builder,
  type DataObject,
  type Memory,
  type Operand,
  type Signal,
  type Variable,
} from "@wavestep/ir";
import type { RecordType, Type } from "../check/types.js";
import { leavesOf, unsynthesisable, type Leaf } from "../layout.js";

/** Where one leaf of a variable is kept. */
export type Home =
  | Variable
  | Memory
  | { readonly kind: "reference"; readonly width: number; readonly object: DataObject }
  /** A read gives the signal as the step began, unless a `shadow` keeps what has been written since. */
  | { readonly kind: "signal"; readonly width: number; readonly signal: Signal; readonly shadow?: Variable }
  /** A variable of a function that has been made an expression. */
  | { readonly kind: "operand"; readonly width: number; operand: Operand };

export interface Cell {
  readonly home: Home;
  /** In a memory, the index of its first word. */
  readonly offset?: Operand;
}

/** A variable or a part of one, with a cell for each leaf of its type. */
export interface Place {
  readonly type: Type;
  readonly cells: readonly Cell[];
  /** Unless this is 1 an index is outside its array, and a write does nothing. */
  readonly isInside?: Operand;
}

/** A scalar that is kept nowhere. */
export function bound(type: Type, operand: Operand): Place {
  return { type, cells: [{ home: { kind: "operand", width: operand.width, operand } }] };
}

export function readScalar({ cells }: Place, builder: Builder): Operand {
  return readCell(present(cells[0]), builder);
}

export function fieldOf(place: Place, field: number, builder: Builder): Place {
  const fields: RecordType["fields"] = place.type.kind === "rec" ? place.type.fields : [];
  const count = ({ type }: { type: Type }): number => leavesOf(type, builder.location).length;
  const [first, own] = [sum(fields.slice(0, field), count), present(fields[field])];
  return { ...place, type: own.type, cells: place.cells.slice(first, first + count(own)) };
}

/** Moves a place on by a number of elements, and gives it another type. */
export function moved(place: Place, element: Type, position: Operand, type: Type, builder: Builder): Place {
  const cells = zip(place.cells, leavesOf(element, builder.location)).map(([cell, { count }]) =>
    advance(cell, position, count, builder),
  );
  return { ...place, type, cells };
}

function advance({ home, offset }: Cell, position: Operand, stride: number, builder: Builder): Cell {
  if (home.kind !== "memory") return { home };
  const index = builder.resize(position, indexWidth(home.depth));
  const words = stride === 1 ? index : builder.computeWith("mul", index, stride);
  return { home, offset: offset ? builder.compute("add", [offset, words]) : words };
}

export function readCell({ home, offset }: Cell, builder: Builder): Operand {
  switch (home.kind) {
    case "variable":
      return builder.read(home);
    case "memory":
      return builder.load(home, offset ?? constant(0, indexWidth(home.depth)));
    case "reference": {
      const bytes = home.object.alignment;
      return builder.resize(
        builder.peek(builder.address(home.object), 8 * strideOf({ ...home, signed: false }), bytes),
        home.width,
      );
    }
    case "signal":
      return builder.read(home.shadow ?? home.signal);
    case "operand":
      return home.operand;
  }
}

export function writeCell({ home, offset }: Cell, data: Operand, builder: Builder, isInside?: Operand): void {
  switch (home.kind) {
    case "variable":
      return builder.write(home, data);
    case "memory": {
      if (isInside && isConstant(isInside) && isInside.bits === 0n) return;
      const operands = [offset ?? constant(0, indexWidth(home.depth)), data];
      const store = { opcode: "store", storage: home, operands, location: builder.location } as const;
      return builder.append(isInside && !isConstant(isInside) ? withCondition(store, isInside) : store);
    }
    case "reference": {
      const bits = builder.resize(data, 8 * strideOf({ ...home, signed: false }));
      return builder.poke(builder.address(home.object), bits, home.object.alignment);
    }
    case "signal":
      if (home.shadow) builder.write(home.shadow, data);
      return builder.write(home.signal, data);
    case "operand":
      home.operand = data;
  }
}

/** Visits the first `count` words of a leaf: in a loop, unless they are few. */
function forEachWord(count: number, builder: Builder, visit: (position: Operand) => void): void {
  const width = indexWidth(count + 1);
  if (count <= 4) return Array.from({ length: count }).forEach((_, position) => visit(constant(position, width)));
  builder.loop(
    "copy",
    constant(0, width),
    (position) => builder.computeWith("ne", position, count),
    (position) => {
      visit(position);
      return builder.computeWith("add", position, 1);
    },
  );
}

/** Of arrays that differ in length, it copies what both have. */
export function copyPlace(to: Place, from: Place, builder: Builder): void {
  const leaves = zip(leavesOf(to.type, builder.location), leavesOf(from.type, builder.location));
  for (const [[target, source], [wanted, given]] of zip(zip(to.cells, from.cells), leaves)) {
    forEachWord(Math.min(wanted.count, given.count), builder, (position) => {
      const at = (cell: Cell, { isIndexed }: Leaf): Cell => (isIndexed ? advance(cell, position, 1, builder) : cell);
      writeCell(at(target, wanted), readCell(at(source, given), builder), builder, to.isInside);
    });
  }
}

function wordsOf({ type, cells }: Place, builder: Builder): Cell[] {
  const leaves = leavesOf(type, builder.location);
  if (sum(leaves, ({ width, count }) => width * count) > limits.width)
    unsynthesisable(`a message or a comparison of more than ${limits.width} bits`, builder.location);
  return zip(cells, leaves).flatMap(([cell, { count, isIndexed }]) =>
    isIndexed
      ? Array.from({ length: count }, (_, position) => advance(cell, constant(position, 32), 1, builder))
      : [cell],
  );
}

/** All of a place as one vector, whose lowest bits are those of its first leaf. */
export function pack(place: Place, builder: Builder): Operand {
  return builder.join(wordsOf(place, builder).map((cell) => readCell(cell, builder)));
}

export function unpack(place: Place, bits: Operand, builder: Builder): void {
  let low = 0;
  for (const cell of wordsOf(place, builder)) {
    writeCell(cell, builder.extract(bits, low, cell.home.width), builder);
    low += cell.home.width;
  }
}
