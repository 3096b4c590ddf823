import { demand, formatLocation, getOrInsert, present, WavestepError, type Signal } from "@wavestep/ir";
import type { ClockEdge, Reporting, Net, Tap } from "../lowering/context.js";
import type { Cell } from "../lowering/flow.js";
import { knownBits, overlap, type Span } from "../values/bits.js";
import { widthOf } from "../values/types.js";
import { onlyClock, refuseRaces, traceEdges } from "./clock.js";
import type { Roms } from "./memories.js";
import { Registers, type Clearing } from "./registers.js";
import type { Reset, Surveyed } from "./survey.js";
import { originOf, type Origin } from "./wires.js";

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
  readonly #resets = new Map<Reset, Origin>();
  readonly #state = new Map<Cell | Tap, Registers>();

  constructor(
    ports: readonly Net[],
    readonly processes: readonly Surveyed[],
    readonly roms: Roms,
    readonly reporting: Reporting,
  ) {
    const edges = traceEdges(processes, (tap) => originOf(tap, processes, reporting));
    this.clock = onlyClock(edges);
    for (const net of ports)
      if (net.pin === "input" && net !== this.clock?.clock.net && widthOf(net.type) > 0)
        this.inputs.set(net, pinFor(net));
    for (const process of processes)
      this.#byProcess.set(
        process,
        [...process.drives].map(([net, spans]) => this.#addDriver(process, net, spans)),
      );
    refuseRaces(edges, (process) => this.sourcesOf(process));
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
    const bits = reset?.values.get(holder);
    if (!reset || !bits) return undefined;
    const { tap, isInverted } = getOrInsert(this.#resets, reset, () =>
      originOf(reset.tap, this.processes, this.reporting),
    );
    const input = this.inputs.get(tap.net);
    demand(
      input?.width === 1,
      `an asynchronous reset must be a one-bit input of the top, or a copy or the inverse of one, and ${reset.tap.net.name} is not`,
      reset.location,
    );
    return { input, level: reset.level ^ BigInt(isInverted), bits };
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
