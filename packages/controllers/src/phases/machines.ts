import {
  constant,
  getOrInsert,
  groupBy,
  indexWidth,
  picketBefore,
  present,
  type Clocking,
  type Controller,
  type ControlState,
  type Operand,
} from "@wavestep/ir";
import { anyTaken, departuresOf, mayLeave, type Departure } from "../departures.js";
import { high, type Wiring } from "../wiring.js";

/** The pickets in which any of some nets may be other than 0. */
export type Pickets = (nets: readonly Operand[]) => number[];

interface Setting {
  readonly clocking: Clocking;
  readonly counter: Controller;
  readonly picketsOf: Pickets;
}

/**
 * One machine for each phase clock (Chen and Küçükçakar 1997, §5.3). Each holds the code of the state that its last edge
 * entered, or 0 for none. That state is the current one until the next picket in which it can be left. If it stalls
 * there, that picket's machine enters it again.
 */
export function splitByClock(wiring: Wiring, controller: Controller, { clocking, counter, picketsOf }: Setting): void {
  const { states, name, location } = controller;
  const exits = new Map(
    states.map((state) => {
      const pickets = picketsOf(state.transitions.map(({ condition }) => condition));
      return [state, pickets.length > 0 ? pickets : picketsOf([high])];
    }),
  );
  const endsIn = (state: ControlState, picket: number): boolean => present(exits.get(state)).includes(picket);
  const lifeOf = (state: ControlState, entered: number): Operand[] => {
    const picket = (entered + 1) % clocking.pickets;
    return [present(counter.states[picket]).output, ...(endsIn(state, picket) ? [] : lifeOf(state, picket))];
  };
  const stay = (source: ControlState): Departure => {
    const signal = wiring.both(source.output, wiring.not(mayLeave(wiring, source)), `${source.name}.stays`);
    return { source, target: source, signal };
  };

  const departures = states.flatMap((state) => [...departuresOf(wiring, state), stay(state)]);
  const presences = new Map<ControlState, Operand[]>();
  for (const clock of clocking.phases) {
    const picket = picketBefore(clocking, clock);
    const entries = groupBy(departures, ({ source, target }) => (endsIn(source, picket) ? target : undefined));
    // Reset is released in picket 0, as if the edge before had entered the first state.
    const first = clock.start === 0 ? states.slice(0, 1) : [];
    const held = [...new Set([...first, ...entries.keys()])];
    const width = indexWidth(held.length + 1);
    const register = wiring.register(`${name}.${clock.name}`, width, { reset: BigInt(first.length), location, clock });
    const arms = held.map((state, index) => {
      const isHeld = wiring.computeWith("eq", register.output, index + 1, `${clock.name}.holds.${state.name}`);
      const isCurrent = wiring.both(isHeld, wiring.anyOf(lifeOf(state, picket), "pickets"), `in.${state.name}`);
      getOrInsert(presences, state, () => []).push(isCurrent);
      const select = anyTaken(wiring, entries.get(state) ?? [], `${clock.name}.enters.${state.name}`);
      return { select, data: constant(index + 1, width) };
    });
    register.arms.push({ select: high, data: wiring.multiplex(arms, width, `${name}.${clock.name}.next`) });
  }
  for (const state of states) wiring.connect(state.output, wiring.oneOf(presences.get(state) ?? [], state.output.name));
}
