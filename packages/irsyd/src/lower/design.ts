import { Builder, constant, demand, getOrInsert, NameScope, newBlock, present, sum, zip } from "@wavestep/ir";
import type * as ir from "@wavestep/ir";
import {
  enclosingModules,
  expressionsOf,
  numberIn,
  operandsIf,
  processesWithin,
  type Expression,
  type Module,
  type Unit,
  type Variable,
} from "../check/program.js";
import { sameType, type Type } from "../check/types.js";
import { blank, type Value } from "../execute/values.js";
import { hintsOf } from "../hints.js";
import { messagesOn, outerName, type Interface } from "../interface.js";
import { leavesOf, scatter, unsynthesisable } from "../layout.js";
import { attributeNamed } from "../syntax/tree.js";
import type { Home, Place } from "./places.js";

/** The words of a FIFO that neither its senders nor `@depth` bound. */
const defaultDepth = 16;

/** The storage of one instance of a module or a process. */
export class Instance {
  readonly places = new Map<Variable, Place>();
  /** For each thread, its own copy of each function that is declared here. */
  readonly functions = new Map<ir.Process, Map<Module, Callee | "being lowered">>();

  constructor(
    readonly unit: Unit,
    readonly outer?: Instance,
  ) {}

  at(depth: number): Instance {
    return this.unit.depth === depth ? this : present(this.outer).at(depth);
  }
}

export interface Callee {
  readonly process: ir.Process;
  readonly instance: Instance;
  readonly result: Place;
}

export interface Fifo {
  readonly channel: ir.Channel;
  readonly type: Type;
}

/** The parts of the IR module, as they are made. */
export class Design {
  readonly storage: ir.Storage[] = [];
  readonly processes: ir.Process[] = [];
  /** The processes of a stepped design that run from power-up. */
  readonly roots: ir.Process[] = [];
  /** The thread that each flag stands for. */
  readonly services = new Map<Variable, ir.Process>();
  /** Signals, which only their update may write. */
  readonly signals = new Set<Variable>();
  /** For each event that polls, the storage that it reads. */
  readonly polled: Set<Home>[] = [];
  /** The processes that have become signals, clears and threads. */
  readonly absorbed = new Set<Unit>();
  /** The clock, and the ports that it is connected to. */
  readonly clocks = new Set<Variable | undefined>();
  /** The modules whose activation is being lowered. */
  readonly underway = new Set<Module>();
  readonly #fifos = new Map<bigint, Fifo>();
  readonly #names = new NameScope(".");

  constructor(
    readonly root: Module,
    readonly outside: Interface,
  ) {}

  newProcess(name: string, location: ir.Location, resultWidth?: number, parameters: ir.Value[] = []): Builder {
    const entry = newBlock("entry", location, parameters);
    const process = { name: this.#names.claim(name), resultWidth, blocks: [entry], location };
    this.processes.push(process);
    return new Builder(process, entry);
  }

  add<T extends ir.Storage>(storage: T): T {
    this.storage.push(storage);
    return storage;
  }

  /** Registers and memories for a type, with this value at power-up. Nil is 0. */
  allocate(name: string, type: Type, location: ir.Location, value?: Value, declared?: Variable): Place {
    const leaves = leavesOf(type, location);
    const cells = zip(leaves, scatter(value ?? blank(type), type)).map(
      ([{ suffix, width, count, isIndexed }, scalars]) => {
        const common = { name: name + suffix, width, location, attributes: declared && hintsOf(declared) };
        const words = scalars.map((scalar) => constant(scalar ?? 0n, width).bits);
        if (!isIndexed)
          return { home: this.add<ir.Variable>({ kind: "variable", ...common, initial: words[0] ?? 0n }) };
        const initial = words.slice(0, words.findLastIndex((word) => word !== 0n) + 1);
        const external = declared && attributeNamed(declared, "external") && { external: true };
        return { home: this.add<ir.Memory>({ kind: "memory", ...common, depth: count, initial, ...external }) };
      },
    );
    return { type, cells };
  }

  /** For a variable that gets its value once, at power-up. */
  allocateLasting(variable: Variable): Place {
    return this.allocate(outerName(variable), variable.type, variable.location, knownValue(variable), variable);
  }

  placeOf(variable: Variable, from: Instance, location: ir.Location): Place {
    if (this.clocks.has(variable)) unsynthesisable("a use of the clock other than as a term of an event", location);
    if (this.services.has(variable)) unsynthesisable(`this use of the thread's flag ${variable.name}`, location);
    return getOrInsert(from.at(variable.owner.depth).places, variable, () => this.allocateLasting(variable));
  }

  fifoOf(id: Expression): Fifo {
    const number = numberIn(id) ?? unsynthesisable("a channel whose number is not constant", id.location);
    return getOrInsert(this.#fifos, number, () => {
      const stream = this.outside.streams.find(({ channel }) => channel === number);
      const [first, ...others] = messagesOn(number, this.root);
      const { type, location } = stream ?? first ?? unsynthesisable("a channel that has no messages", id.location);
      const stray = others.find(
        (it) => !sameType(it.type, type) && !(it.type.kind === type.kind && fits(it.type, type)),
      );
      if (stray) unsynthesisable("a channel with messages of several types", stray.location);
      const named = enclosingModules(this.outside.top)
        .flatMap(({ variables }) => variables)
        .find((it) => attributeNamed(it, "depth") && numberIn(it.initial) === number);
      const stated = Number((named && attributeNamed(named, "depth")?.values[0]) ?? defaultDepth);
      const depth = this.#boundOn(number) ?? stated;
      demand(
        Number.isInteger(depth) && depth > 0,
        "the depth of a channel must be a whole number above 0",
        named?.location ?? location,
      );
      const width = sum(leavesOf(type, location), (leaf) => leaf.width * leaf.count);
      const name = stream?.argument.name ?? named?.name ?? `channel_${number}`;
      return {
        type,
        channel: this.add({ kind: "channel", name, width, depth, argument: stream?.argument.name, location }),
      };
    });
  }

  /** The size that senders keep a channel below. */
  #boundOn(number: bigint): number | undefined {
    const expressions = processesWithin(this.root).flatMap(({ nodes }) => nodes.flatMap(expressionsOf));
    const [first, ...others] = expressions.flatMap((it) => {
      const [size, bound] = operandsIf(it, "<");
      return bound && numberIn(operandsIf(size, "bfsz")[0]) === number ? [bound] : [];
    });
    const stray = others.find((bound) => numberIn(bound) !== numberIn(first));
    if (stray) unsynthesisable("a second bound on the size of a channel", stray.location);
    return (
      first && Number(numberIn(first) ?? unsynthesisable("a bound on a channel that is not constant", first.location))
    );
  }
}

function fits(inner: Type, outer: Type): boolean {
  if (inner.kind !== "int" || outer.kind !== "int") return false;
  return [inner.from, inner.to].every(
    (it) => (it >= outer.from && it <= outer.to) || (it <= outer.from && it >= outer.to),
  );
}

export function knownValue({ initial }: Variable): Value {
  if (!initial || initial.kind === "literal") return initial?.value;
  return unsynthesisable("an initial value at power-up that is not constant", initial.location);
}
