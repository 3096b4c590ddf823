import type { Process } from "../behaviour/module.js";
import { argumentsOf, conditionOf, isComputation, isStart, namedBy } from "../behaviour/operations.js";
import type { Storage } from "../behaviour/storage.js";
import { getOrInsert, Numbering, zip } from "../collections.js";
import { present, type Location } from "../diagnostics.js";
import { conditionsOf } from "../guard.js";
import { circuitOf } from "../opcodes.js";
import {
  gotosOf,
  guardsOf,
  sourcesAcross,
  type Instance,
  type Machine,
  type Schedule,
  type State,
} from "../schedule/schedule.js";
import { Timeline } from "../schedule/timeline.js";
import { firstTwins } from "../schedule/twins.js";
import { isWiring, type UnitLibrary } from "../target/library.js";
import { isValue, type Operand, type Value } from "../values.js";
import { storedValues } from "./binding.js";

/** What drives wires: a value in its register or on its pin, or an instance that is more than wiring. */
export type Driver = Value | Instance;

export function isStored(driver: Driver): driver is Value {
  return "kind" in driver;
}

/** Some wires. Two signals are the same wires if their shapes are equal and their origins share hardware. */
export interface Wires {
  /** Stands for the way in which the bits are picked and arranged. */
  readonly shape: number;
  /** None for a constant, or for wires from several drivers. */
  readonly origin?: Driver;
  readonly drivers: readonly Driver[];
  /** Whether it is a stored value as it stands, so that moving it within one register needs no wire. */
  readonly isPlain?: boolean;
}

/** What takes data: an instance, a value's register, a variable or a pin, or the register for a process's result. */
export type Receiver = Instance | Value | Storage | Process;

/** One operand on its way to one input, in one state. */
export interface Transfer {
  readonly machine: Machine;
  readonly state: State;
  readonly operand: Operand;
  /** More than one if the paths to the state leave the operand in different places. */
  readonly signals: readonly Wires[];
  readonly receiver: Receiver;
  /** Which of an instance's operands it is. */
  readonly position: number;
  /** What decides, within the state, whether it takes place. */
  readonly conditions: readonly Driver[];
  readonly location: Location;
}

type Occasion = Pick<Transfer, "machine" | "state" | "conditions" | "location">;

/** The register transfers of a schedule (Gajski et al. 1992, §8.2), which are the same whatever the binding. */
export class Transfers {
  readonly timelines: readonly Timeline[];
  readonly all: Transfer[] = [];
  /** The first of each instance's twins. */
  readonly twins: ReadonlyMap<Instance, Instance>;
  readonly #timelineOf = new Map<State, Timeline>();
  readonly #shapes = new Numbering<string>();
  readonly #origins = new Numbering<Driver | undefined>();
  readonly #signals = new Map<Driver, Wires>();
  /** The first instance to read each variable or to call each process: the others get the same wires. */
  readonly #firstClients = new Map<unknown, Instance>();

  constructor(
    readonly schedule: Schedule,
    readonly library: UnitLibrary,
  ) {
    this.timelines = schedule.machines.map((machine) => new Timeline(machine));
    this.twins = new Map(this.timelines.flatMap((timeline) => [...firstTwins(timeline)]));
    for (const timeline of this.timelines) {
      for (const state of timeline.machine.states) this.#timelineOf.set(state, timeline);
    }
    for (const [state, timeline] of this.#timelineOf) {
      for (const instance of state.instances) this.#feed(timeline.machine, state, instance);
      this.#leave(timeline, state);
    }
  }

  signalsOf(state: State, operand: Operand): Wires[] {
    if (!isValue(operand)) return [{ shape: this.#shapes.of(`${operand.bits}:${operand.width}`), drivers: [] }];
    const { flights, settled } = present(this.#timelineOf.get(state)).whereabouts(state, operand);
    const arriving = [...flights]
      .filter(({ next }) => !next)
      .map(({ origin, instance }) => this.#result(origin, instance));
    if (!settled) return arriving;
    const stored = (): Wires => ({
      shape: this.#shapes.of(`stored ${operand.width}`),
      origin: operand,
      drivers: [operand],
      isPlain: true,
    });
    return [getOrInsert(this.#signals, operand, stored), ...arriving];
  }

  #result(state: State, instance: Instance): Wires {
    return getOrInsert(this.#signals, instance, () => {
      const { operation, source } = instance;
      const { opcode, operands, result } = operation;
      const output = `${isComputation(operation) && isWiring(operation) ? opcode : circuitOf(opcode)} ${result?.width}`;
      if (!isComputation(operation) || !isWiring(operation)) {
        const first = (): Instance | undefined =>
          namedBy(source) ? getOrInsert(this.#firstClients, namedBy(source), () => instance) : this.twins.get(instance);
        const origin = this.library.timing(source).resource ? instance : first();
        return { shape: this.#shapes.of(output), origin, drivers: [instance] };
      }
      const parts = operands.flatMap((operand) => this.signalsOf(state, operand));
      const [origin, another] = new Set(parts.flatMap((part) => part.origin ?? []));
      const names = parts.map((part) =>
        another ? `${part.shape}@${this.#origins.of(this.#firstOf(part))}` : part.shape,
      );
      return {
        shape: this.#shapes.of(`${output}(${names.join()})`),
        origin: another ? undefined : origin,
        drivers: [...new Set(parts.flatMap(({ drivers }) => drivers))],
      };
    });
  }

  #firstOf({ origin }: Wires): Driver | undefined {
    const isUnlimited = origin && !isStored(origin) && this.library.timing(origin.source).resource?.limit === Infinity;
    return isUnlimited ? this.twins.get(origin) : origin;
  }

  #feed(machine: Machine, state: State, instance: Instance): void {
    const { operation } = instance;
    // Asking in the state's order keeps the recursion through wiring shallow.
    if (operation.result) this.#result(state, instance);
    if (operation.opcode === "print" || (isComputation(operation) && isWiring(operation))) return;
    const tested = [...guardsOf(instance).flatMap(conditionsOf), conditionOf(operation) ?? []].flat();
    const occasion = { machine, state, conditions: this.#driversOf(state, tested), location: operation.location };
    if (isStart(operation)) {
      const callee = present(this.timelines.find((it) => it.machine.process === operation.callee));
      const needed = callee.live(present(callee.machine.states[0]));
      for (const [parameter, operand] of zip(callee.machine.parameters, operation.operands)) {
        if (needed.has(parameter)) this.#add(occasion, operand, parameter);
      }
      return;
    }
    const receiver = operation.opcode === "write" || operation.opcode === "send" ? operation.storage : instance;
    for (const [position, operand] of argumentsOf(operation).entries())
      this.#add(occasion, operand, receiver, position);
  }

  #leave(timeline: Timeline, state: State): void {
    const { machine } = timeline;
    const tested = state.transitions.flatMap(({ guard }) => conditionsOf(guard));
    const occasion = { machine, state, conditions: this.#driversOf(state, tested), location: state.location };
    const loads = new Map<Value, Set<Operand>>();
    for (const goto of gotosOf(state)) {
      const sourceOf = sourcesAcross(goto);
      for (const value of storedValues(this.schedule, timeline, goto.target)) {
        const source = sourceOf(value);
        if (source === value && timeline.whereabouts(state, source).flights.size === 0) continue;
        getOrInsert(loads, value, () => new Set()).add(source);
      }
    }
    for (const [value, sources] of loads) for (const source of sources) this.#add(occasion, source, value);
    for (const transition of state.transitions) {
      if (transition.kind === "return" && transition.value) this.#add(occasion, transition.value, machine.process);
    }
  }

  #add(occasion: Occasion, operand: Operand, receiver: Receiver, position = 0): void {
    const signals = this.signalsOf(occasion.state, operand);
    if (signals.length > 0) this.all.push({ ...occasion, operand, signals, receiver, position });
  }

  #driversOf(state: State, operands: readonly Operand[]): Driver[] {
    const signals = [...new Set(operands)].flatMap((operand) => this.signalsOf(state, operand));
    return [...new Set(signals.flatMap(({ drivers }) => drivers))];
  }
}

export function isInstance(receiver: Receiver): receiver is Instance {
  return "operation" in receiver;
}

export function isRegister(receiver: Receiver): receiver is Value {
  return "kind" in receiver && receiver.kind === "value";
}
