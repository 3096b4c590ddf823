import {
  firstTwins,
  getOrInsert,
  isComputation,
  isExchange,
  isValue,
  isWiring,
  maximum,
  present,
  Routes,
  Timeline,
  UnitLibrary,
  type Binding,
  type Bus,
  type Computation,
  type FilePort,
  type Instance,
  type Merge,
  type Operand,
  type Process,
  type Schedule,
  type State,
  type Storage,
  type Target,
} from "@wavestep/ir";
import type { Component } from "./components.js";
import { allocateRegisters, newRegister } from "./registers.js";
import { allocateUnits } from "./units.js";

/** Where an operand is in a state: in a register or on a pin, at the outputs of instances, or in any of those. */
export interface Origins {
  readonly holder?: Component;
  readonly producers: readonly Instance[];
}

/** The components that a schedule needs, or that a binding has chosen. */
export class Allocation {
  readonly schedule: Schedule;
  readonly isBound: boolean;
  readonly library: UnitLibrary;
  readonly routes: Routes | undefined;
  readonly timelines: readonly Timeline[];
  readonly #timelineOf = new Map<State, Timeline>();
  readonly #holders = new Map<Process, Map<Operand, Component>>();
  readonly #servers: Map<Instance, Component>;
  /** The variables, the pins of references, and the registers for the processes' results. */
  readonly #named = new Map<object, Component>();
  readonly #buses = new Map<Bus | FilePort, Component>();

  constructor(
    design: Schedule | Binding,
    readonly target: Target,
  ) {
    const binding = design.form === "binding" ? design : undefined;
    this.schedule = design.form === "binding" ? design.schedule : design;
    this.isBound = binding !== undefined;
    this.routes = binding && new Routes(binding);
    const { module, machines } = this.schedule;
    this.library = new UnitLibrary(target, module);
    this.timelines = machines.map((machine) => new Timeline(machine));
    this.#servers = allocateUnits(this.timelines, this.library, binding);
    for (const timeline of this.timelines) {
      const { process, parameters, states } = timeline.machine;
      const holders = allocateRegisters(design, timeline, target);
      if (process === module.top) for (const it of parameters) holders.set(it, newPin(it.name, it.width));
      this.#holders.set(process, holders);
      for (const state of states) this.#timelineOf.set(state, timeline);
      const { name, resultWidth, location } = process;
      if (resultWidth) this.#named.set(process, newRegister(`${name}.result`, resultWidth, target, location));
    }
    for (const [index, bus] of binding?.buses?.entries() ?? [])
      this.#addBus(bus, `bus${index}`, [...bus.carries.values()]);
    for (const [index, file] of binding?.registerFiles?.entries() ?? []) {
      const words = this.routes?.registers.flatMap((it) => (it.file === file ? it.values : [])) ?? [];
      file.readPorts.forEach((port, number) => this.#addBus(port, `file${index}.read${number}`, words));
      file.writePorts.forEach((port, number) => this.#addBus(port, `file${index}.write${number}`, words));
    }
    for (const [instance, first] of this.timelines.flatMap((timeline) => [...firstTwins(timeline)])) {
      // Twins of glue logic read the same wires, so the controller builds one.
      const server = this.#servers.get(instance) ?? this.#servers.get(first) ?? this.#unsharedServer(instance);
      if (server) this.#servers.set(instance, server);
    }
  }

  get components(): Component[] {
    const holders = [...this.#holders.values()].flatMap((it) => [...it.values()]);
    return [...new Set([...holders, ...this.#servers.values(), ...this.#named.values(), ...this.#buses.values()])];
  }

  /** What runs an instance, or gives it its result. Wiring and prints have nothing. */
  serverOf(instance: Instance): Component | undefined {
    return this.#servers.get(instance);
  }

  holderOf(process: Process, value: Operand): Component | undefined {
    return this.#holders.get(process)?.get(value);
  }

  busOf(route: Bus | FilePort | undefined): Component | undefined {
    return route && this.#buses.get(route);
  }

  /** The port of a register file through which a state reads or loads a value. */
  portOf(direction: Bus["direction"], state: State, value: Operand): Component | undefined {
    return this.busOf(this.routes?.portFor(direction, state, this.routes.registerOf(value)));
  }

  resultOf(process: Process): Component | undefined {
    return this.#named.get(process);
  }

  originsOf(state: State, operand: Operand): Origins {
    const timeline = present(this.#timelineOf.get(state));
    const { flights, settled } = timeline.whereabouts(state, operand);
    return {
      holder: settled && isValue(operand) ? this.holderOf(timeline.machine.process, operand) : undefined,
      producers: [...flights].filter(({ next }) => !next).map(({ instance }) => instance),
    };
  }

  #addBus(route: Bus | FilePort, name: string, values: readonly Operand[]): void {
    this.#buses.set(route, {
      ...newPin(
        name,
        maximum(values, ({ width }) => width),
      ),
      kind: "bus",
    });
  }

  #isInput(storage: Storage): boolean {
    const pins = this.schedule.module.signature.arguments.filter(({ kind }) => kind === "input");
    return storage.kind === "signal" && pins.some(({ name }) => name === storage.argument);
  }

  #unsharedServer({ operation }: Instance): Component | undefined {
    if ("callee" in operation) return this.resultOf(operation.callee);
    if (isExchange(operation)) {
      const { name, width, depth, argument, location } = operation.storage;
      const create = (): Component =>
        argument === undefined ? newRegister(name, width, this.target, location, depth + 1) : newPin(name, width);
      return getOrInsert(this.#named, operation.storage, create);
    }
    if (operation.opcode === "read" || operation.opcode === "write") {
      const { kind, name, width, location } = operation.storage;
      const create = (): Component =>
        kind === "port" || this.#isInput(operation.storage)
          ? newPin(name, width)
          : newRegister(name, width, this.target, location);
      return getOrInsert(this.#named, operation.storage, create);
    }
    const isGlue = operation.opcode === "merge" || (isComputation(operation) && !isWiring(operation));
    return isGlue ? newGlue(operation, this.target) : undefined;
  }
}

function newPin(name: string, width: number): Component {
  return { kind: "pin", name, copies: 1, width, area: 0, inputs: new Map() };
}

/** An AND or an OR of n inputs has 2n + 2 transistors (Gajski et al. 1992, §3.3.2). A decoder is an OR of ANDs. */
function newGlue({ opcode, operands, result, location }: Computation | Merge, { estimates }: Target): Component {
  const common = { name: result.name, copies: 1, width: result.width, location, inputs: new Map() };
  if (opcode === "select" || opcode === "merge") return { ...common, kind: "selection", area: 0 };
  const gate = (inputs: number): number => 2 * inputs + 2;
  const cases = operands.length - 1;
  const { width } = present(operands[0]);
  const transistors = opcode === "match" ? cases * gate(width) + gate(cases) : gate(Math.max(2, width));
  return { ...common, kind: "logic", area: transistors / estimates.transistors };
}
