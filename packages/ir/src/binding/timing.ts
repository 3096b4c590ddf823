import { getOrInsert, maximum, Numbering } from "../collections.js";
import { present, type Location } from "../diagnostics.js";
import { reversePostorder } from "../flow.js";
import type { Instance, State } from "../schedule/schedule.js";
import { Catalogue } from "../target/catalogue.js";
import { describeOperation } from "../text/describe.js";
import { boundUnits, sharingIn, unitName, type Binding, type BoundUnit, type Bus, type FilePort } from "./binding.js";
import { busDirection, Routes, type BoundRegister } from "./routes.js";
import {
  isInstance,
  isRegister,
  isStored,
  type Driver,
  type Wires,
  type Transfer,
  type Transfers,
} from "./transfers.js";

/** Something that a binder chose to share, and need not have. */
export type Choice = BoundUnit | BoundRegister | Bus | FilePort;

/** The slowest path through some hardware. */
export interface Passage {
  readonly what: string;
  readonly location: Location;
  /** In nanoseconds, to be compared with the library's budget. */
  readonly time: number;
}

/** A multiplexer or some logic. */
interface Stage {
  readonly what: () => string;
  readonly location: Location;
  readonly feeders: Set<Stage>;
  readonly delay: () => number;
  readonly choice?: Choice;
}

/** The slowest path to a stage, its own delay, and the slowest path from it, if it leads anywhere. */
interface Times {
  readonly before: number;
  readonly delay: number;
  after?: number;
}

/** The different signals that reach one input. */
interface Selector {
  readonly sources: Set<string>;
  width: number;
}

/**
 * Times a binding with its real multiplexers. As in static timing analysis, a path may enter a shared unit as one state
 * uses it and leave as another does. Units that the limits force to be shared are timed so only with `joinsLimited`.
 */
export class BindingTiming {
  /** Where the slowest path ends. */
  readonly critical: Passage | undefined;
  /** The choices that add delay to a path which misses the clock. */
  readonly late = new Map<Choice, Passage>();
  readonly #routes: Routes;
  readonly #catalogue: Catalogue;
  readonly #unitOf = new Map<Instance, BoundUnit>();
  readonly #isShared: (instance: Instance) => boolean;
  readonly #numbers = new Numbering<unknown>();
  readonly #selectors = new Map<unknown, Selector[]>();
  readonly #inputs = new Map<unknown, Stage>();
  readonly #outputs = new Map<unknown, Stage>();
  readonly #ends = new Map<Transfer, { readonly feeders: readonly Stage[]; readonly receiver: Stage }>();
  readonly #times: ReadonlyMap<Stage, Times>;
  readonly #logicDelays = new Map<BoundUnit, { delay: number; outputDelay: number }>();

  constructor(
    binding: Binding,
    private readonly transfers: Transfers,
    private readonly joinsLimited = false,
  ) {
    const { library, timelines } = transfers;
    const units = boundUnits(binding, library);
    this.#routes = new Routes(binding);
    this.#catalogue = new Catalogue(library);
    this.#isShared = sharingIn(units, timelines);
    for (const unit of units) for (const instance of unit.instances) this.#unitOf.set(instance, unit);
    for (const transfer of transfers.all) if (!this.#routes.isInPlace(transfer)) this.#connect(transfer);

    this.#times = timeAll([...this.#inputs.values(), ...this.#outputs.values()]);
    for (const [stage, { before, delay, after }] of this.#times) {
      const time = before + delay + (after ?? 0);
      const passage = (): Passage => ({ what: stage.what(), location: stage.location, time });
      if (after === undefined && time > (this.critical?.time ?? 0)) this.critical = passage();
      if (stage.choice && delay > 0 && !library.fits(time)) this.late.set(stage.choice, passage());
    }
  }

  /** The nanoseconds by which a transfer could be slower, and its paths still meet the clock. */
  slackOf(transfer: Transfer): number {
    const ends = this.#ends.get(transfer);
    if (!ends) return Infinity;
    const timesOf = (stage: Stage): Times => present(this.#times.get(stage));
    const { delay, after = 0 } = timesOf(ends.receiver);
    const ready = maximum(ends.feeders.map(timesOf), (feeder) => feeder.before + feeder.delay);
    return this.transfers.library.budget - ready - delay - after;
  }

  #connect(transfer: Transfer): void {
    const { state, operand, receiver, position, location } = transfer;
    const direction = busDirection(this.transfers, this.#routes, transfer);
    const bus = direction && this.#routes.busFor(direction, state, operand);
    const register = isRegister(receiver) ? this.#routes.registerOf(receiver) : undefined;
    const port = this.#routes.portFor("write", state, register);
    const stagesOf = (drivers: readonly Driver[]): Stage[] =>
      drivers.flatMap((driver) => this.#outputOf(driver, state, location));

    let nets = transfer.signals.map((signal) => this.#netOf(signal, state));
    let feeders = stagesOf(transfer.signals.flatMap(({ drivers }) => drivers));
    const pass = (stage: Stage, hardware: unknown, input: number): void => {
      const selector = (getOrInsert(this.#selectors, hardware, () => [])[input] ??= { sources: new Set(), width: 0 });
      selector.width = Math.max(selector.width, operand.width);
      for (const net of nets) selector.sources.add(net);
      for (const feeder of feeders) stage.feeders.add(feeder);
      this.#ends.set(transfer, { feeders: [...feeders], receiver: stage });
      [nets, feeders] = [[`${this.#numbers.of(hardware)}`], [stage]];
    };
    if (bus)
      pass(
        this.#multiplexer(bus, () => `a ${bus.direction} bus`, location, 0, bus),
        bus,
        0,
      );
    feeders.push(...stagesOf(transfer.conditions));
    if (isInstance(receiver)) return pass(this.#inputOf(receiver), this.#unitOf.get(receiver) ?? receiver, position);

    const hardware = port ?? register ?? receiver;
    const choice = port ?? (register && register.values.length > 1 ? register : undefined);
    const what = (): string => (port ? "a register file" : `the register of ${register ? "%" : ""}${receiver.name}`);
    pass(this.#multiplexer(hardware, what, location, this.transfers.library.target.loadDelay, choice), hardware, 0);
  }

  #netOf({ shape, origin }: Wires, state: State): string {
    if (!origin) return `${shape}`;
    const register = isStored(origin) ? this.#routes.registerOf(origin) : undefined;
    const hardware = isStored(origin)
      ? (this.#routes.portFor("read", state, register) ?? register)
      : this.#unitOf.get(origin);
    return `${shape} ${this.#numbers.of(hardware ?? origin)}`;
  }

  #multiplexer(hardware: unknown, what: () => string, location: Location, paid: number, choice?: Choice): Stage {
    const delay = (): number => Math.max(0, this.#selectionDelay(hardware) - paid);
    return getOrInsert(this.#inputs, hardware, () => ({ what, location, feeders: new Set<Stage>(), delay, choice }));
  }

  #selectionDelay(hardware: unknown): number {
    const selectors = Object.values(this.#selectors.get(hardware) ?? []);
    return maximum(selectors, ({ sources, width }) => this.#catalogue.multiplexerDelay(sources.size, width));
  }

  /** An instance's multiplexers and its logic, up to its result or its first register. */
  #inputOf(instance: Instance): Stage {
    const { operation, latency } = instance;
    const unit = this.#unitOf.get(instance);
    const isShared = this.#isShared(instance);
    const isChosen = isShared && unit?.resource.limit === Infinity;
    const isJoined = isChosen || (isShared && this.joinsLimited);
    const hardware = isJoined ? unit : instance;
    const selection = getOrInsert(this.#inputs, hardware, () => ({
      what: () => (unit && isJoined ? unitName(unit) : describeOperation(operation)),
      location: operation.location,
      feeders: new Set<Stage>(),
      delay: () => (unit && (isShared || latency > 0) ? this.#selectionDelay(unit) : 0),
    }));
    getOrInsert(this.#outputs, instance, () => ({
      what: () => `${describeOperation(operation)}${unit && isShared ? ` on ${unitName(unit)}` : ""}`,
      location: operation.location,
      feeders: new Set([selection]),
      delay: () => this.#delaysOf(instance).delay,
      choice: isChosen ? unit : undefined,
    }));
    return selection;
  }

  #outputOf(driver: Driver, state: State, location: Location): Stage | [] {
    if (isStored(driver)) {
      const register = this.#routes.registerOf(driver);
      const [port, words] = [this.#routes.portFor("read", state, register), register?.file?.registers.length ?? 0];
      const delay = (): number => this.#catalogue.multiplexerDelay(words, driver.width);
      const what = (): string => "a register file";
      const create = (): Stage => ({ what, location, feeders: new Set(), delay, choice: port });
      return port ? getOrInsert(this.#outputs, `${this.#numbers.of(port)} ${driver.width}`, create) : [];
    }
    this.#inputOf(driver);
    const logic = present(this.#outputs.get(driver));
    if (driver.latency === 0) return logic;
    const delay = (): number => this.#delaysOf(driver).outputDelay;
    return getOrInsert(this.#outputs, logic, () => {
      const isSlowed = delay() > this.transfers.library.timing(driver.source).outputDelay;
      return { ...logic, feeders: new Set<Stage>(), delay, choice: isSlowed ? logic.choice : undefined };
    });
  }

  /** A limited unit is timed at its widest already. Any other is as slow as the widest that shares it. */
  #delaysOf(instance: Instance): { delay: number; outputDelay: number } {
    const unit = this.#unitOf.get(instance);
    if (unit?.resource.limit !== Infinity) return this.#catalogue.logicDelays([instance]);
    return getOrInsert(this.#logicDelays, unit, () => this.#catalogue.logicDelays(unit.instances, unit.kind));
  }
}

/** The stages must form no loop. */
function timeAll(stages: readonly Stage[]): Map<Stage, Times> {
  const successors = (stage: Stage | "ends"): readonly Stage[] => (stage === "ends" ? stages : [...stage.feeders]);
  const lastFirst = reversePostorder({ entry: "ends", successors }).filter((stage) => stage !== "ends");
  const times = new Map<Stage, Times>();
  const feedersOf = ({ feeders }: Stage): Times[] => [...feeders].map((feeder) => present(times.get(feeder)));
  for (const stage of lastFirst.toReversed()) {
    times.set(stage, {
      before: maximum(feedersOf(stage), ({ before, delay }) => before + delay),
      delay: stage.delay(),
    });
  }
  for (const stage of lastFirst) {
    const { delay, after = 0 } = present(times.get(stage));
    for (const feeder of feedersOf(stage)) feeder.after = Math.max(feeder.after ?? 0, delay + after);
  }
  return times;
}
