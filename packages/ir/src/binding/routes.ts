import { getOrInsert } from "../collections.js";
import { decisionsOf, inputsOf, type Machine, type State } from "../schedule/schedule.js";
import type { Timeline } from "../schedule/timeline.js";
import { isValue, type Operand, type Value } from "../values.js";
import type { Binding, Bus, FilePort, RegisterFile } from "./binding.js";
import { isInstance, isRegister, type Transfer, type Transfers } from "./transfers.js";

/** One register of one machine. */
export interface BoundRegister {
  readonly machine: Machine;
  readonly index: number;
  readonly values: Value[];
  readonly file: RegisterFile | undefined;
}

/** Looks up the registers, buses and ports of register files that a binding sends each value through. */
export class Routes {
  readonly registers: BoundRegister[] = [];
  readonly #registerOf = new Map<Operand, BoundRegister>();
  readonly #buses = new Map<State, Bus[]>();

  constructor({ registers, buses = [], registerFiles = [] }: Binding) {
    for (const [machine, numbers] of registers) {
      const files = registerFiles.filter((file) => file.machine === machine);
      const byIndex = new Map<number, BoundRegister>();
      for (const [value, index] of numbers) {
        const register = getOrInsert(byIndex, index, () => {
          return { machine, index, values: [], file: files.find((file) => file.registers.includes(index)) };
        });
        register.values.push(value);
        this.#registerOf.set(value, register);
      }
      this.registers.push(...byIndex.values());
    }
    for (const bus of buses)
      for (const state of bus.carries.keys()) getOrInsert(this.#buses, state, () => []).push(bus);
  }

  /** A constant and an argument of the top have none. */
  registerOf(operand: Operand): BoundRegister | undefined {
    return this.#registerOf.get(operand);
  }

  busFor(direction: Bus["direction"], state: State, operand: Operand): Bus | undefined {
    return this.#buses.get(state)?.find((bus) => bus.direction === direction && bus.carries.get(state) === operand);
  }

  portFor(direction: Bus["direction"], state: State, register: BoundRegister | undefined): FilePort | undefined {
    const ports = register?.file?.[direction === "read" ? "readPorts" : "writePorts"];
    return ports?.find((port) => port.get(state) === register?.index);
  }

  /** Whether a transfer only moves a value within its register, and so needs no hardware. */
  isInPlace({ receiver, signals }: Transfer): boolean {
    const register = isRegister(receiver) ? this.registerOf(receiver) : undefined;
    const isThere = (operand: Operand): boolean => register !== undefined && this.registerOf(operand) === register;
    return signals.every(({ isPlain, origin }) => isPlain && origin && isRegister(origin) && isThere(origin));
  }
}

/** The kind of bus that may carry a transfer. Operands of glue logic, and a call's, always have wires of their own. */
export function busDirection({ library }: Transfers, routes: Routes, transfer: Transfer): Bus["direction"] | undefined {
  const { receiver, machine } = transfer;
  if (isInstance(receiver)) return library.timing(receiver.source).resource && "read";
  const isOwn = isRegister(receiver) && routes.registerOf(receiver)?.machine === machine;
  return isOwn && !routes.isInPlace(transfer) ? "write" : undefined;
}

/** The registers that a state reads, and those that it may load. */
export interface Accesses {
  readonly reads: Set<BoundRegister>;
  readonly writes: Set<BoundRegister>;
}

export function registerAccesses(transfers: Transfers, routes: Routes): Map<State, Accesses> {
  const accesses = new Map<State, Accesses>();
  const at = (state: State): Accesses => getOrInsert(accesses, state, () => ({ reads: new Set(), writes: new Set() }));
  const timelines = new Map(transfers.timelines.map((timeline) => [timeline.machine, timeline]));
  const read = (timeline: Timeline | undefined, state: State, operand: Operand): void => {
    const register = isValue(operand) && timeline?.whereabouts(state, operand).settled && routes.registerOf(operand);
    if (register) at(state).reads.add(register);
  };
  for (const timeline of transfers.timelines) {
    for (const state of timeline.machine.states) {
      for (const operand of [...state.instances.flatMap(inputsOf), ...decisionsOf(state)])
        read(timeline, state, operand);
    }
  }
  for (const transfer of transfers.all) {
    const { receiver, machine, state, operand } = transfer;
    const register = isRegister(receiver) && !routes.isInPlace(transfer) && routes.registerOf(receiver);
    if (!register) continue;
    at(state).writes.add(register);
    read(timelines.get(machine), state, operand);
  }
  return accesses;
}
