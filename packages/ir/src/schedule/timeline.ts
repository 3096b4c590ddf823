import { getOrInsert } from "../collections.js";
import { present } from "../diagnostics.js";
import { areExclusive } from "../guard.js";
import { isValue, type Operand, type Value } from "../values.js";
import { liveValues } from "./lifetimes.js";
import { firstStateOf, gotosOf, sourcesAcross, type Instance, type Machine, type State } from "./schedule.js";

/** An instance, `age` cycles after its issue. There is one such object for each instance and age. */
export interface Flight {
  readonly instance: Instance;
  /** The state that issued it. */
  readonly origin: State;
  readonly age: number;
  /** Itself a cycle later. There is none in the cycle in which its result arrives. */
  readonly next: Flight | undefined;
}

/** Where a value may be in a state. It has several places if the paths to the state disagree. */
export interface Whereabouts {
  readonly flights: ReadonlySet<Flight>;
  /** Whether it may have arrived in an earlier cycle. */
  readonly settled: boolean;
}

const settled: Whereabouts = { flights: new Set(), settled: true };

/** What a machine carries from state to state: the operations in flight, and the values that need registers. */
export class Timeline {
  readonly #live: ReadonlyMap<State, ReadonlySet<Value>>;
  readonly #issues = new Map<Instance, Flight>();
  readonly #defined = new Map<State, Map<Operand, Whereabouts>>();
  readonly #underway = new Map<State, Set<Flight>>();
  /** Only the live values that are not simply settled. */
  readonly #inherited = new Map<State, Map<Value, Whereabouts>>();

  constructor(readonly machine: Machine) {
    this.#live = liveValues(machine);
    for (const state of machine.states) this.#launch(state);
    const unvisited = new Set([firstStateOf(machine)]);
    for (const state of unvisited) {
      unvisited.delete(state);
      for (const changed of this.#leave(state)) unvisited.add(changed);
    }
  }

  /** An instance in the cycle of its issue. */
  issueOf(instance: Instance): Flight {
    return present(this.#issues.get(instance), "an instance of this machine");
  }

  /**
   * The instances that earlier states may have issued, and whose results arrive in this state or later. One whose
   * result can no longer be read is abandoned, unless it is a call.
   */
  underway(state: State): Flight[] {
    return [...(this.#underway.get(state) ?? [])];
  }

  /** The values that a state inherits and that it or a later state may read. */
  live(state: State): ReadonlySet<Value> {
    return present(this.#live.get(state), "a state of this machine");
  }

  /** The live values that must be in registers when the state begins. */
  held(state: State): Value[] {
    const inherited = this.#inherited.get(state);
    return [...this.live(state)].filter((value) => inherited?.get(value)?.settled ?? true);
  }

  /** The live values that may still be in flight, or arriving, when the state begins. */
  inFlight(state: State): ReadonlyMap<Value, Whereabouts> {
    return this.#inherited.get(state) ?? new Map();
  }

  whereabouts(state: State, operand: Operand): Whereabouts {
    if (!isValue(operand)) return settled;
    return this.#defined.get(state)?.get(operand) ?? this.#inherited.get(state)?.get(operand) ?? settled;
  }

  /**
   * Whether two flights in one state can never both be real, and so may be on one unit: their guards are exclusive, or
   * they came by different paths.
   */
  canShareUnit(a: Flight, b: Flight): boolean {
    if (a.age === b.age) return a.origin !== b.origin || areExclusive(a.instance.guard, b.instance.guard);
    const [older, younger] = a.age > b.age ? [a, b] : [b, a];
    let earlier = this.issueOf(older.instance);
    while (earlier.age < older.age - younger.age) earlier = present(earlier.next);
    return !this.#underway.get(younger.origin)?.has(earlier);
  }

  #launch(origin: State): void {
    const defined = new Map<Operand, Whereabouts>();
    for (const instance of origin.instances) {
      let flight: Flight = { instance, origin, age: instance.latency, next: undefined };
      while (flight.age > 0) flight = { instance, origin, age: flight.age - 1, next: flight };
      this.#issues.set(instance, flight);
      const { result } = instance.operation;
      if (result) defined.set(result, { flights: new Set([flight]), settled: false });
    }
    this.#defined.set(origin, defined);
  }

  /** Carries everything across a state's transitions, and yields the states that learn something new. */
  *#leave(state: State): Iterable<State> {
    const flights = [...this.underway(state), ...state.instances.map((instance) => this.issueOf(instance))];
    for (const goto of gotosOf(state)) {
      const isFirstVisit = !this.#underway.has(goto.target);
      const underway = getOrInsert(this.#underway, goto.target, () => new Set<Flight>());
      const count = underway.size;
      for (const { instance, next } of flights) if (next && instance.operation.opcode === "call") underway.add(next);
      let changed = isFirstVisit;

      const inherited = getOrInsert(this.#inherited, goto.target, () => new Map<Value, Whereabouts>());
      const sourceOf = sourcesAcross(goto);
      const isAnyInFlight = underway.size > 0 || flights.some(({ next }) => next);
      for (const value of isAnyInFlight ? this.live(goto.target) : []) {
        const brought = aged(this.whereabouts(state, sourceOf(value)));
        const known = isFirstVisit ? undefined : (inherited.get(value) ?? settled);
        const merged = known ? union(known, brought) : brought;
        for (const flight of brought.flights) underway.add(flight);
        if (merged.flights.size > 0) inherited.set(value, merged);
        changed ||= merged.flights.size !== known?.flights.size || merged.settled !== known.settled;
      }
      if (changed || underway.size > count) yield goto.target;
    }
  }
}

function aged(place: Whereabouts): Whereabouts {
  if (place === settled) return place;
  const flights = new Set([...place.flights].flatMap(({ next }) => next ?? []));
  return { flights, settled: place.settled || flights.size < place.flights.size };
}

function union(a: Whereabouts, b: Whereabouts): Whereabouts {
  return a === b ? a : { flights: new Set([...a.flights, ...b.flights]), settled: a.settled || b.settled };
}
