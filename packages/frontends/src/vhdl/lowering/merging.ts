import { demand, present, type Location, type Operand } from "@wavestep/ir";
import { bitsOf, sameBits, sliceBits, spliceAll, unite, type Bits, type Span } from "../values/bits.js";
import { hull, intervalOf, resized, typeWithin } from "../values/integers.js";
import type { Logic } from "../values/logic.js";
import { isInteger, widthOf, wordsOf, type Datum } from "../values/types.js";
import type { Cell } from "./flow.js";

/** The conjunction under which a flat path is taken. */
export interface Guard {
  readonly parent: Guard | undefined;
  readonly condition: Operand;
  readonly holds: boolean;
}

export function termsBelow(guard: Guard | undefined, ancestor?: Guard): Guard[] {
  const terms: Guard[] = [];
  for (let term = guard; term && term !== ancestor; term = term.parent) terms.push(term);
  return terms;
}

/** Climbs from both in turn, so that a long chain of `elsif` is not walked once for each arm. */
export function commonAncestor(a: Guard | undefined, b: Guard | undefined): Guard | undefined {
  const passed = new Set<Guard>();
  for (; a ?? b; [a, b] = [b, a?.parent]) {
    if (a && passed.has(a)) return a;
    if (a) passed.add(a);
  }
  return undefined;
}

/** Makes one operand of what each path brings. A part is built on demand, in the block of its path. */
type Combine = (cell: Cell, width: number, parts: ((logic: Logic) => Bits)[]) => Operand;

/** What the cells hold where paths meet. Only the bits that differ are combined. */
export function reconcile(
  paths: readonly ReadonlyMap<Cell, Datum>[],
  location: Location,
  combine: Combine,
): Map<Cell, Datum> {
  const cells = new Map<Cell, Datum>();
  for (const [cell, first] of present(paths[0])) {
    const all = paths.flatMap((path) => path.get(cell) ?? []);
    if (all.length < paths.length) continue;
    if (all.every((it) => it === first || (it.type === first.type && sameBits(it.bits, first.bits))))
      cells.set(cell, first);
    else if (cell.isCache) continue;
    else if (isInteger(first.type)) cells.set(cell, mergeIntegers(cell, all, combine));
    else {
      demand(
        all.every(({ type }) => widthOf(type) === widthOf(first.type)),
        `the length of ${cell.name} must be the same on every path`,
        location,
      );
      cells.set(cell, mergeWords(cell, first, all, combine));
    }
  }
  return cells;
}

function mergeIntegers(cell: Cell, all: readonly Datum[], combine: Combine): Datum {
  const [low, high] = hull(all.flatMap(intervalOf));
  if (low === high) return present(all[0]);
  const type = typeWithin([low, high]);
  const parts = all.map((datum) => (logic: Logic) => resized(logic, datum, widthOf(type)));
  return { type, bits: bitsOf(combine(cell, widthOf(type), parts)) };
}

function mergeWords(cell: Cell, first: Datum, all: readonly Datum[], combine: Combine): Datum {
  const type = first.type.kind === "scalar" ? cell.type : first.type;
  const changes: { low: number; bits: Bits }[] = [];
  for (const word of wordsOf(type)) {
    const versions = all.map((datum) => sliceBits(datum.bits, word.low, word.width));
    for (const { low, width } of differences(versions)) {
      const parts = versions.map((version) => () => sliceBits(version, low, width));
      changes.push({ low: word.low + low, bits: bitsOf(combine(cell, width, parts)) });
    }
  }
  return { type, bits: spliceAll(first.bits, changes) };
}

function differences(versions: readonly Bits[]): Span[] {
  const cuts = new Set<number>();
  for (const version of versions) {
    let end = 0;
    for (const { width } of version) cuts.add((end += width));
  }
  const spans = [...cuts]
    .sort((a, b) => a - b)
    .map((end, index, ends) => ({ low: ends[index - 1] ?? 0, width: end - (ends[index - 1] ?? 0) }));
  return unite(
    spans.filter(({ low, width }) => {
      const [first = [], ...others] = versions.map((version) => sliceBits(version, low, width));
      return others.some((other) => !sameBits(first, other));
    }),
  );
}
