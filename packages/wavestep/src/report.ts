import { cycleBounds } from "@wavestep/analyses";
import {
  boundUnits,
  groupBy,
  isExchange,
  masterClock,
  operationsOf,
  phaseOf,
  pinOfPhase,
  sum,
  UnitLibrary,
  type Binding,
  type Clocking,
  type Netlist,
  type Phase,
  type Stepping,
  type Target,
  type Warning,
} from "@wavestep/ir";
import { AnalysisCache, type PassRecord } from "@wavestep/pass-manager";
import { warningsOf } from "./warnings.js";

/** What `report.json` holds. It has no timings, so the same input gives the same bytes. */
export interface Report {
  readonly version: 1;
  readonly top: string;
  readonly target: { readonly name: string; readonly clock: number; readonly limits: Readonly<Record<string, number>> };
  /** The states of all machines. Each controller has one more, which follows a return. */
  readonly states: number;
  readonly machines: readonly { readonly name: string; readonly states: number }[];
  /** A stepped design's. */
  readonly timing?: Stepping["timing"];
  /** Of a call, over all paths. `most` is null if there is a loop, a phase clock or something that may block, and `least` if no path returns. */
  readonly cycles: { readonly least: number | null; readonly most: number | null };
  /** The units of each kind. */
  readonly units: Readonly<Record<string, number>>;
  /** All but the controllers' and the memories' own. */
  readonly registers: { readonly count: number; readonly bits: number };
  /** Only with phase clocks: the bits of those registers on each clock, and its pulses in a primary cycle. */
  readonly clocks?: readonly { name: string; bits: number; pulses: number }[];
  /** Those inside the design. */
  readonly memories: readonly { name: string; width: number; depth: number; ports: number; readOnly: boolean }[];
  readonly pins: readonly { name: string; direction: "input" | "output"; width: number }[];
  /** What passes had to say, such as where one fell back. */
  readonly notes: readonly { readonly pass: string; readonly text: string }[];
  /** What was asked for and not done, such as an unmet pragma. */
  readonly warnings: readonly Warning[];
  /** The data that passes added, by name. A graph scheduler gives `blocks`, each with its latency and lower bound. */
  readonly figures: Readonly<Record<string, unknown>>;
}

export function reportOn(binding: Binding, netlist: Netlist, target: Target, records: readonly PassRecord[]): Report {
  const { schedule } = binding;
  const machines = schedule.machines.map(({ process, states }) => ({ name: process.name, states: states.length }));
  const { least, most } = new AnalysisCache(target).analyse(cycleBounds, schedule);
  const finite = (cycles: number): number | null => (cycles < Infinity ? cycles : null);
  const registers = netlist.cells.filter((cell) => cell.kind === "register");
  return {
    version: 1,
    top: netlist.name,
    target: { name: target.name, clock: target.clock, limits: target.units },
    states: machines.reduce((sum, { states }) => sum + states, 0),
    machines,
    ...(netlist.signature.stepping && { timing: netlist.signature.stepping.timing }),
    cycles: {
      least: finite(least),
      most: netlist.clocking || operationsOf(schedule.module).some(isExchange) ? null : finite(most),
    },
    units: countUnits(binding, target),
    registers: { count: registers.length, bits: registers.reduce((sum, { output }) => sum + output.width, 0) },
    ...(netlist.clocking && { clocks: clocksOf(netlist, netlist.clocking) }),
    memories: netlist.cells
      .filter((cell) => cell.kind === "ram")
      .map(({ name, width, depth, ports }) => ({
        name,
        width,
        depth,
        ports: ports.length,
        readOnly: ports.every(({ write }) => !write),
      })),
    pins: netlist.pins.map(({ name, direction, net }) => ({ name, direction, width: net.width })),
    notes: records.flatMap(({ pass, notes }) => notes.map((text) => ({ pass, text }))),
    warnings: warningsOf(schedule.module, records),
    figures: Object.fromEntries(records.flatMap(({ figures }) => Object.entries(figures))),
  };
}

function clocksOf({ cells }: Netlist, { pickets, phases }: Clocking): NonNullable<Report["clocks"]> {
  const bitsOn = (phase?: Phase): number =>
    sum(cells, (cell) => (cell.kind === "register" && phaseOf(cell) === phase ? cell.output.width : 0));
  return [
    { name: masterClock, bits: bitsOn(), pulses: pickets },
    ...phases.map((phase) => ({ name: pinOfPhase(phase), bits: bitsOn(phase), pulses: 1 })),
  ];
}

function countUnits(binding: Binding, target: Target): Record<string, number> {
  const units = boundUnits(binding, new UnitLibrary(target, binding.schedule.module));
  const kinds = groupBy(units, ({ resource, kind }) => (resource.memory ? undefined : kind));
  return Object.fromEntries(
    [...kinds].sort(([a], [b]) => (a < b ? -1 : 1)).map(([kind, { length }]) => [kind, length]),
  );
}
