import { demand, present, WavestepError, zip, type Argument, type Location } from "@wavestep/ir";
import {
  bitsOf,
  defaultMaxCycles,
  eachCall,
  numberOf,
  readOutputs,
  type Call,
  type Outcome,
} from "@wavestep/simulator";
import { numberIn, operandsIf, partsOf, type Variable } from "../check/program.js";
import { describeType, intervalOf, type Type } from "../check/types.js";
import type { Interface, Stream } from "../interface.js";
import { gather, leavesOf, scalarOf, scatter } from "../layout.js";
import type { Activation, Thread } from "./activation.js";
import { Engine } from "./engine.js";
import { surround } from "./run.js";
import type { Value } from "./values.js";

/** Before it is cleaned up, a design has several nodes for each cycle that it will take. */
const nodesPerCycle = 16;

/** Makes calls or steps by executing the IRSYD itself, with no part played by the lowering. */
export function drive(outside: Interface, calls: readonly Call[], maxCycles = defaultMaxCycles): Outcome[] {
  const bench = new Bench(outside, nodesPerCycle * maxCycles);
  return outside.clock ? bench.steps(calls, outside.clock) : eachCall(calls, (call) => bench.call(call));
}

class Bench {
  readonly #engine: Engine;
  readonly #scope: Activation | undefined;

  constructor(
    private readonly outside: Interface,
    maxSteps: number,
  ) {
    const onKill = ({ frame, node }: Thread): never => {
      throw new WavestepError(
        `an exit ends ${frame.unit.name} while it is still here, which hardware cannot do`,
        node.location,
      );
    };
    this.#engine = new Engine({ maxSteps, limitName: "--max-cycles", onKill });
    this.#scope = surround(this.#engine, outside.top);
  }

  /** A call is an activation of the top. */
  call(call: Call): Outcome {
    const [engine, { top, streams }] = [this.#engine, this.outside];
    const frame = engine.lifetimes.allocate(top, this.#scope, this.#scope, [], (own) =>
      this.#give(own, call, () => true),
    );
    for (const stream of streams) {
      const messages = bitsOf(call, stream.argument).map((bits) => ({
        value: unpack(bits, stream),
        type: stream.type,
      }));
      engine.channels.buffer(stream.channel).length = 0;
      for (const message of messages) engine.channels.send(stream.channel, message, 0n, false);
      if (stream.argument.kind === "sink") engine.channels.sinks.set(stream.channel, []);
    }
    engine.steps = 0;
    engine.start(engine.lifetimes.populate(frame, top));
    engine.settle(true, () => !frame.isActive);
    if (frame.isActive && !engine.stalled.some((thread) => this.#isStarved(thread))) throw engine.deadlock();
    return this.#outcome(frame, frame.isActive);
  }

  /** The clock is true for one evaluation of the events. The outputs are read once every thread has stalled again. */
  steps(calls: readonly Call[], clock: Variable): Outcome[] {
    const [engine, { top }] = [this.#engine, this.outside];
    const frame = engine.lifetimes.allocate(top, this.#scope, this.#scope, [], (own) =>
      this.#give(own, {}, ({ initial }) => !initial),
    );
    const level = frame.cellOf(clock);
    level.value = 0n;
    engine.start(engine.lifetimes.populate(frame, top));
    engine.settle(true);
    return calls.map((call) => {
      engine.steps = 0;
      this.#give(frame, call, ({ mode }) => mode === "in");
      engine.settle(false);
      level.value = 1n;
      engine.evaluateEvents();
      level.value = 0n;
      engine.settle(false);
      const outcome = this.#outcome(frame, false);
      engine.settle(true);
      return outcome;
    });
  }

  #give(frame: Activation, call: Call, isGiven: (port: Variable) => boolean): void {
    const { ports, result } = this.outside;
    for (const [port, parts] of ports) {
      if (!isGiven(port) || (port.mode === "out" && port.initial && port.owner === frame.unit)) continue;
      const scalars = parts.map((argument) => bitsOf(call, argument).reverse());
      const next = (leaf: number, type: Type): bigint => fromBits(present(scalars[leaf]?.pop()), type, port.location);
      frame.cellOf(port).value = gather(port.type, port.location, next);
    }
    if (result && !result.initial) frame.cellOf(result).value = 0n;
  }

  #outcome(frame: Activation, isBlocked: boolean): Outcome {
    const [{ signature, ports, streams, result }, { channels, transcript }] = [this.outside, this.#engine];
    const contents = new Map<Argument, bigint[]>();
    const read = (port: Variable): bigint[][] =>
      scalarsOf(frame.cellOf(port).value, port.type, port.name, port.location);
    for (const [port, parts] of ports)
      for (const [argument, scalars] of zip(parts, read(port))) contents.set(argument, scalars);
    for (const stream of streams) {
      const messages = channels.sinks.get(stream.channel) ?? channels.buffer(stream.channel);
      contents.set(
        stream.argument,
        messages.map(({ value }) => pack(value, stream)),
      );
    }
    const returned = result && !isBlocked ? read(result)[0]?.[0] : undefined;
    return {
      ...readOutputs(signature, returned, (it) => contents.get(it) ?? [], isBlocked),
      printed: transcript.take(),
    };
  }

  /** A thread that has used up a source only waits for more. */
  #isStarved({ awaited }: Thread): boolean {
    const parts = awaited?.event?.conditions.flatMap(partsOf) ?? [];
    const watched = parts.map((part) => numberIn(operandsIf(part, "rcv")[1] ?? operandsIf(part, "bfsz")[0]));
    return this.outside.streams.some(
      ({ channel, argument }) => argument.kind === "source" && watched.includes(channel),
    );
  }
}

function fromBits(bits: bigint, type: Type, location: Location): bigint {
  const [number, [low, high]] = [numberOf(bits, scalarOf(type, location)), present(intervalOf(type))];
  demand(number >= low && number <= high, `this is given ${number}, which is outside ${describeType(type)}`, location);
  return number;
}

function scalarsOf(value: Value, type: Type, name: string, location: Location): bigint[][] {
  const defined = (scalar: bigint | undefined): bigint => {
    demand(scalar !== undefined, `${name} is given nil, which hardware cannot hold`, location);
    return scalar;
  };
  return scatter(value, type).map((scalars) => scalars.map(defined));
}

/** A message's first leaf has its lowest bits. */
function pack(value: Value, { type, location, argument }: Stream): bigint {
  return zip(leavesOf(type, location), scalarsOf(value, type, argument.name, location))
    .flatMap(([{ width }, scalars]) => scalars.map((scalar) => ({ width, scalar })))
    .reduceRight((bits, { width, scalar }) => (bits << BigInt(width)) | BigInt.asUintN(width, scalar), 0n);
}

function unpack(bits: bigint, { type, location }: Stream): Value {
  const scalars = leavesOf(type, location).map(({ width, count }) => {
    const own = Array.from({ length: count }, (_, place) => bits >> BigInt(place * width));
    bits >>= BigInt(count * width);
    return own.reverse();
  });
  return gather(type, location, (leaf, scalar) => fromBits(present(scalars[leaf]?.pop()), scalar, location));
}
