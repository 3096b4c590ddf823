import { getOrInsert, maximum, sum, type Binding, type Schedule, type Target } from "@wavestep/ir";
import { defineAnalysis } from "@wavestep/pass-manager";
import { multiplexerArea, ownArea, type Component, type Input } from "./components.js";
import { controlTables } from "./control-table.js";
import { controllerArea, rectangle, type ControllerArea, type Rectangle } from "./controller-area.js";
import { placeInRow } from "./placement.js";
import { structure } from "./structure.js";

export interface BitSlices {
  /** The widest component's width: every component is taken to span them all. */
  readonly bits: number;
  readonly transistorsPerSlice: number;
  readonly tracks: number;
  /** Null if the target has no `layout`. */
  readonly layout: Rectangle | null;
}

export interface Floorplan {
  readonly slices: BitSlices;
  readonly controllers: readonly ControllerArea[];
  /** The inputs that each component drives. */
  readonly readers: ReadonlyMap<Component, ReadonlySet<Input>>;
  /** Micrometres from the bottom of the stack to the middle of each component in it. */
  readonly heights: ReadonlyMap<Component, number>;
}

/**
 * A stack of bit slices (Gajski et al. 1992, §3.3.1, Eq. 3.2, 3.4 and 3.5), and the controllers beside it. Multiplexers
 * sit with the component that they feed. Pins and memory ports end tracks, but take no room. One-bit components carry
 * conditions, which run across the slices, so they are not in the stack.
 */
export const floorplan = defineAnalysis({
  name: "floorplan",
  summary: "The datapath as a stack of bit slices, and the controllers.",
  run(design: Schedule | Binding, _, { target, analyse }): Floorplan {
    const built = analyse(structure, design);
    const stack = built.components.filter(({ width }) => width > 1);
    const readers = readersOf(built.components);
    const nets = stack.map((driver) => {
      const ends = [...(readers.get(driver) ?? [])].map(({ component }) => component);
      return { cells: new Set([driver, ...ends.filter(({ width }) => width > 1)]), tracks: driver.copies };
    });
    const { order, density } = placeInRow(stack, nets);

    const transistorsOf = (component: Component): number =>
      ((ownArea(component) + multiplexerArea(component, target)) * target.estimates.transistors) / component.width;
    const heights = new Map<Component, number>();
    let top = 0;
    for (const component of order) {
      const height = (target.layout?.transistorPitch ?? 0) * transistorsOf(component);
      heights.set(component, top + height / 2);
      top += height;
    }
    const bits = maximum(stack, ({ width }) => width);
    const layout = target.layout ? rectangle(bits * sliceWidth(density, target.layout), top) : null;
    return {
      slices: { bits, transistorsPerSlice: sum(stack, transistorsOf), tracks: density, layout },
      controllers: controlTables(built).map((table) => controllerArea(table, target)),
      readers,
      heights,
    };
  },
});

function sliceWidth(tracks: number, { cellHeight, wirePitch, overCellTracks }: NonNullable<Target["layout"]>): number {
  return cellHeight + wirePitch * Math.max(0, tracks - overCellTracks);
}

function readersOf(components: readonly Component[]): Map<Component, Set<Input>> {
  const readers = new Map<Component, Set<Input>>();
  for (const { input, signals } of components.flatMap(({ inputs }) =>
    [...inputs.values()].flatMap((it) => it.transfers),
  )) {
    for (const driver of signals.flatMap(({ drivers }) => drivers)) {
      getOrInsert(readers, driver, () => new Set<Input>()).add(input);
    }
  }
  return readers;
}
