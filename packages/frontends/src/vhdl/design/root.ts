import {
  demand,
  getOrInsert,
  present,
  WavestepError,
  zip,
  type Location,
  type Operand,
  type Signal,
} from "@wavestep/ir";
import type { Context, Net, Tap, Wiring } from "../lowering/context.js";
import { conditionOf } from "../lowering/expressions.js";
import { Flow, type Cell } from "../lowering/flow.js";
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
  /** The unclocked processes that are being built, from the outermost in. */
  readonly #building: Surveyed[] = [];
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
    this.#prefetch(process);
    const inactive = reset?.comesFirst ? [flow.logic.not(conditionOf(context, reset.condition))] : [];
    flow.when(flow.logic.all([...inactive, ...rest.map((it) => conditionOf(context, it))]), "edge", () =>
      runAll(context, body),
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
    return { scope: process.scope, flow, wiring, warn: network.warn, depth: 0 };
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

  /** Builds the logic that a process reads before any of its branches, so that they share it. */
  #prefetch(process: Surveyed): void {
    for (const driver of this.#sourcesOf(process)) if (driver.process !== process) this.#shown(driver);
  }

  #sourcesOf({ reads }: Surveyed): Driver[] {
    return reads.flatMap((tap) => this.network.driversOf(tap));
  }

  #evaluate(process: Surveyed): void {
    const [{ flow, network }, { shape, variables, memories }] = [this, process];
    const [drivers, { location }] = [network.driversIn(process), flow.builder];
    if (drivers.every(({ shown }) => flow.cells.has(shown))) return;
    if (this.#building.includes(process)) throw this.#loopThrough(process);
    demand(
      memories.length === 0 || this.#keeps !== undefined,
      `${process.name} has no clock and has an array in a memory, so no other process can read its outputs`,
      location,
    );
    this.#building.push(process);
    flow.builder.location = process.location;
    this.#prefetch(process);
    const state = new Map([
      ...drivers.map(({ cell, registers }): [Cell, Registers] => [cell, registers]),
      ...[...variables.keys()].map((cell): [Cell, Registers] => [cell, network.stateOf(process, cell)]),
    ]);
    const run = (): void => {
      for (const [cell, registers] of state) this.#set(cell, registers.read(flow));
      flow.when(this.#isWoken(process), "woken", () => runAll(this.#contextFor(process), shape.body));
      demand(flow.isReachable, "this process never ends, and never waits", process.location);
    };
    if (this.#sourcesOf(process).some((driver) => driver.process === process)) this.#settle(process, run);
    else run();
    for (const [cell, registers] of this.#keeps && this.stateful.has(process) ? state : [])
      registers.write(flow, flow.stored(cell));
    for (const { cell, shown } of drivers) this.#set(shown, flow.stored(cell));
    for (const cell of state.keys()) flow.cells.delete(cell);
    this.#building.pop();
    flow.builder.location = location;
  }

  #settle(process: Surveyed, run: () => void): void {
    const drivers = this.network.driversIn(process);
    const unknowns = drivers.map(({ net, spans }) =>
      spans.reduce(
        (bits, { low, width }) => spliceBits(bits, low, sliceBits(unknown(net.type), low, width)),
        net.initial,
      ),
    );
    const once = (values: readonly Bits[]): Bits[] => {
      for (const [{ shown }, bits] of zip(drivers, values)) this.#set(shown, bits);
      run();
      return drivers.map(({ cell }) => this.flow.stored(cell));
    };
    // How often a process with state would run depends on delta cycles, which a step does not have.
    if (this.stateful.has(process) || !steadyValues(this.flow, unknowns, once)) throw this.#loopThrough(process);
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

  #loopThrough(process: Surveyed): WavestepError {
    const cycle = this.#building.slice(this.#building.indexOf(process));
    const nets = cycle.flatMap(({ reads }) =>
      reads.filter((tap) => this.network.driversOf(tap).some((it) => cycle.includes(it.process))),
    );
    const names = [...new Set(nets.map(({ net }) => net.name))].join(", ");
    return new WavestepError(`this is in a combinational loop, through ${names}`, process.location);
  }
}
