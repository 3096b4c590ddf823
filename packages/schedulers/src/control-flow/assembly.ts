import {
  demand,
  entryOf,
  limits,
  type Machine,
  type Move,
  type Operand,
  type Process,
  type State,
  type Value,
  zip,
} from "@wavestep/ir";

/** The moves that give each destination its source. */
export function movesTo(destinations: readonly Value[], sources: readonly Operand[]): Move[] {
  return zip(destinations, sources).flatMap(([destination, source]) =>
    destination === source ? [] : { destination, source },
  );
}

export function demandStates(process: Process, count: number): void {
  demand(
    count <= limits.states,
    `${process.name} needs more than the limit of ${limits.states} states`,
    process.location,
  );
}

export function machineOf(process: Process, states: State[]): Machine {
  return { process, clock: "ap_clk", parameters: entryOf(process).parameters, states };
}
