import { demand, getOrInsert, present, zip, type Location, type Operand, type Signal } from "@wavestep/ir";
import type { Context, Net, Tap, Wiring } from "../lowering/context.js";
import { conditionOf } from "../lowering/expressions.js";
import { Flow, type Cell } from "../lowering/flow.js";
import { deferringStores } from "../lowering/memories.js";
import { runAll } from "../lowering/statements.js";
import { bitsOf, overlap, sliceBits, spliceBits, type Bits } from "../values/bits.js";
import { equality } from "../values/integers.js";
import { yes } from "../values/logic.js";
import type { Registers } from "./registers.js";
import type { Driver, Network } from "./network.js";
import { unknown } from "./probe.js";
import { steadyValues } from "./settling.js";
import type { Clocked } from "./shapes.js";
import type { Surveyed } from "./survey.js";

/** How an unclocked process with state is run. One that is `watchful` runs only if a signal in its list has changed. */
export type Stateful = ReadonlyMap<Surveyed, "always" | "watchful">;

/** Builds one process of the IR. An unclocked process is logic, which is built in each root that reads its signals. */
export class Root {
  readonly flow: Flow;
  readonly #samples = new Map<Signal, Cell>();
  /** Set for the one root that keeps the state of the unclocked processes. */
  #keeps: "first" | "next" | undefined;

  constructor(
    private readonly network: Network,
    private readonly stateful: Stateful,
    name: string,
    location: Location,
  ) {
    this.flow = new Flow(name, location);
  }

  buildClocked(process: Surveyed): void {
    const [{ flow }, { shape, variables }, context] = [this, process, this.#contextFor(process)];
    for (const [cell, bits] of variables) this.#set(cell, bits);
    this.#resume(process);
    if (shape.kind === "clocked") runAll(context, shape.trailing);
    flow.forgetCaches();
    flow.loop("run", [...flow.cells.keys()], () =>
      shape.kind === "clocked" ? this.#edge(process, shape, context) : runAll(context, shape.body),
    );
  }

  /** Runs the unclocked processes that have state, and drives the outputs that are not simply registers. */
  buildUnclocked(outputs: ReadonlyMap<Net, Signal>): void {
    const { flow } = this;
    const step = (keeps: "first" | "next"): void => {
      this.#keeps = keeps;
      for (const process of this.stateful.keys()) this.#evaluate(process);
      for (const [net, pin] of keeps === "next" ? outputs : []) {
        flow.builder.location = net.location;
        flow.builder.write(pin, flow.logic.word(this.#read({ net, low: 0, width: pin.width })));
      }
      flow.forgetCaches();
    };
    step("first");
    flow.loop("run", [], () => {
      flow.builder.wait("step");
      step("next");
    });
  }

  #edge(process: Surveyed, { edge, rest, reset, body, trailing }: Clocked, context: Context): void {
    const { flow, network } = this;
    const cleared = [...process.variables.keys()].filter((cell) =>
      network.stateOf(process, cell).signals.some(({ clear }) => clear),
    );
    context.wiring.wait(edge);
    for (const cell of cleared) this.#set(cell, network.stateOf(process, cell).read(flow));
    this.#prefetch([process]);
    const inactive = reset?.comesFirst ? [flow.logic.not(conditionOf(context, reset.condition))] : [];
    flow.when(flow.logic.all([...inactive, ...rest.map((it) => conditionOf(context, it))]), "edge", () =>
      deferringStores(flow, process.rams, () => runAll(context, body)),
    );
    runAll(context, trailing);
    for (const cell of flow.isReachable ? cleared : []) network.stateOf(process, cell).write(flow, flow.stored(cell));
  }

  #contextFor(process: Surveyed): Context {
    const { flow, network } = this;
    const drivers = new Map(network.driversIn(process).map(({ net, cell }) => [net, cell]));
    const wiring: Wiring = {
      read: (tap) => this.#read(tap),
      drive: ({ net }) => present(drivers.get(net), `a driver of ${net.name}`),
      drivers: () => drivers,
      romFor: (table) => network.roms.romFor(table, flow.isFlat),
      wait: () => {
        demand(
          process.shape.kind !== "unclocked",
          "a process with a sensitivity list cannot wait",
          flow.builder.location,
        );
        for (const { registers, cell, shown } of network.driversIn(process))
          registers.write(flow, flow.stored(cell), flow.cells.get(shown)?.bits);
        flow.effects.wait("step");
        flow.forgetCaches();
        this.#resume(process);
      },
    };
    return { ...network.reporting, scope: process.scope, flow, wiring, depth: 0 };
  }

  #set(cell: Cell, bits: Bits): void {
    this.flow.cells.set(cell, { type: cell.type, bits });
  }

  /** As a step begins, each driver holds what its net shows. */
  #resume(process: Surveyed): void {
    for (const { registers, cell, shown } of this.network.driversIn(process)) {
      const bits = registers.read(this.flow);
      for (const it of [cell, shown]) this.#set(it, bits);
    }
  }

  #read(tap: Tap): Bits {
    const [{ flow, network }, { net }] = [this, tap];
    demand(
      net !== network.clock?.clock.net,
      `the clock, ${net.name}, cannot also be read as data`,
      flow.builder.location,
    );
    const pin = network.inputs.get(net);
    let bits = pin ? this.#sample(net, pin) : net.initial;
    for (const driver of network.driversOf(tap)) {
      const shown = this.#shown(driver);
      for (const { low, width } of driver.spans.flatMap((span) => overlap(span, tap) ?? []))
        bits = spliceBits(bits, low, sliceBits(shown, low, width));
    }
    return sliceBits(bits, tap.low, tap.width);
  }

  /** One read of a pin serves all that it dominates within the step. */
  #sample({ name, type }: Net, pin: Signal): Bits {
    const cell = getOrInsert(this.#samples, pin, (): Cell => ({ kind: "cell", name, type, isCache: true }));
    return getOrInsert(this.flow.cells, cell, () => ({ type, bits: bitsOf(this.flow.builder.read(pin)) })).bits;
  }

  #shown({ process, registers, shown }: Driver): Bits {
    if (!this.flow.cells.has(shown)) {
      if (process.shape.kind === "unclocked") this.#evaluate(process);
      else this.#set(shown, registers.read(this.flow));
    }
    return present(this.flow.cells.get(shown)).bits;
  }

  /** Builds the logic that some processes read before any of their branches, so that those share it. */
  #prefetch(processes: readonly Surveyed[]): void {
    for (const driver of processes.flatMap((process) => this.network.sourcesOf(process)))
      if (!processes.includes(driver.process)) this.#shown(driver);
  }

  #evaluate(process: Surveyed): void {
    const { flow, network } = this;
    if (network.driversIn(process).every(({ shown }) => flow.cells.has(shown))) return;
    const [cycle, { location }] = [network.cycleThrough(process), flow.builder];
    const members = cycle.length > 0 ? cycle : [process];
    this.#prefetch(members);
    const drivers = members.flatMap((member) => network.driversIn(member));
    this.#show(drivers, cycle.length > 0 ? this.#settle(cycle, drivers) : this.#run(process));
    flow.builder.location = location;
  }

  #show(drivers: readonly Driver[], values: readonly Bits[]): void {
    for (const [{ shown }, bits] of zip(drivers, values)) this.#set(shown, bits);
  }

  /** Runs an unclocked process once, and gives what its drivers then hold. */
  #run(process: Surveyed): Bits[] {
    const [{ flow, network }, { name, shape, variables, rams, location }] = [this, process];
    const drivers = network.driversIn(process);
    demand(
      rams.length === 0 || this.#keeps !== undefined,
      `${name} has no clock and has an array in a memory, so no other process can read its outputs`,
      location,
    );
    flow.builder.location = location;
    const state = new Map<Cell, Registers>(drivers.map(({ cell, registers }) => [cell, registers]));
    for (const cell of variables.keys()) state.set(cell, network.stateOf(process, cell));
    for (const [cell, registers] of state) this.#set(cell, registers.read(flow));
    flow.when(this.#isWoken(process), "woken", () => runAll(this.#contextFor(process), shape.body));
    demand(flow.isReachable, "this process never ends, and never waits", location);
    if (this.#keeps && this.stateful.has(process))
      for (const [cell, registers] of state) registers.write(flow, flow.stored(cell));
    const values = drivers.map(({ cell }) => flow.stored(cell));
    for (const cell of state.keys()) flow.cells.delete(cell);
    return values;
  }

  #settle(cycle: readonly Surveyed[], drivers: readonly Driver[]): readonly Bits[] {
    const unknowns = drivers.map(({ net, spans }) =>
      spans.reduce(
        (bits, { low, width }) => spliceBits(bits, low, sliceBits(unknown(net.type), low, width)),
        net.initial,
      ),
    );
    const round = (values: readonly Bits[]): Bits[] => {
      this.#show(drivers, values);
      return cycle.flatMap((process) => this.#run(process));
    };
    // How often a process with state would run depends on delta cycles, which a step does not have.
    const values = cycle.some((process) => this.stateful.has(process))
      ? undefined
      : steadyValues(this.flow, unknowns, round);
    const inner = cycle
      .flatMap((process) => this.network.sourcesOf(process))
      .filter((driver) => drivers.includes(driver));
    const names = [...new Set(inner.map(({ net }) => net.name))].join(", ");
    demand(values !== undefined, `this is in a combinational loop, through ${names}`, cycle[0]?.location);
    return values;
  }

  #isWoken(process: Surveyed): Operand {
    const [{ flow, network }, { shape, reads }] = [this, process];
    if (this.stateful.get(process) !== "watchful" || shape.kind !== "unclocked") return yes;
    const changes = (shape.sensitivity === "all" ? reads : shape.sensitivity).map((tap) => {
      const [history, now] = [network.historyOf(tap), this.#read(tap)];
      if (this.#keeps) history.write(flow, spliceBits(tap.net.initial, tap.low, now));
      return equality(
        flow.logic,
        "/=",
        [now, sliceBits(history.read(flow), tap.low, tap.width)].map((bits) => flow.logic.word(bits)),
      );
    });
    return this.#keeps === "first" ? yes : flow.logic.any(changes);
  }
}
