import {
  groupBy,
  instancesOf,
  isOffModule,
  storageOf,
  sum,
  type Binding,
  type Location,
  type Schedule,
  type Target,
} from "@wavestep/ir";
import { defineAnalysis } from "@wavestep/pass-manager";
import type { Allocation } from "./allocation.js";
import {
  multiplexerArea,
  multiplexerBits,
  multiplexerCount,
  ownArea,
  type Component,
  type ComponentKind,
} from "./components.js";
import type { ControllerArea } from "./controller-area.js";
import { floorplan, type BitSlices } from "./floorplan.js";
import { structure } from "./structure.js";

export interface Tally {
  readonly count: number;
  readonly area: number;
}

export interface ComponentArea extends Tally {
  readonly name: string;
  readonly kind: ComponentKind | "memory";
  readonly width: number;
  /** Those before its inputs, as 2:1 equivalents. Its own `area` leaves them out. */
  readonly multiplexers: Tally;
  readonly location?: Location;
}

/** Areas are in the measure of the target's kinds, but for the layouts. */
export interface AreaEstimate {
  readonly total: number;
  readonly units: Tally & { readonly kinds: Readonly<Record<string, Tally>> };
  readonly registers: Tally & { readonly bits: number };
  /** Those inside the design. */
  readonly memories: Tally & { readonly bits: number };
  /** Counted as 2:1 equivalents, each as wide as its data. */
  readonly multiplexers: Tally & { readonly bits: number };
  /** 1-bit logic, and the decoders of switches. */
  readonly logic: Tally;
  readonly control: Tally;
  readonly slices: BitSlices;
  readonly controllers: readonly ControllerArea[];
  /** The largest first, with its multiplexers. */
  readonly components: readonly ComponentArea[];
}

/**
 * The sum of the active units and the interconnect (Gajski et al. 1992, §3.3), and the layouts of §3.3.1 and §3.3.2.
 */
export const area = defineAnalysis({
  name: "area",
  summary: "The area of the units, registers, memories, multiplexers and controllers.",
  run(design: Schedule | Binding, _, { target, analyse }): AreaEstimate {
    const { components, allocation } = analyse(structure, design);
    const { slices, controllers } = analyse(floorplan, design);
    const ofKind = (wanted: ComponentKind): Component[] => components.filter(({ kind }) => kind === wanted);
    const kinds = [...groupBy(components, ({ resource }) => resource)].sort(([a], [b]) => (a < b ? -1 : 1));
    const listed = components.map((component) => entryFor(component, target));
    const memories = memoriesOf(allocation, target);
    const parts = {
      units: {
        ...tally(ofKind("unit")),
        kinds: Object.fromEntries(kinds.map(([kind, units]) => [kind, tally(units)])),
      },
      registers: { ...tally(ofKind("register")), bits: sum(ofKind("register"), (it) => it.copies * it.width) },
      memories: { ...added(memories), bits: sum(memories, ({ bits }) => bits) },
      multiplexers: { ...added(listed.map((it) => it.multiplexers)), bits: sum(components, multiplexerBits) },
      logic: tally(ofKind("logic")),
      control: added(
        controllers.map((it) => ({ count: 1, area: it.oneHotTransistors / target.estimates.transistors })),
      ),
    };
    const sizeOf = (entry: ComponentArea): number => entry.area + entry.multiplexers.area;
    const ranked = [...listed, ...memories].filter((it) => sizeOf(it) > 0).sort((a, b) => sizeOf(b) - sizeOf(a));
    return { total: added(Object.values(parts)).area, ...parts, slices, controllers, components: ranked };
  },
});

function added(tallies: readonly Tally[]): Tally {
  return { count: sum(tallies, (it) => it.count), area: sum(tallies, (it) => it.area) };
}

function tally(components: readonly Component[]): Tally {
  return added(components.map((it) => ({ count: it.copies, area: ownArea(it) })));
}

function entryFor(component: Component, target: Target): ComponentArea {
  const { name, kind, width, inputs, location } = component;
  const multiplexers = {
    count: sum(inputs.values(), multiplexerCount),
    area: multiplexerArea(component, target),
  };
  return { name, kind, width, ...tally([component]), multiplexers, location };
}

function memoriesOf(allocation: Allocation, { estimates }: Target): (ComponentArea & { bits: number })[] {
  const accesses = groupBy(allocation.schedule.machines.flatMap(instancesOf), ({ operation }) => storageOf(operation));
  return [...accesses].flatMap(([storage, instances]) => {
    if (storage.kind !== "memory" || isOffModule(storage)) return [];
    const { name, kind, width, depth, location } = storage;
    const portsFor = (opcode: string): number => {
      const servers = new Set(
        instances.filter(({ operation }) => operation.opcode === opcode).map((it) => allocation.serverOf(it)),
      );
      return sum(servers, (port) => port?.copies ?? 0);
    };
    const [bits, reads, writes] = [width * depth, portsFor("load"), portsFor("store")];
    const further = Math.max(0, reads - 1) + writes - 1;
    const area =
      bits * (writes === 0 ? reads * estimates.romArea : estimates.memoryArea + further * estimates.portArea);
    return { name, kind, width, count: 1, area, multiplexers: added([]), location, bits };
  });
}
