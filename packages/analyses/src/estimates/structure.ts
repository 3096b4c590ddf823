import {
  always,
  circuitOf,
  constant,
  fold,
  getOrInsert,
  gotosOf,
  groupBy,
  isComputation,
  isConstant,
  isShift,
  isStart,
  lowBits,
  Numbering,
  OperandKeys,
  present,
  sameOperand,
  sourcesAcross,
  storedValues,
  zip,
  type Binding,
  type Bus,
  type Instance,
  type Location,
  type Operand,
  type Schedule,
  type State,
  type Target,
  type Timeline,
  type Transition,
} from "@wavestep/ir";
import { defineAnalysis } from "@wavestep/pass-manager";
import { Allocation } from "./allocation.js";
import type { Component, Signal, Transfer } from "./components.js";
import { ProductTerms, type ProductTerm } from "./product-terms.js";

export const structure = defineAnalysis({
  name: "structure",
  summary: "The components that a schedule or a binding implies, and the transfers between them.",
  run: (design: Schedule | Binding, _, { target }) => new Structure(design, target),
});

/** When and for which line of the source a transfer happens. */
interface Occasion {
  readonly state: State;
  readonly terms: readonly ProductTerm[];
  readonly location: Location;
}

/** The register-transfer structure that the three estimates measure. */
export class Structure {
  readonly allocation: Allocation;
  readonly components: readonly Component[];
  /** The transfers that bring each instance its operands. */
  readonly feeds = new Map<Instance, Transfer[]>();
  /** The transfers into registers as each state is left. */
  readonly loads = new Map<State, Transfer[]>();
  readonly #terms = new ProductTerms();
  readonly #keys = new OperandKeys();
  readonly #numbers = new Numbering<Component | Instance | string>();
  readonly #results = new Map<Instance, Signal>();

  constructor(design: Schedule | Binding, target: Target) {
    this.allocation = new Allocation(design, target);
    this.components = this.allocation.components;
    for (const timeline of this.allocation.timelines) {
      for (const state of timeline.machine.states) {
        for (const instance of state.instances) {
          // Asking in the state's order keeps the recursion through wiring shallow.
          if (instance.operation.result) this.#resultOf(state, instance);
          this.feeds.set(instance, this.#feed(state, instance));
        }
        this.loads.set(state, [...this.#keep(state, timeline), ...this.#return(state, timeline)]);
      }
    }
  }

  /** The product terms under which a state takes one of its transitions. */
  termsOf(state: State, transition: Transition): ProductTerm[] {
    const earlier = state.transitions.slice(0, state.transitions.indexOf(transition));
    return this.#terms.of(
      state,
      transition.guard,
      earlier.map(({ guard }) => guard),
    );
  }

  #feed(state: State, instance: Instance): Transfer[] {
    const { operation, guard, latency } = instance;
    const { opcode, operands, location } = operation;
    const occasion = { state, location, terms: this.#terms.of(state, guard) };
    if (isStart(operation)) {
      const { parameters } = present(this.allocation.schedule.machines.find((it) => it.process === operation.callee));
      return zip(parameters, operands).flatMap(([parameter, operand]) => {
        const register = this.allocation.holderOf(operation.callee, parameter);
        return register ? this.#connect(register, "data", operand, occasion, true) : [];
      });
    }
    const server = this.allocation.serverOf(instance);
    if (!server) return [];
    if (operation.opcode === "merge") {
      const { guards } = operation;
      return operands.map((operand, index) => {
        const terms = this.#terms.of(state, guards[index] ?? always, guards.slice(0, index));
        return this.#connect(server, "data", operand, { ...occasion, terms }, false);
      });
    }
    if (opcode === "select") {
      return operands.slice(1).map((it) => this.#connect(server, "data", it, { ...occasion, terms: [] }, false));
    }
    const isWrite = opcode === "write" || opcode === "send";
    const names = server.kind === "port" ? ["address", "data"] : isWrite ? ["data"] : ["a", "b"];
    return operands.slice(0, names.length).map((operand, index) => {
      const needsEnable = opcode === "store" || isWrite || (latency > 0 && index === 0);
      const via = server.kind === "unit" || server.kind === "port" ? this.#onBus("read", operand, occasion) : undefined;
      return this.#connect(server, present(names[index]), operand, occasion, needsEnable, via);
    });
  }

  /**
   * Loads what the next states need. Before binding, a move within a pool is taken to vanish. As in the controller, a
   * load on which the transitions agree does not wait for their conditions.
   */
  #keep(state: State, timeline: Timeline): Transfer[] {
    const { allocation } = this;
    const needs = gotosOf(state).flatMap((goto) => {
      const sourceOf = sourcesAcross(goto);
      return storedValues(allocation.schedule, timeline, goto.target).map((value) => {
        const register = present(allocation.holderOf(timeline.machine.process, value));
        const source = sourceOf(value);
        const { holder, producers } = allocation.originsOf(state, source);
        const isLoad = isConstant(source) || producers.length > 0 || (holder !== undefined && holder !== register);
        return { goto, value, register, slot: allocation.isBound ? register : value, source, producers, isLoad };
      });
    });
    return [...groupBy(needs, ({ slot }) => slot).values()].flatMap((requests) => {
      const first = present(requests[0]);
      const isAgreed = requests.every(({ isLoad, source }) => isLoad && sameOperand(source, first.source));
      return (isAgreed ? [first] : requests.filter(({ isLoad }) => isLoad)).map(
        ({ goto, value, register, source, producers }) => {
          const terms = isAgreed ? this.#terms.of(state, always) : this.termsOf(state, goto);
          const { location } = producers[0]?.operation ?? state;
          const [occasion, port] = [{ state, terms, location }, allocation.portOf("write", state, value)];
          const via = this.#onBus("write", source, occasion);
          return this.#connect(
            register,
            "data",
            source,
            occasion,
            true,
            port ? this.#connect(port, "data", source, occasion, false, via) : via,
          );
        },
      );
    });
  }

  #return(state: State, { machine }: Timeline): Transfer[] {
    const register = this.allocation.resultOf(machine.process);
    return state.transitions.flatMap((transition) => {
      if (transition.kind !== "return" || !transition.value || !register) return [];
      const { location } = this.allocation.originsOf(state, transition.value).producers[0]?.operation ?? state;
      const occasion = { state, terms: this.termsOf(state, transition), location };
      return this.#connect(register, "data", transition.value, occasion, true);
    });
  }

  /** Puts an operand on the bus that carries it in this state, if there is one. */
  #onBus(direction: Bus["direction"], operand: Operand, occasion: Occasion): Transfer | undefined {
    const bus = this.allocation.busOf(this.allocation.routes?.busFor(direction, occasion.state, operand));
    return (
      bus && this.#connect(bus, "data", operand, { ...occasion, terms: this.#terms.of(occasion.state, always) }, false)
    );
  }

  #connect(
    component: Component,
    name: string,
    operand: Operand,
    occasion: Occasion,
    needsEnable: boolean,
    via?: Transfer,
  ): Transfer {
    const signals = via ? [this.#outputOf(via.input.component, operand)] : this.#signalsOf(occasion.state, operand);
    return this.#record(component, name, { ...occasion, operand, signals, via }, needsEnable);
  }

  #record(component: Component, name: string, use: Omit<Transfer, "input">, needsEnable: boolean): Transfer {
    const input = getOrInsert(component.inputs, name, () => ({ component, name, needsEnable, transfers: [] }));
    const transfer = { ...use, input };
    input.needsEnable ||= needsEnable;
    input.transfers.push(transfer);
    return transfer;
  }

  #signalsOf(state: State, operand: Operand): Signal[] {
    const identity = this.#keys.of(operand);
    if (isConstant(operand)) return [{ net: identity, identity, drivers: [], varying: 0n, bits: operand.bits }];
    const { holder, producers } = this.allocation.originsOf(state, operand);
    const held = holder ? [this.#outputOf(holder, operand)] : [];
    const port = holder && this.allocation.portOf("read", state, operand);
    if (port) {
      this.#record(
        port,
        "data",
        { state, operand, location: state.location, terms: this.#terms.of(state, always), signals: [...held] },
        false,
      );
      held[0] = this.#outputOf(port, operand);
    }
    return [...held, ...producers.map((producer) => this.#resultOf(state, producer))];
  }

  /** Wiring moves the mask of the varying bits just as it moves the bits. */
  #varyingIn(state: State, { operation }: Instance): bigint {
    if (!isComputation(operation)) return 0n;
    const masks = operation.operands.map((operand, position) => {
      const mask = this.#signalsOf(state, operand).reduce((all, { varying }) => all | varying, 0n);
      return isShift(operation.opcode) && position === 1 && isConstant(operand)
        ? operand
        : constant(mask, operand.width);
    });
    return fold(operation.opcode, operation.result.width, masks).bits;
  }

  #outputOf(component: Component, operand: Operand): Signal {
    return {
      net: `#${this.#numbers.of(component)}/${operand.width}`,
      identity: this.#keys.of(operand),
      drivers: [component],
      varying: lowBits(operand.width),
    };
  }

  /**
   * Each circuit of a unit has an output of its own. Wiring that rearranges the same nets alike gives the same net.
   */
  #resultOf(state: State, instance: Instance): Signal {
    return getOrInsert(this.#results, instance, () => {
      const { opcode, operands, result } = instance.operation;
      const server = this.allocation.serverOf(instance);
      const output = `${server ? circuitOf(opcode) : opcode}/${result?.width}`;
      if (server) {
        const mask = opcode === "and" ? operands.find(isConstant)?.bits : undefined;
        const varying = mask ?? lowBits(result?.width ?? 0);
        const net = `#${this.#numbers.of(server)} ${output}`;
        return {
          net,
          identity: server.copies > 1 ? `#${this.#numbers.of(instance)}` : net,
          drivers: [server],
          varying,
        };
      }
      const parts = operands.flatMap((operand) => this.#signalsOf(state, operand));
      const keyOf = (field: "net" | "identity"): string =>
        `#${this.#numbers.of([output, ...parts.map((part) => part[field])].join())}`;
      const drivers = [...new Set(parts.flatMap((part) => part.drivers))];
      return { net: keyOf("net"), identity: keyOf("identity"), drivers, varying: this.#varyingIn(state, instance) };
    });
  }
}
