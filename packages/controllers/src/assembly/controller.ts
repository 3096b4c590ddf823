import {
  boundUnits,
  getOrInsert,
  groupBy,
  isComputation,
  isOffModule,
  namedBy,
  newValue,
  present,
  Routes,
  sharingIn,
  Timeline,
  UnitLibrary,
  unitName,
  type Binding,
  type BoundUnit,
  type Instance,
  type Memory,
  type Netlist,
  type Process,
  type Target,
  type Value,
} from "@wavestep/ir";
import { definePass, type PassContext } from "@wavestep/pass-manager";
import { z } from "zod";
import { Buses } from "./buses.js";
import { Datapath } from "./datapath.js";
import { anyIssued, deliver, type Issue } from "./issue.js";
import { Pins } from "./pins.js";
import type { Sequencer } from "./sequencer.js";
import type { Site } from "./site.js";
import { buildArrayPins, buildRam, buildReferencePins, buildVariable } from "./storage.js";
import { buildUnit } from "./unit.js";
import { Wiring } from "../wiring.js";

/** A finite-state machine with a datapath. It adds no cycle: a call takes as many as the states that it passes. */
export const controller = definePass({
  name: "controller",
  summary: "Builds the state machines, units, registers and multiplexers that a binding describes.",
  takes: "binding",
  leaves: "netlist",
  options: z.object({
    reset: z
      .enum(["synchronous", "asynchronous"])
      .default("synchronous")
      .describe("How ap_rst acts. It is active high."),
  }),
  run(binding, { reset }, context) {
    const netlist = new Assembly(binding, context.target).build();
    warnOfPowerUp(netlist, context);
    return { ...netlist, reset };
  },
});

/** Whether a design relies on a RAM's first contents, even if they are zeros, cannot be told from its netlist. */
function warnOfPowerUp({ cells }: Netlist, { target, warn }: PassContext): void {
  const rams = cells
    .filter((cell) => cell.kind === "ram")
    .filter(({ ports, contents }) => !contents && ports.some(({ write }) => write));
  if (target.technology.flow !== "liberty" || rams.length === 0) return;
  const names = rams.map(({ name }) => name).join(", ");
  warn(
    `the cells of ${target.name} have no value at power-up, so each word of ${names} must be written before it is read`,
    rams[0]?.location,
  );
}

class Assembly implements Site {
  readonly wiring = new Wiring();
  readonly library: UnitLibrary;
  readonly routes: Routes;
  readonly buses: Buses;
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
    const [{ module, machines }, { wiring }, pins] = [this.binding.schedule, this, this.#pins];
    const start = pins.input("ap_start", "start", 1);
    const scalars = module.signature.arguments.filter(({ kind }) => kind === "value");
    const inputs = scalars.map(({ name, width }) => pins.input(name, "input", width, { argument: name }));
    for (const machine of machines) {
      const { process } = machine;
      const called =
        process === module.top
          ? undefined
          : getOrInsert(this.#starts, process, () => newValue(`${process.name}.start`, 1));
      this.#datapaths.set(
        process,
        called ? new Datapath(this, machine, called) : new Datapath(this, machine, start, inputs),
      );
    }
    const { sequencer, result } = this.datapathOf(module.top);
    pins.output("ap_done", "done", sequencer.hasReturned);
    pins.output("ap_idle", "idle", wiring.both(sequencer.isInFirstState, wiring.not(start, "no_start"), "idle"));
    pins.output("ap_ready", "ready", sequencer.hasReturned);
    if (module.signature.result) pins.output("ap_return", "result", result.output);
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
      const used = ports.map(({ instances }) => this.#issuesOf(instances));
      if (isOffModule(memory)) arrays.set(memory.argument ?? memory.name, used);
      else buildRam(this.wiring, memory, used);
    }
    const given = this.binding.schedule.module.signature.arguments.filter(({ kind }) => kind === "array");
    const external = this.#externalMemories.map(({ name, width, depth }) => ({ name, width, length: depth }));
    for (const array of [...given, ...external])
      buildArrayPins(this.wiring, this.#pins, array, arrays.get(array.name) ?? []);
  }

  /** Connects the instances that take no unit: those of variables, ports, calls and prints. */
  #addServers(): void {
    const { wiring } = this;
    const { storage, signature } = this.binding.schedule.module;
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
      const [calls, datapath] = [clients.get(callee) ?? [], this.datapathOf(callee)];
      wiring.connect(start, anyIssued(wiring, calls, `${callee.name}.called`));
      for (const call of calls) datapath.receive(call);
      deliver(wiring, calls, datapath.result.output);
    }
    for (const { operation, select, operands } of this.#issues.values()) {
      if (operation.opcode === "print")
        wiring.add({
          kind: "printer",
          enable: select,
          format: operation.format,
          operands,
          location: operation.location,
        });
    }
  }
}
