import {
  firstStateOf,
  groupBy,
  indexWidth,
  newValue,
  present,
  type Machine,
  type Operand,
  type State,
} from "@wavestep/ir";
import { multiplexerCount, type Input } from "./components.js";
import type { ProductTerm } from "./product-terms.js";
import type { Structure } from "./structure.js";

/** A controller as sums of products (Gajski et al. 1992, Fig. 3.4). Every term also holds all the state bits. */
export interface ControlTable {
  readonly name: string;
  readonly states: number;
  readonly stateBits: number;
  /** The terms of each bit of the next state, and of each control signal. */
  readonly outputs: readonly (readonly ProductTerm[])[];
  /** The same with a bit for each state, where a term holds only its own state's. */
  readonly oneHotOutputs: readonly (readonly ProductTerm[])[];
}

export function controlTables(structure: Structure): ControlTable[] {
  const { machines } = structure.allocation.schedule;
  const machineOf = new Map(machines.flatMap((machine) => machine.states.map((state) => [state, machine])));
  const signals = structure.components.flatMap(({ inputs }) => [...inputs.values()].flatMap(controlSignals));
  const shares = signals.flatMap((terms) => [...groupBy(terms, ({ state }) => machineOf.get(state))]);
  const byMachine = groupBy(shares, ([machine]) => machine);
  return machines.map((machine) => {
    const states = machine.states.length + 1;
    const controls = (byMachine.get(machine) ?? []).map(([, terms]) => distinctTerms(terms));
    const [rows, stateBits] = [nextStates(machine, structure), indexWidth(states)];
    const termsOf = (some: readonly NextState[]): ProductTerm[] => some.map(({ term }) => term);
    const bits = Array.from({ length: stateBits }, (_, bit) =>
      termsOf(rows.filter(({ code }) => (present(code) >> bit) & 1)),
    );
    const entries = [...groupBy(rows, ({ code }) => code).values()].map(termsOf);
    return {
      name: machine.process.name,
      states,
      stateBits,
      outputs: [...bits, ...controls],
      oneHotOutputs: [...entries, ...controls],
    };
  });
}

export function distinctTerms(terms: readonly ProductTerm[]): ProductTerm[] {
  return [...groupBy(terms, ({ state }) => state).values()].flatMap((ofState) => [
    ...new Map(ofState.map((term) => [term.key, term])).values(),
  ]);
}

/** An input's enable, and a select for each source of its one-hot multiplexer. */
function controlSignals(input: Input): ProductTerm[][] {
  const { transfers, needsEnable, component } = input;
  const uses = transfers.flatMap(({ signals, terms }) => signals.map((signal) => ({ signal, terms })));
  const arms = groupBy(uses, ({ signal }) => (component.copies > 1 ? signal.identity : signal.net));
  const signals = [...(needsEnable ? [uses] : []), ...(multiplexerCount(input) > 0 ? arms.values() : [])];
  return signals.map((group) => group.flatMap(({ terms }) => terms));
}

interface NextState {
  readonly term: ProductTerm;
  readonly code: number | undefined;
}

/**
 * The states are numbered in their order, after a state 0 that follows a return. A state that waits has one more
 * condition, and a term for staying.
 */
function nextStates(machine: Machine, structure: Structure): NextState[] {
  const first = firstStateOf(machine);
  const isTop = machine.process === structure.allocation.schedule.module.top;
  const codes = new Map(machine.states.map((state, index) => [state, index + 1]));
  const start = newValue("start", 1);
  const returns = new Map(machine.states.map(({ awaits }) => [awaits, newValue("returned", 1)]));
  const stallOf = (state: State): Operand[] =>
    state.awaits ? [present(returns.get(state.awaits))] : isTop && state === first ? [start] : [];

  const rows = machine.states.flatMap((state) => {
    const stall = stallOf(state);
    const staying =
      stall.length > 0 ? [{ term: { state, key: "stay", conditions: stall }, code: codes.get(state) }] : [];
    const leaving = state.transitions.flatMap((transition) =>
      structure.termsOf(state, transition).map((term) => ({
        term: stall.length > 0 ? { state, key: `go ${term.key}`, conditions: [...term.conditions, ...stall] } : term,
        code: transition.kind === "goto" ? codes.get(transition.target) : 0,
      })),
    );
    return [...staying, ...leaving];
  });
  rows.push({ term: { state: first, key: "from state 0", conditions: isTop ? [] : [start] }, code: 1 });
  return rows;
}
