import { demand, formatLocation, getOrInsert, present, WavestepError, type Signal } from "@wavestep/ir";
import type { ClockEdge, Context, Net, Tap } from "../lowering/context.js";
import { sameTap } from "../lowering/edges.js";
import type { Cell } from "../lowering/flow.js";
import { knownBits, overlap, type Span } from "../values/bits.js";
import { widthOf } from "../values/types.js";
import { Registers, type Clearing } from "./registers.js";
import type { Surveyed } from "./survey.js";

/** The bits of a net that one process drives. */
export interface Driver {
  readonly process: Surveyed;
  readonly net: Net;
  readonly spans: readonly Span[];
  /** What the process has last assigned. */
  readonly cell: Cell;
  /** What the net shows in this step, once that is known. */
  readonly shown: Cell;
  /** For an unclocked process, they hold the last step's value, which it may leave as it is. */
  readonly registers: Registers;
}

/** Who drives what, and the storage that joins the processes. */
export class Network {
  readonly clock: ClockEdge | undefined;
  readonly inputs = new Map<Net, Signal>();
  readonly #byNet = new Map<Net, Driver[]>();
  readonly #byProcess = new Map<Surveyed, Driver[]>();
  readonly #sources = new Map<Surveyed, Driver[]>();
  readonly #state = new Map<Cell | Tap, Registers>();

  constructor(
    ports: readonly Net[],
    readonly processes: readonly Surveyed[],
    readonly warn: Context["warn"],
  ) {
    this.clock = onlyClock(processes.flatMap(({ edges }) => edges));
    for (const net of ports)
      if (net.pin === "input" && net !== this.clock?.clock.net && widthOf(net.type) > 0)
        this.inputs.set(net, pinFor(net));
    for (const process of processes)
      this.#byProcess.set(
        process,
        [...process.drives].map(([net, spans]) => this.#addDriver(process, net, spans)),
      );
  }

  get signals(): Signal[] {
    const all = [...[...this.#byNet.values()].flat().map(({ registers }) => registers), ...this.#state.values()];
    return [...this.inputs.values(), ...all.flatMap(({ signals }) => signals)];
  }

  driversOf(tap: Tap): Driver[] {
    return (this.#byNet.get(tap.net) ?? []).filter(({ spans }) => spans.some((span) => overlap(span, tap)));
  }

  driversIn(process: Surveyed): readonly Driver[] {
    return present(this.#byProcess.get(process));
  }

  /** The drivers of what a process reads. */
  sourcesOf(process: Surveyed): readonly Driver[] {
    return getOrInsert(this.#sources, process, () => process.reads.flatMap((tap) => this.driversOf(tap)));
  }

  /** The unclocked processes that both lead to this one and follow from it. There are none unless it is one of them. */
  cycleThrough(process: Surveyed): Surveyed[] {
    const upstream = this.#upstreamOf(process);
    return upstream.has(process)
      ? this.processes.filter((it) => upstream.has(it) && this.#upstreamOf(it).has(process))
      : [];
  }

  #upstreamOf(process: Surveyed): Set<Surveyed> {
    const before = (it: Surveyed): Surveyed[] =>
      this.sourcesOf(it)
        .map((driver) => driver.process)
        .filter(({ shape }) => shape.kind === "unclocked");
    const found = new Set(before(process));
    for (const member of found) for (const it of before(member)) found.add(it);
    return found;
  }

  /** Where a variable is kept between steps, if SSA values cannot do that. */
  stateOf(process: Surveyed, cell: Cell): Registers {
    const holder = { ...cell, initial: present(process.variables.get(cell)), location: process.location };
    return getOrInsert(this.#state, cell, () => new Registers(holder, undefined, this.#clearing(process, cell)));
  }

  /** What an item of a sensitivity list held in the last step. */
  historyOf(tap: Tap): Registers {
    return getOrInsert(this.#state, tap, () => new Registers({ ...tap.net, name: `${tap.net.name}.last` }, [tap]));
  }

  #clearing({ reset }: Surveyed, holder: Cell | Net): Clearing | undefined {
    const [bits, input] = [reset?.values.get(holder), reset && this.inputs.get(reset.pin)];
    return reset && bits && input && { input, level: reset.level, bits };
  }

  #addDriver(process: Surveyed, net: Net, spans: readonly Span[]): Driver {
    const { name, type, pin } = net;
    demand(pin !== "input", `${name} is an input, and cannot be assigned`, process.location);
    const [rival] = spans.flatMap((span) => this.driversOf({ net, ...span }));
    if (rival)
      throw new WavestepError(
        `${name} is also driven at ${formatLocation(rival.process.location)}, and multiple drivers cannot be synthesised`,
        process.location,
      );
    const registers = new Registers(
      net,
      spans,
      this.#clearing(process, net),
      pin && process.shape.kind !== "unclocked" ? name : undefined,
    );
    const driver: Driver = {
      process,
      net,
      spans,
      registers,
      cell: { kind: "cell", name, type },
      shown: { kind: "cell", name, type, isCache: true },
    };
    getOrInsert(this.#byNet, net, (): Driver[] => []).push(driver);
    return driver;
  }
}

export function pinFor({ name, type, initial, location }: Net): Signal {
  return { kind: "signal", name, width: widthOf(type), initial: present(knownBits(initial)), argument: name, location };
}

function onlyClock([first, ...others]: readonly ClockEdge[]): ClockEdge | undefined {
  if (!first) return undefined;
  const { net } = first.clock;
  for (const { clock, isRising, location } of others) {
    const other = `${net.name}, at ${formatLocation(first.location)}`;
    demand(
      sameTap(clock, first.clock),
      `this waits for an edge of ${clock.net.name}, but the clock is ${other}; several clocks cannot be synthesised`,
      location,
    );
    demand(
      isRising === first.isRising,
      `this waits for the other edge of ${other}; both edges cannot be synthesised`,
      location,
    );
  }
  demand(
    net.pin === "input" && net.type.kind === "scalar",
    `the clock, ${net.name}, must be a scalar input of the top`,
    first.location,
  );
  return first;
}
