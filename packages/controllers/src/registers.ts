import {
  getOrInsert,
  gotosOf,
  groupBy,
  isValue,
  maximum,
  present,
  sameOperand,
  sourcesAcross,
  storedValues,
  type Binding,
  type Flight,
  type Goto,
  type Instance,
  type Operand,
  type State,
  type Timeline,
  type Transition,
  type Value,
  type Whereabouts,
} from "@wavestep/ir";
import { high, low, type OpenRegister, type Wiring } from "./wiring.js";

/** What a transition needs in a register: new data, or what it already holds. */
type Need = Operand | "kept";

const isCertain = ({ flights, settled }: Whereabouts): boolean => flights.size + Number(settled) === 1;
const hasArrived = ({ next }: Flight): boolean => next === undefined;

/**
 * The values of one machine: which net carries each in each state, and the registers that hold them in between. If the
 * paths to a state disagree on whether a value is still in flight, a flag for each flight says which is real. Flights
 * of one age that will arrive on one net count as one.
 */
export class Registers {
  /** The net on which each instance's result appears, in the cycle of its arrival. */
  readonly results = new Map<Instance, Operand>();
  readonly #registers = new Map<Value, OpenRegister>();
  readonly #flags = new Map<Operand, Map<string, OpenRegister>>();
  readonly #contents = new Map<Operand, Operand>();

  /** `pinned` has the values that come from pins, and so need no register. */
  constructor(
    private readonly wiring: Wiring,
    private readonly binding: Binding,
    private readonly timeline: Timeline,
    pinned: Iterable<[Value, Operand]>,
    /** The same for instances whose results appear on one net. */
    private readonly outletOf: (instance: Instance) => string,
  ) {
    for (const bound of groupBy(binding.registers.get(timeline.machine) ?? [], ([, number]) => number).values()) {
      const values = bound.map(([value]) => value);
      const names = [...new Set(values.map(({ name }) => name))];
      const note = names.length > 2 ? `holds ${names.join(", ")}` : undefined;
      const register = wiring.register(
        `${names.slice(0, 2).join(".")}.reg`,
        maximum(values, ({ width }) => width),
        { note },
      );
      for (const value of values) this.#registers.set(value, register);
    }
    for (const [value, pin] of pinned) this.#contents.set(value, pin);
  }

  /** The net that carries an operand in a state. */
  read(state: State, operand: Operand): Operand {
    if (!isValue(operand)) return operand;
    const place = this.#distinct(this.timeline.whereabouts(state, operand));
    const arriving = [...place.flights].filter(hasArrived);
    const first = place.settled ? this.#stored(operand) : present(this.results.get(present(arriving.pop()).instance));
    const prefer = (other: Operand, flight: Flight): Operand =>
      this.wiring.select(
        this.#flag(operand, flight).output,
        present(this.results.get(flight.instance)),
        other,
        operand.name,
      );
    return arriving.reduce(prefer, first);
  }

  /** Loads a parameter when `select` is 1, if the first state needs it. */
  pass(parameter: Value, select: Operand, data: Operand): void {
    const register =
      this.timeline.live(present(this.timeline.machine.states[0])).has(parameter) && this.#registers.get(parameter);
    if (register) register.arms.push({ select, data: this.wiring.resize(data, register.output.width) });
  }

  /** Loads what the states after this one need. A load that no transition objects to does not wait for the decision. */
  leave(state: State, active: Operand, taken: ReadonlyMap<Transition, Operand>): void {
    const needs = gotosOf(state).flatMap((goto) =>
      this.#needs(state, goto).map(([register, need]) => ({ goto, register, need })),
    );
    for (const [register, requests] of groupBy(needs, (request) => request.register)) {
      const loads = requests.flatMap(({ goto, need }) =>
        need === "kept" ? [] : [{ select: present(taken.get(goto)), data: need }],
      );
      const [first] = loads;
      const isAgreed =
        first && loads.length === requests.length && loads.every(({ data }) => sameOperand(data, first.data));
      for (const { select, data } of isAgreed ? [{ ...first, select: active }] : loads) {
        register.arms.push({ select, data: this.wiring.resize(data, register.output.width) });
      }
    }
  }

  #needs(state: State, goto: Goto): [OpenRegister, Need][] {
    const { timeline } = this;
    const sourceOf = sourcesAcross(goto);
    const needs: [OpenRegister, Need][] = [];
    for (const value of storedValues(this.binding.schedule, timeline, goto.target)) {
      const [register, source] = [present(this.#registers.get(value)), sourceOf(value)];
      const { flights, settled } = timeline.whereabouts(state, source);
      const isArriving = [...flights].some(hasArrived);
      const isInPlace =
        !isArriving && isValue(source) && !this.#isPinned(source) && this.#registers.get(source) === register;
      if (settled || isArriving) needs.push([register, isInPlace ? "kept" : this.read(state, source)]);
    }
    for (const [value, whereabouts] of timeline.inFlight(goto.target)) {
      const source = sourceOf(value);
      const [before, place] = [this.#distinct(timeline.whereabouts(state, source)), this.#distinct(whereabouts)];
      for (const flight of isCertain(place) ? [] : place.flights) {
        const earlier = [...before.flights].find(({ next }) => next && this.#keyOf(next) === this.#keyOf(flight));
        needs.push([
          this.#flag(value, flight),
          !earlier ? low : isCertain(before) ? high : this.#flag(source, earlier).output,
        ]);
      }
    }
    return needs;
  }

  #keyOf({ instance, age }: Flight): string {
    return `${this.outletOf(instance)} ${age}`;
  }

  #distinct(place: Whereabouts): Whereabouts {
    if (place.flights.size < 2) return place;
    return { ...place, flights: new Set(new Map([...place.flights].map((it) => [this.#keyOf(it), it])).values()) };
  }

  #isPinned(value: Value): boolean {
    const { machine } = this.timeline;
    return machine.process === this.binding.schedule.module.top && machine.parameters.includes(value);
  }

  #stored(value: Value): Operand {
    return getOrInsert(this.#contents, value, () =>
      this.wiring.resize(present(this.#registers.get(value)).output, value.width),
    );
  }

  #flag(value: Operand, flight: Flight): OpenRegister {
    const flags = getOrInsert(this.#flags, value, () => new Map<string, OpenRegister>());
    return getOrInsert(flags, this.#keyOf(flight), () =>
      this.wiring.register(`${flight.instance.operation.result?.name}.in_flight`, 1),
    );
  }
}
