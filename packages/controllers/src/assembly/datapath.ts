import {
  argumentsOf,
  circuitOf,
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
  type Guard,
  type Instance,
  type Machine,
  type Merge,
  type Operand,
  type State,
  type Value,
} from "@wavestep/ir";
import type { Issue } from "./issue.js";
import { Registers } from "./registers.js";
import { Sequencer, type Launch } from "./sequencer.js";
import { high, type OpenRegister } from "../wiring.js";
import type { Site } from "./site.js";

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
    launch: Launch,
    pins?: readonly Operand[],
  ) {
    const { wiring } = site;
    const { process, parameters } = machine;
    this.#timeline = new Timeline(machine);
    this.#registers = new Registers(site, this.#timeline, pins ? zip(parameters, pins) : [], (instance) =>
      this.#outletOf(instance),
    );
    this.sequencer = new Sequencer(site, machine, launch);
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
  receive({ fires, operands }: Issue): void {
    for (const [parameter, data] of zip(this.machine.parameters, operands))
      this.#registers.pass(parameter, fires, data);
  }

  /** Builds every state. Gives the instances that need shared hardware, in order. */
  build(): Map<Instance, Issue> {
    const { wiring } = this.site;
    const issues = new Map<Instance, Issue>();
    for (const state of this.sequencer.states) {
      const running = this.sequencer.running(state);
      for (const { instance, age } of [
        ...this.#timeline.underway(state),
        ...state.instances.map((it) => this.#timeline.issueOf(it)),
      ]) {
        (this.#activityOf(instance)[age] ??= []).push(running);
      }
      wiring.setting = { purpose: { state: this.sequencer.isIn(state) } };
      for (const instance of state.instances) {
        const { cluster } = instance.source.attributes ?? {};
        const purpose = { ...wiring.setting.purpose, ...(typeof cluster === "number" && { cluster }) };
        const issue = wiring.within({ purpose }, () => this.#buildInstance(state, instance));
        if (issue) issues.set(instance, issue);
      }
      wiring.location = undefined;
      const taken = this.sequencer.connect(state, (guard) => this.#signalOf(state, guard));
      this.#registers.leave(state, running, taken);
      this.site.barrier?.watch(this.machine, state, taken);
      for (const [transition, select] of taken) {
        const value = transition.kind === "return" ? transition.value : undefined;
        if (value) this.result.arms.push({ select, data: this.#registers.read(state, value) });
      }
    }
    wiring.setting = {};
    this.#registers.finish((state) => this.sequencer.isIn(state));
    return issues;
  }

  #buildInstance(state: State, instance: Instance): Issue | undefined {
    const { wiring, library, buses } = this.site;
    const { operation, source, guard } = instance;
    wiring.location = operation.location;
    const timing = library.timing(source);
    const operands = argumentsOf(operation).map((operand) => {
      const net = this.#registers.read(state, operand);
      return timing.resource ? buses.carry("read", state, this.sequencer.active(state), operand, net) : net;
    });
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
    return {
      operation,
      timing,
      state,
      thread: this.site.threads.of(this.machine.process),
      select,
      fires: wiring.both(select, this.site.stalls.goesAhead(state), `fire.${operation.opcode}`),
      operands,
      result: this.#awaited.get(instance),
      activity: this.#activityOf(instance),
    };
  }

  /** A unit has one output for each of its circuits, and a callee has one. */
  #outletOf(instance: Instance): string {
    const { source, latency } = instance;
    const { resource, structure } = this.site.library.timing(source);
    const { kind, index } = this.site.binding.units.get(instance) ?? {};
    const server = resource && !resource.memory ? kind : this.#servers.of(namedBy(source));
    return [server, index, circuitOf(source.opcode), structure, latency].join();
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
