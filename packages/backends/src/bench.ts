import {
  groupBy,
  type Argument,
  type Hdl,
  type InputRole,
  type Netlist,
  type OutputRole,
  type Pin,
} from "@wavestep/ir";
import type { Call, Stimulus } from "@wavestep/simulator";

/** Writes the test benches of one language. */
export interface BenchWriter {
  name(hdl: Hdl): string;
  /**
   * Makes the calls, plays the memories outside the design, and checks the handshake. After each call it prints one
   * line with the cycles, the result and the arguments, in hex. It works on the falling edge.
   */
  forCalls(hdl: Hdl, calls: readonly Call[], maxCycles: number): string;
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
  return [...signature.arguments.filter(({ kind }) => kind !== "value"), ...external].map((held) => {
    const ports = groupBy(
      pins.filter(({ argument }) => argument === held.name),
      ({ port = 0 }) => port,
    );
    return { ...held, ports: [...ports.values()].map((own) => Object.fromEntries(own.map((pin) => [pin.role, pin]))) };
  });
}

export function inputPinOf({ pins }: Netlist, { name }: Argument): Pin | undefined {
  return pins.find(({ role, argument }) => role === "input" && argument === name);
}

export const complaints = {
  idle: "ap_idle is low between calls",
  pulses: "ap_ready and ap_done are not single pulses",
  endless: (cycles: number): string => `the call did not end within ${cycles} cycles`,
};

export const waveformFile = "waves.vcd";
