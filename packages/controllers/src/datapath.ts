import {
  argumentsOf,
  conditionOf,
  getOrInsert,
  instancesOf,
  isComputation,
  namedBy,
  newValue,
  Numbering,
  present,
  Timeline,
  zip,
  type Binding,
  type Guard,
  type Instance,
  type Machine,
  type Merge,
  type Operand,
  type Process,
  type State,
  type UnitLibrary,
  type Value,
} from "@wavestep/ir";
import type { Issue } from "./issue.js";
import { Registers } from "./registers.js";
import { Sequencer } from "./sequencer.js";
import { high, type OpenRegister, type Wiring } from "./wiring.js";

/** What the machines of one design share. */
export interface Site {
  readonly wiring: Wiring;
  readonly binding: Binding;
  readonly library: UnitLibrary;
  /** Whether an instance is plain logic with no multiplexers before it. */
  isUnshared(instance: Instance): boolean;
  datapathOf(process: Process): Datapath;
}

/** The hardware that is one machine's own: its controller, its registers and its unshared logic. */
export class Datapath {
  readonly sequencer: Sequencer;
  readonly result: OpenRegister;
  readonly #timeline: Timeline;
  readonly #registers: Registers;
  /** The nets that shared hardware must drive. */
  readonly #awaited = new Map<Instance, Value>();
  readonly #servers = new Numbering<unknown>();
  readonly #activity = new Map<Instance, Operand[][]>();

  /** The top gets its `arguments` on pins. A callee has none, and its callers load its registers. */
  constructor(
    private readonly site: Site,
    private readonly machine: Machine,
    start: Operand,
    pins?: readonly Operand[],
  ) {
    const { wiring, binding } = site;
    const { process, parameters } = machine;
    this.#timeline = new Timeline(machine);
    this.#registers = new Registers(wiring, binding, this.#timeline, pins ? zip(parameters, pins) : [], (instance) =>
      this.#outletOf(instance),
    );
    this.sequencer = new Sequencer(
      wiring,
      machine,
      pins !== undefined,
      start,
      (callee) => site.datapathOf(callee).sequencer,
    );
    this.result = wiring.register(`${process.name}.result`, process.resultWidth ?? 1);
    const outputs = new Map<string, Value>();
    for (const instance of instancesOf(machine).filter((it) => !site.isUnshared(it))) {
      const { result } = instance.operation;
      if (!result) continue;
      const key = `${this.#outletOf(instance)} ${result.width}`;
      this.#awaited.set(
        instance,
        getOrInsert(outputs, key, () => newValue(result.name, result.width)),
      );
    }
    for (const [instance, net] of this.#awaited) this.#registers.results.set(instance, net);
  }

  /** Loads the parameters for a call. */
  receive({ select, operands }: Issue): void {
    for (const [parameter, data] of zip(this.machine.parameters, operands))
      this.#registers.pass(parameter, select, data);
  }

  /** Builds every state. Gives the instances that need shared hardware, in order. */
  build(): Map<Instance, Issue> {
    const { wiring } = this.site;
    const issues = new Map<Instance, Issue>();
    for (const state of this.machine.states) {
      const active = this.sequencer.active(state);
      for (const { instance, age } of [
        ...this.#timeline.underway(state),
        ...state.instances.map((it) => this.#timeline.issueOf(it)),
      ]) {
        (this.#activityOf(instance)[age] ??= []).push(active);
      }
      for (const instance of state.instances) {
        const issue = this.#buildInstance(state, instance);
        if (issue) issues.set(instance, issue);
      }
      wiring.location = undefined;
      const taken = this.sequencer.connect(state, (guard) => this.#signalOf(state, guard));
      this.#registers.leave(state, active, taken);
      for (const [transition, select] of taken) {
        const value = transition.kind === "return" ? transition.value : undefined;
        if (value) this.result.arms.push({ select, data: this.#registers.read(state, value) });
      }
    }
    return issues;
  }

  #buildInstance(state: State, instance: Instance): Issue | undefined {
    const { wiring, library } = this.site;
    const { operation, source, guard } = instance;
    wiring.location = operation.location;
    const operands = argumentsOf(operation).map((operand) => this.#registers.read(state, operand));
    if (operation.opcode === "merge") {
      this.#registers.results.set(instance, this.#merge(state, operation, operands));
      return undefined;
    }
    if (isComputation(operation) && this.site.isUnshared(instance)) {
      const { opcode, result } = operation;
      const [first, second] = operands;
      const net =
        first && !second
          ? wiring.resize(first, result.width, opcode === "sext", result.name)
          : wiring.compute(opcode, operands, result.name);
      this.#registers.results.set(instance, net);
      return undefined;
    }
    const [name, condition = high] = [`issue.${operation.opcode}`, conditionOf(operation)];
    const issued = wiring.both(this.sequencer.active(state), this.#signalOf(state, guard), name);
    const select = wiring.both(issued, this.#registers.read(state, condition), name);
    const timing = library.timing(source);
    return {
      operation,
      timing,
      select,
      operands,
      result: this.#awaited.get(instance),
      activity: this.#activityOf(instance),
    };
  }

  /** A unit has one output for each of its functions, and a callee has one. */
  #outletOf(instance: Instance): string {
    const { source, latency } = instance;
    const { resource, structure } = this.site.library.timing(source);
    return [
      this.#servers.of(resource ?? namedBy(source)),
      this.site.binding.units.get(instance),
      source.opcode,
      structure,
      latency,
    ].join();
  }

  #activityOf(instance: Instance): Operand[][] {
    return getOrInsert(this.#activity, instance, () => []);
  }

  #merge(state: State, { guards, result }: Merge, operands: readonly Operand[]): Operand {
    const { wiring } = this.site;
    const signals = guards.map((guard) => this.#signalOf(state, guard));
    const [[only, another], [first, second]] = [signals, operands];
    if (only && !another) return wiring.select(only, present(first), present(second), result.name);
    let remaining: Operand = high;
    const arms = operands.map((data, index) => {
      const holds = signals[index] ?? high;
      const select = wiring.both(remaining, holds, `${result.name}.select`);
      remaining = wiring.both(remaining, wiring.not(holds), `${result.name}.else`);
      return { select, data };
    });
    return wiring.choose(arms, result.width, result.name);
  }

  #signalOf(state: State, guard: Guard): Operand {
    const { wiring } = this.site;
    const products = guard.map((term) =>
      term.reduce<Operand>((signal, { condition, holds }) => {
        const net = this.#registers.read(state, condition);
        return wiring.both(signal, holds ? net : wiring.not(net), "guard");
      }, high),
    );
    return products.reduce((sum, product) => wiring.compute("or", [sum, product], "guard"));
  }
}
