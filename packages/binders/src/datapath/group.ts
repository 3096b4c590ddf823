import type { Circuit, Unit } from "@wavestep/ir";
import type { Entity, Pool } from "./entities.js";

/** What some entities ask of the hardware that they share. */
export interface Needs {
  /** The width of each input. */
  readonly widths: readonly number[];
  readonly circuits: readonly Circuit[];
  readonly states: bigint;
  readonly start: number;
  readonly end: number;
  readonly cluster?: number;
  /** The unit or the register that the user or the scheduler has chosen. */
  readonly pin?: Unit;
}

/** The entities of one unit, port or register: a colour, a clique or a track, as the algorithms call it. */
export interface Group {
  readonly number: number;
  readonly pool: Pool | undefined;
  readonly members: Entity[];
  needs: Needs;
}

export const noNeeds: Needs = { widths: [], circuits: [], states: 0n, start: Infinity, end: -Infinity };

export function needsOf({ widths, circuit, states, start, end, cluster }: Entity, pin: Unit | undefined): Needs {
  return { widths, circuits: circuit ? [circuit] : [], states, start, end, cluster, pin };
}

export function combined(a: Needs, b: Needs): Needs {
  const [longer, shorter] = a.widths.length < b.widths.length ? [b.widths, a.widths] : [a.widths, b.widths];
  return {
    widths: longer.map((width, position) => Math.max(width, shorter[position] ?? 0)),
    circuits: b.circuits.every((it) => a.circuits.includes(it))
      ? a.circuits
      : [...new Set([...a.circuits, ...b.circuits])],
    states: a.states | b.states,
    start: Math.min(a.start, b.start),
    end: Math.max(a.end, b.end),
    cluster: a.cluster ?? b.cluster,
    pin: a.pin ?? b.pin,
  };
}

export function widthOf({ needs }: Group): number {
  return needs.widths[0] ?? 0;
}
