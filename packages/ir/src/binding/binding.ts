import { groupBy, Numbering } from "../collections.js";
import type { Instance, Machine, Schedule, State } from "../schedule/schedule.js";
import type { Timeline } from "../schedule/timeline.js";
import { firstTwins } from "../schedule/twins.js";
import type { Resource, UnitLibrary } from "../target/library.js";
import type { Value } from "../values.js";

/** Where a schedule's instances run and its values wait, and what carries the values between them. */
export interface Binding {
  readonly form: "binding";
  readonly schedule: Schedule;
  /** For each instance that needs a resource. Those of one thread with equal units share hardware. */
  readonly units: ReadonlyMap<Instance, Unit>;
  /** For each value that a machine must store: which of the machine's registers. */
  readonly registers: ReadonlyMap<Machine, ReadonlyMap<Value, number>>;
  /** Whatever no bus carries has a wire of its own. */
  readonly buses?: readonly Bus[];
  readonly registerFiles?: readonly RegisterFile[];
}

/** One unit of the design, or one port of a memory. */
export interface Unit {
  /** The name of the instance's resource, or of one of the target's combinations that includes it. */
  readonly kind: string;
  readonly index: number;
}

/**
 * Wires that carry one value in each state (Gajski et al. 1992, §8.2). A read bus takes it from a register or a pin to
 * the units and memory ports that use it. A write bus takes it to the registers that load it.
 */
export interface Bus {
  readonly direction: "read" | "write";
  readonly carries: ReadonlyMap<State, Value>;
}

/** Registers of one machine that are reached only through ports. A port names the register that it serves in each state. */
export interface RegisterFile {
  readonly machine: Machine;
  readonly registers: readonly number[];
  readonly readPorts: readonly FilePort[];
  readonly writePorts: readonly FilePort[];
}

export type FilePort = ReadonlyMap<State, number>;

/** A unit with what runs on it. */
export interface BoundUnit extends Unit {
  /** That of its first instance. */
  readonly resource: Resource;
  readonly instances: readonly Instance[];
}

export function unitName({ kind, index, resource }: Unit & { readonly resource?: Resource }): string {
  return `${resource?.thread ? `${resource.thread.name}.` : ""}${kind}${/\d$/.test(kind) ? "." : ""}${index}`;
}

/** The units and memory ports of a binding, by kind and then by number. */
export function boundUnits({ units }: Binding, library: UnitLibrary): BoundUnit[] {
  const [kinds, parts] = [new Numbering<string>(), new Numbering<unknown>()];
  const bound = [...units].flatMap(([instance, unit]) => {
    const { resource } = library.timing(instance.source);
    if (!resource) return [];
    const rank = kinds.of(`${parts.of(resource.thread)} ${parts.of(resource.memory ?? unit.kind)}`);
    return { instance, unit, resource, rank };
  });
  bound.sort((a, b) => a.rank - b.rank || a.unit.index - b.unit.index);
  return [...groupBy(bound, ({ rank, unit }) => `${rank} ${unit.index}`).values()].flatMap(([first, ...others]) =>
    first ? { ...first.unit, resource: first.resource, instances: [first, ...others].map((it) => it.instance) } : [],
  );
}

/** The values that are in registers when a state begins. The top's caller holds its arguments, so they need none. */
export function storedValues({ module }: Schedule, timeline: Timeline, state: State): Value[] {
  const { process, parameters } = timeline.machine;
  const held = timeline.held(state);
  return process === module.top ? held.filter((value) => !parameters.includes(value)) : held;
}

/** Tells whether an instance's unit is shared. One of an unlimited kind that serves only twins is not. */
export function sharingIn(
  units: readonly BoundUnit[],
  timelines: readonly Timeline[],
): (instance: Instance) => boolean {
  const twins = new Map(timelines.flatMap((timeline) => [...firstTwins(timeline)]));
  const isShared = ({ resource, instances }: BoundUnit): boolean =>
    new Set(instances.map((instance) => (resource.limit === Infinity ? twins.get(instance) : instance))).size > 1;
  const shared = new Set(units.filter(isShared).flatMap(({ instances }) => instances));
  return (instance) => shared.has(instance);
}
