import {
  groupBy,
  isStream,
  maximum,
  present,
  zip,
  type Argument,
  type Hdl,
  type InputRole,
  type Netlist,
  type OutputRole,
  type Pin,
} from "@wavestep/ir";
import { bitsOf, stallsOf, type Call, type RunOptions, type Stimulus } from "@wavestep/simulator";

export interface BenchOptions extends Pick<RunOptions, "stalls"> {
  readonly maxCycles: number;
}

/** Writes the test benches of one language. */
export interface BenchWriter {
  name(hdl: Hdl): string;
  /**
   * Makes the calls, plays the memories outside the design, and checks the handshake. After each call it prints one
   * line with the cycles, the result and the arguments, in hex. It works on the falling edge.
   */
  forCalls(hdl: Hdl, calls: readonly Call[], options: BenchOptions): string;
  /** Takes a stepped design through its steps, and prints such a line for each. */
  forSteps(hdl: Hdl, steps: readonly Call[], options: BenchOptions): string;
  /** Resets the design before each run, and prints a line for each cycle, with the outputs in hex. */
  forCycles(hdl: Hdl, runs: readonly Stimulus[]): string;
}

/** What a test bench stores for the design: its arrays and references, and then its external memories. */
export interface Holding extends Argument {
  /** The words of an external memory at power-up. */
  readonly initial?: readonly bigint[];
  /** The pins of each port, by their roles. */
  readonly ports: readonly Partial<Record<InputRole | OutputRole, Pin>>[];
}

export function holdingsOf({ signature, externalMemories = [], pins }: Netlist): Holding[] {
  const external = externalMemories.map(({ name, width, depth, initial }) => ({
    name,
    width,
    length: depth,
    kind: "array" as const,
    signed: false,
    initial,
  }));
  return [...signature.arguments.filter(({ kind }) => kind === "array" || kind === "reference"), ...external].map(
    (held) => {
      const ports = groupBy(
        pins.filter(({ argument }) => argument === held.name),
        ({ port = 0 }) => port,
      );
      return {
        ...held,
        ports: [...ports.values()].map((own) => Object.fromEntries(own.map((pin) => [pin.role, pin]))),
      };
    },
  );
}

/** A source or a sink, with its pins. */
export interface Stream extends Argument {
  /** The most words that the bench holds for it in one call. */
  readonly capacity: number;
  /** A digit for each cycle of the period, the first cycle's last. */
  readonly stalls: string;
  readonly available: Pin;
  readonly enable: Pin;
  readonly word: Pin;
}

const sinkCapacity = 2 ** 16;

export function streamsOf({ signature, pins }: Netlist, calls: readonly Call[], seed: number | undefined): Stream[] {
  const streams = signature.arguments.filter(isStream);
  return zip(streams, stallsOf(streams.length, seed)).map(([stream, stalls]) => {
    const pinFor = (role: Pin["role"]): Pin =>
      present(pins.find((it) => it.argument === stream.name && it.role === role));
    const isSink = stream.kind === "sink";
    return {
      ...stream,
      capacity: isSink ? sinkCapacity : maximum(calls, (call) => bitsOf(call, stream).length, 1),
      stalls: stalls.map(Number).reverse().join(""),
      available: pinFor("available"),
      enable: pinFor("enable"),
      word: pinFor(isSink ? "data" : "word"),
    };
  });
}

/** What an input pin carries before the first step: 0, unless that would clear a register. */
export function restingBits({ cells }: Netlist, pin: Pin): bigint {
  return BigInt(
    cells.some((cell) => cell.kind === "register" && cell.clear?.input === pin.net && cell.clear.level === 0n),
  );
}

export function inputPinOf({ pins }: Netlist, { name }: Argument): Pin | undefined {
  return pins.find(({ role, argument }) => role === "input" && argument === name);
}

export const complaints = {
  idle: "ap_idle is low between calls",
  pulses: "ap_ready and ap_done are not single pulses",
  blocked: "all threads are blocked, so no other call can follow",
  overflow: ({ name, capacity }: Stream): string => `${name} gets more than the ${capacity} words that the bench holds`,
  endless: (cycles: number): string => `the call did not end within ${cycles} cycles`,
};

export const waveformFile = "waves.vcd";
