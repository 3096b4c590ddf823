import { demand, formatLocation, maximum } from "@wavestep/ir";
import type { ClockEdge, Tap } from "../lowering/context.js";
import { sameTap } from "../lowering/edges.js";
import type { Driver } from "./network.js";
import type { Surveyed } from "./survey.js";
import type { Origin } from "./wires.js";

/** The edge that a process waits for, at the pin from which its clock is copied. */
export interface TracedEdge extends ClockEdge {
  readonly process: Surveyed;
  /** The name by which the process knows the clock. */
  readonly name: string;
  /** How many delta cycles after the pin's edge the process runs. */
  readonly deltas: number;
}

export function traceEdges(processes: readonly Surveyed[], originOf: (tap: Tap) => Origin): TracedEdge[] {
  return processes.flatMap((process) =>
    process.edges.map((edge) => {
      const [{ tap, isInverted, deltas }, { name }] = [originOf(edge.clock), edge.clock.net];
      demand(
        !isInverted,
        `the clock, ${name}, is the inverse of ${tap.net.name}; test the other edge of ${tap.net.name} instead`,
        edge.location,
      );
      return { ...edge, clock: tap, process, name, deltas };
    }),
  );
}

export function onlyClock([first, ...others]: readonly ClockEdge[]): ClockEdge | undefined {
  if (!first) return undefined;
  const { net } = first.clock;
  for (const { clock, isRising, location } of others) {
    const other = `${net.name}, at ${formatLocation(first.location)}`;
    demand(
      sameTap(clock, first.clock),
      `this waits for an edge of ${clock.net.name}, but the clock is ${other}; several clocks cannot be synthesised`,
      location,
    );
    demand(
      isRising === first.isRising,
      `this waits for the other edge of ${other}; both edges cannot be synthesised`,
      location,
    );
  }
  demand(
    net.pin === "input" && net.type.kind === "scalar",
    `the clock, ${net.name}, must be a scalar input of the top`,
    first.location,
  );
  return first;
}

/**
 * A copy of the clock changes a delta cycle after it. A process on the copy may then see what another has assigned at the
 * same edge, as no register would, so the source and the hardware would differ.
 */
export function refuseRaces(edges: readonly TracedEdge[], sourcesOf: (process: Surveyed) => readonly Driver[]): void {
  const earliest = -maximum(edges, ({ deltas }) => -deltas, -Infinity);
  for (const { process, name, deltas, location } of edges.filter((it) => it.deltas > earliest)) {
    const upstream = new Set(sourcesOf(process));
    for (const driver of upstream) {
      const earlier = edges.find((it) => it.process === driver.process && it.deltas < deltas);
      demand(
        !earlier,
        `${name} changes a delta cycle or more after ${earlier?.name}, which clocks ${driver.net.name}, so this process may see the new ${driver.net.name} where hardware sees the old; clock both with one signal, or make ${name} an alias`,
        location,
      );
      if (driver.process.shape.kind === "unclocked") for (const it of sourcesOf(driver.process)) upstream.add(it);
    }
  }
}
