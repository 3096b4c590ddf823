import { groupBy, initialWords, present, type InputRole, type Netlist, type OutputRole, type Pin } from "@wavestep/ir";
import {
  bitsOf,
  defaultMaxCycles,
  endlessError,
  readOutputs,
  type Call,
  type Outcome,
  type RunOptions,
} from "../calls.js";
import { Circuit } from "./circuit.js";
import { Waveform } from "./waveform.js";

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
    return this.circuit.sample(this.#pins[role]?.[0] ?? -1);
  }
}

/** Calls a netlist through its pins, as a test bench would, and plays the memories outside it. */
export function simulateNetlist(netlist: Netlist, calls: readonly Call[], options: RunOptions): Outcome[] {
  const { maxCycles = defaultMaxCycles } = options;
  const circuit = new Circuit(netlist);
  const waveform = options.onWaveform && new Waveform(netlist, circuit, options.onWaveform);
  const pins = groupBy(netlist.pins.entries(), ([, { argument, port }]) => JSON.stringify([argument, port]));
  const groups = [...pins.values()].map((members) => new PinGroup(circuit, members));
  const handshake = present(
    groups.find(({ argument }) => argument === undefined),
    "the handshake's pins",
  );

  const contents = new Map(netlist.externalMemories?.map((memory) => [memory.name, initialWords(memory)]));

  return calls.map((call) => {
    for (const argument of netlist.signature.arguments) contents.set(argument.name, bitsOf(call, argument));
    const served = groups.flatMap((group) => {
      const words = group.argument === undefined ? undefined : contents.get(group.argument);
      return words ? [{ group, words }] : [];
    });
    for (const { group, words } of served) group.drive("input", words[0] ?? 0n);
    handshake.drive("start", 1n);

    let cycles = -1;
    do {
      if (++cycles > maxCycles) {
        waveform?.flush();
        throw endlessError(`${maxCycles} cycles`, circuit.location);
      }
      (waveform ?? circuit).clock();
      for (const { group, words } of served) serve(group, words);
    } while (handshake.sample("done") === 0n);

    waveform?.flush();
    const outputs = readOutputs(netlist.signature, handshake.sample("result"), ({ name }) =>
      present(contents.get(name)),
    );
    return { ...outputs, printed: circuit.transcript.take(), cycles };
  });
}

function serve(group: PinGroup, words: bigint[]): void {
  if (group.sample("valid") === 1n) words[0] = group.sample("output");
  if (group.sample("enable") === 0n) return;
  const address = Number(group.sample("address"));
  group.drive("word", words[address] ?? 0n);
  if (group.sample("write") === 1n && address < words.length) words[address] = group.sample("data");
}
