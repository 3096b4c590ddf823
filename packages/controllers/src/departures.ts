import type { ControlState, Operand } from "@wavestep/ir";
import type { Wiring } from "./wiring.js";

export interface Departure {
  readonly source: ControlState;
  readonly target: ControlState;
  /** 1 in the cycle in which it is taken. */
  readonly signal: Operand;
}

/** A state's transitions as signals, for logic that takes its controller's place. */
export function departuresOf(wiring: Wiring, source: ControlState): Departure[] {
  let remaining: Operand = source.output;
  return source.transitions.map(({ condition, target }) => {
    const signal = wiring.both(remaining, condition, `${source.name}.to.${target.name}`);
    remaining = wiring.both(remaining, wiring.not(condition), `${source.name}.else`);
    return { source, target, signal };
  });
}

/** Whether a state would be left in this cycle, if the controller were in it. */
export function mayLeave(wiring: Wiring, { name, transitions }: ControlState): Operand {
  return wiring.anyOf(
    transitions.map(({ condition }) => condition),
    `${name}.may_leave`,
  );
}

export function anyTaken(wiring: Wiring, departures: readonly Departure[], name: string): Operand {
  return wiring.oneOf(
    departures.map(({ signal }) => signal),
    name,
  );
}
