import {
  Catalogue,
  conditionsOf,
  getOrInsert,
  isExchange,
  isStart,
  present,
  type Instance,
  type Operand,
  type State,
} from "@wavestep/ir";
import { sourceCount, type Component, type Input, type Transfer } from "./components.js";
import { overheadOf, type Overhead } from "./overhead.js";
import type { Structure } from "./structure.js";
import { node, type Place, type StepKind, type TimingNode } from "./timing-node.js";
import type { WireDelays } from "./wires.js";

/**
 * The paths of every state, timed as the `UnitLibrary` times them, but with the multiplexers that a binding really has.
 * The paths of different states meet only in `sharing` nodes, one at each input of a bound unit.
 */
export class TimingGraph {
  readonly ends: TimingNode[] = [];
  readonly #overhead: Overhead;
  readonly #catalogue: Catalogue;
  readonly #chained = new Map<Instance, TimingNode[]>();
  readonly #controls = new Map<State, TimingNode>();
  readonly #junctions = new Map<Input, TimingNode>();
  readonly #sources = new Map<Input, number>();

  constructor(
    private readonly structure: Structure,
    private readonly wires: WireDelays,
  ) {
    this.#catalogue = new Catalogue(structure.allocation.library);
    this.#overhead = overheadOf(structure.allocation.target);
    for (const state of structure.allocation.schedule.machines.flatMap(({ states }) => states)) {
      const place = { state, location: state.location };
      for (const instance of state.instances) this.#chained.set(instance, this.#run(state, instance));
      for (const transfer of present(structure.loads.get(state))) this.#load(transfer);
      const conditions = this.#status(
        place,
        state.transitions.flatMap(({ guard }) => conditionsOf(guard)),
      );
      const feeders = [...conditions, this.#launch(place, "state register")];
      this.#capture(place, "state register", [
        node(place, "next-state", "next-state logic", this.#overhead.logic, feeders),
      ]);
    }
  }

  /** Adds an instance. Gives the nodes that carry its result, if that comes in the same cycle. */
  #run(state: State, instance: Instance): TimingNode[] {
    const { allocation, feeds } = this.structure;
    const { operation, source } = instance;
    const place = { state, location: operation.location };
    const server = allocation.serverOf(instance);
    if (operation.opcode === "write" || operation.opcode === "send" || isStart(operation)) {
      for (const transfer of present(feeds.get(instance))) this.#load(transfer);
      return [];
    }
    const operands = (): TimingNode[] => operation.operands.flatMap((operand) => this.#read(place, operand));
    if (!server) return operation.result ? [node(place, "wire", "wiring", 0, operands())] : [];
    if (operation.opcode === "read" || isExchange(operation)) return [this.#output(place, server, server.name)];
    if (server.kind === "unit" || server.kind === "port") return this.#issue(place, instance, server);
    const guards = operation.opcode === "merge" ? this.#status(place, operation.guards.flatMap(conditionsOf)) : [];
    const kind = server.kind === "selection" ? "multiplexer" : "logic";
    const { delay } = allocation.library.timing(source);
    const glue = node(place, kind, `${operation.opcode} %${server.name}`, delay, [...operands(), ...guards]);
    return [this.#wire(server, glue)];
  }

  #issue(place: Place, instance: Instance, server: Component): TimingNode[] {
    const { allocation, feeds } = this.structure;
    const { delay, latency, isShareable, multiplexerDelay, structure } = allocation.library.timing(instance.source);
    const own = Math.max(
      delay - multiplexerDelay,
      this.#catalogue.combinationDelay(server.resource ?? "", server.width),
    );
    const allowed = isShareable ? multiplexerDelay : undefined;
    const inputs = present(feeds.get(instance)).flatMap((transfer) => this.#operand(transfer, allowed));
    const enable = (): TimingNode[] => this.#selects(place, conditionsOf(instance.guard));
    if (server.kind === "port") {
      this.ends.push(node(place, "setup", server.name, own, [...inputs, ...enable()]));
      return [];
    }
    const name = `${server.name}: ${instance.operation.opcode}`;
    if (latency === 0) return [this.#wire(server, node(place, "unit", name, own, inputs))];

    const stage = node(
      place,
      "unit",
      `${name}, ${structure === "iterative" ? "one step" : "first stage"}`,
      own,
      inputs,
    );
    // An iterative unit's register takes either the operands or the last step's result.
    const choice = structure === "iterative" ? this.#overhead.logic : 0;
    const register = `${server.name} ${structure === "multi-cycle" ? "operand" : "inner"} register`;
    this.#capture(place, register, [node(place, "multiplexer", register, choice, [stage]), ...enable()]);
    return [];
  }

  /** Before binding, an instance has the multiplexer that its scheduler allowed for. */
  #operand(transfer: Transfer, allowed: number | undefined): TimingNode[] {
    const { isBound } = this.structure.allocation;
    const { input } = transfer;
    const selected = this.#select(transfer, isBound ? this.#delayAt(transfer) : allowed);
    if (!isBound || input.component.kind !== "unit") return [selected];
    const junction = getOrInsert(this.#junctions, input, () => node(transfer, "sharing", input.name, 0, []));
    junction.feeders.push(selected);
    return [selected, junction];
  }

  /** The overhead pays for a register's multiplexer, up to the target's `loadDelay`. */
  #load(transfer: Transfer): void {
    const { input, terms } = transfer;
    const { isBound, library } = this.structure.allocation;
    const full = isBound ? this.#delayAt(transfer) : 0;
    const delay = full === undefined ? undefined : this.#overhead.logic + Math.max(0, full - library.target.loadDelay);
    const enable = this.#selects(
      transfer,
      terms.flatMap(({ conditions }) => conditions),
    );
    this.#capture(transfer, input.component.name, [this.#select(transfer, delay), ...enable]);
  }

  /** Without a delay, there is no multiplexer. */
  #select(transfer: Transfer, delay: number | undefined): TimingNode {
    const { isBound } = this.structure.allocation;
    const { input, operand, terms, via } = transfer;
    const data = via ? [this.#select(via, this.#delayAt(via))] : this.#read(transfer, operand);
    if (delay === undefined) return node(transfer, "wire", "wiring", 0, data);
    const selects = this.#selects(
      transfer,
      terms.flatMap(({ conditions }) => conditions),
    );
    const size = isBound ? `, ${this.#sourcesAt(input)} inputs` : "";
    return node(transfer, "multiplexer", `${input.component.name}.${input.name}${size}`, delay, [...data, ...selects]);
  }

  #sourcesAt(input: Input): number {
    return getOrInsert(this.#sources, input, () => sourceCount(input));
  }

  #delayAt({ input, operand }: Pick<Transfer, "input" | "operand">): number | undefined {
    const sources = this.#sourcesAt(input);
    return sources > 1 ? this.#catalogue.multiplexerDelay(sources, operand.width) : undefined;
  }

  #read(place: Place, operand: Operand): TimingNode[] {
    const { holder, producers } = this.structure.allocation.originsOf(place.state, operand);
    const name = operand.kind === "value" ? `%${operand.name}` : "";
    const held = holder
      ? [this.#output(place, holder, holder.kind === "pin" ? name : `${name} in ${holder.name}`)]
      : [];
    const input = this.structure.allocation.portOf("read", place.state, operand)?.inputs.get("data");
    if (holder && input)
      held[0] = node(place, "multiplexer", input.component.name, this.#delayAt({ input, operand }) ?? 0, [...held]);
    const arriving = producers.flatMap((producer) =>
      producer.latency === 0 ? present(this.#chained.get(producer)) : this.#arrival(place.state, producer),
    );
    return [...held, ...arriving];
  }

  /** A result from an earlier state. Of a multi-cycle path, only the part that falls in its last cycle counts. */
  #arrival(state: State, producer: Instance): TimingNode {
    const { allocation } = this.structure;
    const { opcode, location } = producer.operation;
    const { outputDelay, structure, latency } = allocation.library.timing(producer.source);
    const [place, server] = [{ state, location }, present(allocation.serverOf(producer))];
    if (server.kind === "port") return this.#wire(server, node(place, "memory", server.name, outputDelay, []));
    if (server.kind !== "unit") return this.#output(place, server, server.name);
    const isMultiCycle = structure === "multi-cycle";
    const launch = this.#launch(place, `${server.name} ${isMultiCycle ? "operand" : "inner"} register`);
    const part = isMultiCycle ? `cycle ${latency} of ${latency}` : "output";
    return this.#wire(server, node(place, "unit", `${server.name}: ${opcode}, ${part}`, outputDelay, [launch]));
  }

  /** The controller's signals. The gates that add a guard to them are part of the multiplexer that they drive. */
  #selects(place: Place, conditions: readonly Operand[]): TimingNode[] {
    const control = getOrInsert(this.#controls, place.state, () => {
      const own = { state: place.state, location: place.state.location };
      const logic = node(own, "control", "control logic", this.#overhead.logic, [this.#launch(own, "state register")]);
      return node(own, "wire", "from the controller", this.wires.control, [logic]);
    });
    return [control, ...this.#status(place, conditions)];
  }

  #status(place: Place, conditions: readonly Operand[]): TimingNode[] {
    const feeders = [...new Set(conditions)].flatMap((condition) => this.#read(place, condition));
    return feeders.length > 0 ? [node(place, "status", "status", 0, feeders)] : [];
  }

  /** A pin is taken to be driven by a register just outside. */
  #output(place: Place, holder: Component, name: string): TimingNode {
    return this.#wire(holder, this.#launch(place, name, holder.kind === "pin" ? "pin" : "register"));
  }

  #launch(place: Place, name: string, kind: StepKind = "register"): TimingNode {
    return node(place, kind, name, this.#overhead.clockToOutput, []);
  }

  #capture(place: Place, name: string, feeders: TimingNode[]): void {
    this.ends.push(node(place, "setup", name, this.#overhead.setup, feeders));
  }

  #wire(driver: Component, output: TimingNode): TimingNode {
    const delay = this.wires.from(driver);
    return delay > 0 ? node(output, "wire", `from ${driver.name}`, delay, [output]) : output;
  }
}
