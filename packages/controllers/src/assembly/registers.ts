import {
  firstStateOf,
  getOrInsert,
  gotosOf,
  groupBy,
  isConstant,
  isValue,
  maximum,
  powerUpOf,
  present,
  sameOperand,
  sourcesAcross,
  storedValues,
  type Flight,
  type Goto,
  type Instance,
  type Operand,
  type RegisterFile,
  type State,
  type Timeline,
  type Transition,
  type Value,
  type Whereabouts,
} from "@wavestep/ir";
import { high, low, type Wiring } from "../wiring.js";
import { FileBuilder, type Slot } from "./register-file.js";
import type { Site } from "./site.js";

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
  readonly #slots = new Map<Value, Slot>();
  readonly #flags = new Map<Operand, Map<string, Slot>>();
  readonly #files = new Map<RegisterFile, FileBuilder>();
  readonly #pinned: ReadonlyMap<Value, Operand>;
  private readonly wiring: Wiring;

  /** `pinned` has the values that come from pins, and so need no register. */
  constructor(
    private readonly site: Pick<Site, "wiring" | "binding" | "routes" | "buses">,
    private readonly timeline: Timeline,
    pinned: Iterable<[Value, Operand]>,
    /** The same for instances whose results appear on one net. */
    private readonly outletOf: (instance: Instance) => string,
  ) {
    const [{ wiring, routes }, { machine }] = [site, timeline];
    this.wiring = wiring;
    this.#pinned = new Map(pinned);
    const powerUp = powerUpOf(site.binding.schedule, machine);
    const moves = powerUp?.moves.filter(({ destination }) => timeline.live(powerUp.target).has(destination)) ?? [];
    for (const register of routes.registers.filter((it) => it.machine === machine)) {
      const { values, file, index } = register;
      const names = [...new Set(values.map(({ name }) => name))];
      const initial = moves.find(({ destination }) => values.includes(destination))?.source;
      const builder = (it: RegisterFile): FileBuilder =>
        new FileBuilder(wiring, routes, it, `${machine.process.name}.file${this.#files.size}`);
      const slot = file
        ? getOrInsert(this.#files, file, () => builder(file)).slotOf(register)
        : this.#register(
            `${names.slice(0, 2).join(".")}.reg`,
            maximum(values, ({ width }) => width),
            `r${index}${names.length > 2 ? `, for ${names.join(", ")}` : ""}`,
            initial && isConstant(initial) ? initial.bits : undefined,
          );
      for (const value of values) this.#slots.set(value, slot);
    }
  }

  /** Builds the register files, once all their accesses are known. */
  finish(signalOf: (state: State) => Operand): void {
    for (const file of this.#files.values()) file.finish(signalOf);
  }

  /** The net that carries an operand in a state. */
  read(state: State, operand: Operand): Operand {
    if (!isValue(operand)) return operand;
    const place = this.#distinct(this.timeline.whereabouts(state, operand));
    const arriving = [...place.flights].filter(hasArrived);
    const first = place.settled
      ? this.#stored(state, operand)
      : present(this.results.get(present(arriving.pop()).instance));
    const prefer = (other: Operand, flight: Flight): Operand =>
      this.wiring.select(
        this.#flag(operand, flight).read(state),
        present(this.results.get(flight.instance)),
        other,
        operand.name,
      );
    return arriving.reduce(prefer, first);
  }

  /** Loads a parameter when `select` is 1, if the first state needs it. */
  pass(parameter: Value, select: Operand, data: Operand): void {
    const first = firstStateOf(this.timeline.machine);
    const slot = this.timeline.live(first).has(parameter) && this.#slots.get(parameter);
    if (slot) slot.load(first, { select, data: this.wiring.resize(data, slot.width) });
  }

  /** Loads what the states after this one need. A load that no transition objects to does not wait for the decision. */
  leave(state: State, active: Operand, taken: ReadonlyMap<Transition, Operand>): void {
    const needs = gotosOf(state).flatMap((goto) =>
      this.#needs(state, active, goto).map(([register, need]) => ({ goto, register, need })),
    );
    for (const [register, requests] of groupBy(needs, (request) => request.register)) {
      const loads = requests.flatMap(({ goto, need }) =>
        need === "kept" ? [] : [{ select: present(taken.get(goto)), data: need }],
      );
      const [first] = loads;
      const isAgreed =
        first && loads.length === requests.length && loads.every(({ data }) => sameOperand(data, first.data));
      for (const { select, data } of isAgreed ? [{ ...first, select: active }] : loads) {
        register.load(state, { select, data: this.wiring.resize(data, register.width) });
      }
    }
  }

  #needs(state: State, active: Operand, goto: Goto): [Slot, Need][] {
    const { timeline } = this;
    const sourceOf = sourcesAcross(goto);
    const needs: [Slot, Need][] = [];
    for (const value of storedValues(this.site.binding.schedule, timeline, goto.target)) {
      const [register, source] = [present(this.#slots.get(value)), sourceOf(value)];
      const { flights, settled } = timeline.whereabouts(state, source);
      const isArriving = [...flights].some(hasArrived);
      const isInPlace = !isArriving && isValue(source) && this.#slots.get(source) === register;
      const data = (): Operand => this.site.buses.carry("write", state, active, source, this.read(state, source));
      if (settled || isArriving) needs.push([register, isInPlace ? "kept" : data()]);
    }
    for (const [value, whereabouts] of timeline.inFlight(goto.target)) {
      const source = sourceOf(value);
      const [before, place] = [this.#distinct(timeline.whereabouts(state, source)), this.#distinct(whereabouts)];
      for (const flight of isCertain(place) ? [] : place.flights) {
        const earlier = [...before.flights].find(({ next }) => next && this.#keyOf(next) === this.#keyOf(flight));
        needs.push([
          this.#flag(value, flight),
          !earlier ? low : isCertain(before) ? high : this.#flag(source, earlier).read(state),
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

  /** All states share the net, so it serves none of them alone. */
  #stored(state: State, value: Value): Operand {
    const narrowed = (): Operand => this.wiring.resize(present(this.#slots.get(value)).read(state), value.width);
    return this.#pinned.get(value) ?? this.wiring.within({ purpose: undefined }, narrowed);
  }

  #flag(value: Operand, flight: Flight): Slot {
    const flags = getOrInsert(this.#flags, value, () => new Map<string, Slot>());
    return getOrInsert(flags, this.#keyOf(flight), () =>
      this.#register(`${flight.instance.operation.result?.name}.in_flight`, 1),
    );
  }

  #register(name: string, width: number, note?: string, reset?: bigint): Slot {
    const { output, arms } = this.wiring.register(name, width, { note, reset });
    return { width, read: () => output, load: (_, arm) => arms.push(arm) };
  }
}
