import {
  groupBy,
  initialWords,
  isStream,
  present,
  zip,
  type Argument,
  type InputRole,
  type Netlist,
  type OutputRole,
  type Pin,
} from "@wavestep/ir";
import {
  bitsOf,
  defaultMaxCycles,
  eachCall,
  endlessError,
  readOutputs,
  type Call,
  type Outcome,
  type RunOptions,
} from "../calls.js";
import { Queue } from "../queue.js";
import { Circuit } from "./circuit.js";
import { stallPeriod, stallsOf } from "./stalls.js";
import { Waveform } from "./waveform.js";
import { low, type Wire } from "./wire.js";

/** The pins of the handshake, of one scalar or reference, or of one port of an array. */
class PinGroup {
  readonly #pins: Partial<Record<InputRole | OutputRole, [index: number, pin: Pin]>> = {};
  readonly argument: string | undefined;

  constructor(
    private readonly circuit: Circuit,
    pins: readonly [index: number, pin: Pin][],
  ) {
    for (const entry of pins) this.#pins[entry[1].role] = entry;
    this.argument = pins[0]?.[1].argument;
  }

  drive(role: InputRole, bits: bigint): void {
    const [, pin] = this.#pins[role] ?? [];
    if (pin) this.circuit.drive(pin.net, bits);
  }

  sample(role: OutputRole): bigint {
    return this.probe(role)().bits;
  }

  /** Samples a pin without looking for it again. One that the group lacks is 0. */
  probe(role: OutputRole): () => Wire {
    const index = this.#pins[role]?.[0];
    return index === undefined ? () => low : () => this.circuit.sample(index);
  }
}

/** Calls or steps a netlist through its pins, as a test bench would, and plays the memories and streams outside it. */
export function simulateNetlist(netlist: Netlist, calls: readonly Call[], options: RunOptions): Outcome[] {
  const bench = new Bench(netlist, options);
  return eachCall(calls, (call) => (netlist.signature.stepping ? bench.step(call) : bench.call(call)));
}

class Bench {
  readonly #circuit: Circuit;
  readonly #waveform: Waveform | undefined;
  readonly #groups: readonly PinGroup[];
  readonly #handshake: PinGroup;
  readonly #contents: Map<string, bigint[]>;
  readonly #stalls: ReadonlyMap<Argument, readonly boolean[]>;

  constructor(
    private readonly netlist: Netlist,
    private readonly options: RunOptions,
  ) {
    const circuit = (this.#circuit = new Circuit(netlist));
    this.#waveform = options.onWaveform && new Waveform(netlist, circuit, options.onWaveform);
    const pins = groupBy(netlist.pins.entries(), ([, { argument, port }]) => JSON.stringify([argument, port]));
    this.#groups = [...pins.values()].map((members) => new PinGroup(circuit, members));
    this.#handshake = this.#groupOf(undefined);
    this.#contents = new Map(netlist.externalMemories?.map((memory) => [memory.name, initialWords(memory)]));
    const streams = netlist.signature.arguments.filter(isStream);
    this.#stalls = new Map(zip(streams, stallsOf(streams.length, options.stalls)));
  }

  call(call: Call): Outcome {
    const [{ signature }, contents, handshake] = [this.netlist, this.#contents, this.#handshake];
    this.#awaitPrimaryCycle();
    for (const argument of signature.arguments.filter((it) => !isStream(it)))
      contents.set(argument.name, bitsOf(call, argument));
    const served = this.#groups.flatMap((group) => {
      const words = group.argument === undefined ? undefined : contents.get(group.argument);
      return words ? [{ group, words }] : [];
    });
    const streams = [...this.#stalls].map(
      ([argument, stalls]) => new Stream(argument, this.#groupOf(argument.name), bitsOf(call, argument), stalls),
    );
    for (const { group, words } of served) group.drive("input", words[0] ?? 0n);
    handshake.drive("start", 1n);

    const [done, blocked] = [handshake.probe("done"), handshake.probe("blocked")];
    let cycles = -1;
    let isBlocked: boolean;
    do {
      cycles++;
      let isHeldUp = false;
      for (const stream of streams) isHeldUp = stream.offer(cycles) || isHeldUp;
      this.#clock(cycles);
      for (const { group, words } of served) serve(group, words);
      for (const stream of streams) stream.transfer();
      isBlocked = !isHeldUp && blocked().word === 1;
    } while (done().word === 0 && !isBlocked);

    const wordsOf = (argument: Argument): readonly bigint[] =>
      streams.find((it) => it.argument === argument)?.queue.words ?? present(contents.get(argument.name));
    return this.#outcome(readOutputs(signature, handshake.sample("result"), wordsOf, isBlocked), cycles);
  }

  /** Holds the inputs until `ap_ready`, if there is one, and samples the outputs in that cycle. */
  step(call: Call): Outcome {
    const { signature } = this.netlist;
    for (const argument of signature.arguments)
      this.#groupOf(argument.name).drive("input", bitsOf(call, argument)[0] ?? 0n);
    let cycles = 0;
    do this.#clock(++cycles);
    while (signature.stepping?.timing === "free" && this.#handshake.sample("ready") === 0n);
    return this.#outcome(
      readOutputs(signature, undefined, ({ name }) => [this.#groupOf(name).sample("output")]),
      cycles,
    );
  }

  /** Every call starts in picket 0, so that its cycles do not depend on the call before. */
  #awaitPrimaryCycle(): void {
    this.#handshake.drive("start", 0n);
    for (const group of this.#groups) group.drive("available", 0n);
    while (this.#circuit.picket !== 0) this.#clock(0);
  }

  #groupOf(argument: string | undefined): PinGroup {
    return this.#groups.find((group) => group.argument === argument) ?? new PinGroup(this.#circuit, []);
  }

  #clock(cycle: number): void {
    const { maxCycles = defaultMaxCycles } = this.options;
    if (cycle > maxCycles) {
      this.#waveform?.flush();
      throw endlessError(`${maxCycles} cycles`, this.#circuit.location);
    }
    (this.#waveform ?? this.#circuit).clock();
  }

  #outcome(outputs: Omit<Outcome, "printed">, cycles: number): Outcome {
    this.#waveform?.flush();
    return { ...outputs, printed: this.#circuit.transcript.take(), cycles };
  }
}

/** The far end of a source or a sink. */
class Stream {
  readonly queue = new Queue();

  constructor(
    readonly argument: Argument,
    private readonly pins: PinGroup,
    words: readonly bigint[],
    private readonly stalls: readonly boolean[],
  ) {
    this.queue.fill(words);
  }

  /** Drives its pins for a cycle. Gives whether it stalls. */
  offer(cycle: number): boolean {
    const [isStalled = false, { front }] = [this.stalls[cycle % stallPeriod], this.queue];
    const isAvailable = !isStalled && (this.argument.kind === "sink" || front !== undefined);
    this.pins.drive("available", BigInt(isAvailable));
    this.pins.drive("word", isAvailable ? (front ?? 0n) : 0n);
    return isStalled;
  }

  transfer(): void {
    if (this.pins.sample("enable") === 0n) return;
    if (this.argument.kind === "sink") this.queue.put(this.pins.sample("data"));
    else this.queue.take();
  }
}

function serve(group: PinGroup, words: bigint[]): void {
  if (group.sample("valid") === 1n) words[0] = group.sample("output");
  if (group.sample("enable") === 0n) return;
  const address = Number(group.sample("address"));
  group.drive("word", words[address] ?? 0n);
  if (group.sample("write") === 1n && address < words.length) words[address] = group.sample("data");
}
