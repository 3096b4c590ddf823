import {
  boundUnits,
  getOrInsert,
  groupBy,
  isComputation,
  isOffModule,
  isStart,
  isStream,
  namedBy,
  newValue,
  present,
  rootsOf,
  Routes,
  sharingIn,
  Threads,
  Timeline,
  UnitLibrary,
  unitName,
  type Binding,
  type BoundUnit,
  type Channel,
  type Instance,
  type Machine,
  type Memory,
  type Netlist,
  type Operand,
  type Process,
  type Storage,
  type Target,
  type Value,
} from "@wavestep/ir";
import { Barrier } from "./barrier.js";
import { Buses } from "./buses.js";
import { buildFifo, buildStreamPins, type Ends } from "./channels.js";
import { Contention } from "./contention.js";
import { Datapath } from "./datapath.js";
import { anyIssued, deliver, type Issue } from "./issue.js";
import { Phases } from "./phases.js";
import { Pins } from "./pins.js";
import type { Launch, Sequencer } from "./sequencer.js";
import { buildSignals } from "./signals.js";
import type { Site } from "./site.js";
import { Stalls } from "./stalls.js";
import { buildArrayPins, buildRam, buildReferencePins, buildVariable } from "./storage.js";
import { buildUnit } from "./unit.js";
import type { FlatControl } from "../hierarchical/index.js";
import { stageOf } from "../hierarchical/pipeline.js";
import { high, low, Wiring } from "../wiring.js";

/** Builds the hardware of a binding. */
export class Assembly implements Site {
  readonly wiring = new Wiring();
  readonly library: UnitLibrary;
  readonly routes: Routes;
  readonly buses: Buses;
  readonly threads: Threads;
  readonly phases: Phases;
  readonly stalls: Stalls;
  readonly barrier: Barrier | undefined;
  readonly #contention: Contention;
  readonly #pins: Pins;
  readonly #datapaths = new Map<Process, Datapath>();
  /** What starts each callee. */
  readonly #starts = new Map<Process, Value>();
  readonly #units: readonly BoundUnit[];
  readonly #isShared: (instance: Instance) => boolean;
  readonly #externalMemories: readonly Memory[];
  #issues = new Map<Instance, Issue>();

  constructor(
    readonly binding: Binding,
    target: Target,
    hasStepsOnPhases: boolean,
  ) {
    const { module, machines } = binding.schedule;
    this.library = new UnitLibrary(target, module);
    this.routes = new Routes(binding);
    this.buses = new Buses(this.wiring, this.routes, binding.buses ?? []);
    this.#units = boundUnits(binding, this.library);
    this.#isShared = sharingIn(
      this.#units,
      machines.map((machine) => new Timeline(machine)),
    );
    this.#externalMemories = module.storage.filter((it) => it.kind === "memory").filter((it) => it.external);
    this.#pins = new Pins(module.signature);
    this.threads = new Threads(module);
    this.#contention = new Contention(binding.schedule, this.threads, target.memory.ports);
    this.phases = new Phases(this.wiring, binding.schedule, this.threads, target.clocking, hasStepsOnPhases);
    this.stalls = new Stalls(this, binding.schedule, this.#contention);
    this.barrier = module.signature.stepping && new Barrier(this.wiring, binding.schedule);
  }

  get controls(): FlatControl[] {
    return [...this.#datapaths].flatMap(([{ name }, { sequencer }]) => {
      const { controller, states } = sequencer;
      const stages = states.flatMap((state) => {
        const stage = stageOf(state);
        return stage ? [[sequencer.isIn(state), stage] as const] : [];
      });
      return controller ? { name, controller, stages: new Map(stages) } : [];
    });
  }

  isUnshared(instance: Instance): boolean {
    const isLogic = isComputation(instance.operation) || instance.operation.opcode === "merge";
    return isLogic && instance.latency === 0 && !this.#isShared(instance);
  }

  sequencerOf(process: Process): Sequencer {
    return this.datapathOf(process).sequencer;
  }

  datapathOf(process: Process): Datapath {
    return present(this.#datapaths.get(process));
  }

  build(): Netlist {
    const { name, signature } = this.binding.schedule.module;
    this.#addMachines();
    this.#issues = new Map([...this.#datapaths.values()].flatMap((datapath) => [...datapath.build()]));
    const multiCycleParts = this.#addUnits();
    this.#addMemories();
    this.#addServers();
    this.buses.finish();
    const pins = this.#pins.all;
    return {
      form: "netlist",
      name,
      signature,
      pins,
      externalMemories: this.#externalMemories,
      multiCycleParts,
      cells: this.wiring.finish(pins),
    };
  }

  #addMachines(): void {
    const { module, machines } = this.binding.schedule;
    const roots = rootsOf(module);
    for (const machine of machines) {
      const { process } = machine;
      if (process === module.top && !this.barrier) this.#addCalledTop(machine);
      else if (roots.includes(process)) this.#datapaths.set(process, new Datapath(this, machine, { by: "power-up" }));
      else {
        const start = getOrInsert(this.#starts, process, () => newValue(`${process.name}.start`, 1));
        const reference = this.phases.referenceOf(process, start);
        const launch: Launch = reference ? { by: "reference", ...reference } : { by: "caller", start };
        this.#datapaths.set(process, new Datapath(this, machine, launch));
      }
    }
  }

  #addCalledTop(machine: Machine): void {
    const [{ signature }, { wiring }, pins] = [this.binding.schedule.module, this, this.#pins];
    const start = pins.input("ap_start", "start", 1);
    const scalars = signature.arguments.filter(({ kind }) => kind === "value");
    const inputs = scalars.map(({ name, width }) => pins.input(name, "input", width, { argument: name }));
    const datapath = new Datapath(this, machine, { by: "handshake", start }, inputs);
    this.#datapaths.set(machine.process, datapath);
    const { sequencer, result } = datapath;
    pins.output("ap_done", "done", sequencer.hasReturned);
    pins.output("ap_idle", "idle", wiring.both(sequencer.isInFirstState, wiring.not(start, "no_start"), "idle"));
    pins.output("ap_ready", "ready", sequencer.hasReturned);
    if (signature.result) pins.output("ap_return", "result", result.output);
  }

  #issuesOf(instances: readonly Instance[]): Issue[] {
    return instances.flatMap((instance) => this.#issues.get(instance) ?? []);
  }

  #addUnits(): Map<string, number> {
    const units = this.#units
      .filter(({ resource }) => !resource.memory)
      .map((unit) => ({ unit, issues: this.#issuesOf(unit.instances) }));
    return new Map(
      units.flatMap(({ unit, issues }) =>
        issues.length > 0 ? [...buildUnit(this.wiring, unitName(unit), issues)] : [],
      ),
    );
  }

  #addMemories(): void {
    const arrays = new Map<string, Issue[][]>();
    for (const [memory, ports] of groupBy(this.#units, ({ resource }) => resource.memory)) {
      const used = this.#contention.portsOf(memory, ports).map((instances) => this.#issuesOf(instances));
      const thread = ports[0]?.resource.thread ?? this.binding.schedule.module.top;
      const advances = this.wiring.both(
        this.stalls.advances(thread),
        this.barrier?.releases(thread) ?? high,
        "advances",
      );
      if (isOffModule(memory)) arrays.set(memory.argument ?? memory.name, used);
      else buildRam(this.wiring, memory, used, advances);
    }
    const given = this.binding.schedule.module.signature.arguments.filter(({ kind }) => kind === "array");
    const external = this.#externalMemories.map(({ name, width, depth }) => ({ name, width, length: depth }));
    for (const array of [...given, ...external])
      buildArrayPins(this.wiring, this.#pins, array, arrays.get(array.name) ?? []);
  }

  /** Connects the instances that take no unit: those of variables, ports, signals, calls, exchanges and prints. */
  #addServers(): void {
    const { wiring } = this;
    const { module } = this.binding.schedule;
    const { storage, signature } = module;
    const clients = groupBy(this.#issues.values(), ({ operation }) => namedBy(operation));
    for (const variable of storage.filter((it) => it.kind === "variable"))
      buildVariable(wiring, variable, clients.get(variable) ?? []);
    for (const argument of signature.arguments.filter(({ kind }) => kind === "reference")) {
      const ports = storage.filter((it) => it.kind === "port" && it.argument === argument.name);
      buildReferencePins(
        wiring,
        this.#pins,
        argument,
        ports.flatMap((port) => clients.get(port) ?? []),
      );
    }
    for (const [callee, start] of this.#starts) {
      const [users, datapath] = [clients.get(callee) ?? [], this.datapathOf(callee)];
      const calls = users.filter(({ operation }) => isStart(operation));
      wiring.connect(start, anyIssued(wiring, calls, `${callee.name}.called`));
      for (const call of calls) datapath.receive(call);
      deliver(wiring, users, datapath.result.output);
    }
    const clientsOf = (named: Storage | undefined): Issue[] => (named && clients.get(named)) ?? [];
    if (this.barrier) buildSignals(wiring, this.#pins, this.barrier, module, clientsOf);
    this.#addExchanges(clientsOf);
    for (const { operation, fires, operands } of this.#issues.values()) {
      if (operation.opcode === "print")
        wiring.add({
          kind: "printer",
          enable: fires,
          format: operation.format,
          operands,
          location: operation.location,
        });
    }
  }

  /** A design with channels gets `ap_blocked`, which is 1 while no thread can go on. */
  #addExchanges(clientsOf: (storage: Storage | undefined) => Issue[]): void {
    const [{ wiring }, { storage, signature, top }] = [this, this.binding.schedule.module];
    const channels = storage.filter((it) => it.kind === "channel");
    const ends = new Map<Channel | undefined, Ends>();
    for (const argument of signature.arguments.filter(isStream)) {
      const channel = channels.find((it) => it.argument === argument.name);
      ends.set(channel, buildStreamPins(wiring, this.#pins, argument, clientsOf(channel)));
    }
    for (const channel of channels) getOrInsert(ends, channel, () => buildFifo(wiring, channel, clientsOf(channel)));

    const isBlocked = this.stalls.finish(this.#issues.values(), (exchange) => {
      if ("callee" in exchange) return this.sequencerOf(exchange.callee).hasReturned;
      const { hasRoom, hasWord } = present(ends.get(exchange.storage));
      return exchange.opcode === "send" ? hasRoom : exchange.opcode === "receive" ? hasWord : high;
    });
    if (ends.size === 0) return;
    const stands = (thread: Process): Operand =>
      wiring.anyOf(
        [isBlocked(thread), thread === top ? low : this.sequencerOf(thread).hasReturned],
        `${thread.name}.stands`,
      );
    this.#pins.output(
      "ap_blocked",
      "blocked",
      this.threads.all.map(stands).reduce((a, b) => wiring.both(a, b, "all_stand")),
    );
  }
}
