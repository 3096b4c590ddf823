import { clockOf, indexWidth, levelsOf, NameScope, pinOfPhase, type Netlist } from "@wavestep/ir";
import type { Circuit } from "./circuit.js";

interface Trace {
  readonly name: string;
  readonly width: number;
  readonly read: () => bigint;
  /** An output is known only once its cycle has run, and everything else only before. */
  readonly isOutput?: boolean;
}

const [halfPeriod, pieceLength] = [5, 1 << 20];

/** Writes a circuit's pins, registers and states as a VCD file (IEEE 1364-2005, §18). A state shows as its number. */
export class Waveform {
  readonly #traces: readonly Trace[];
  #shown: readonly bigint[] = [];
  #text: string;
  #time = 0;

  constructor(
    netlist: Netlist,
    private readonly circuit: Circuit,
    private readonly write: (piece: Uint8Array) => void,
  ) {
    const [{ name, pins, cells, clocking }, clock] = [netlist, clockOf(netlist)];
    const phases = clocking?.phases.map((phase): Trace => {
      const levels = levelsOf(clocking, phase);
      return { name: pinOfPhase(phase), width: 1, read: () => BigInt(levels[circuit.picket] ?? 0) };
    });
    this.#traces = [
      ...(phases ?? []),
      ...pins.map(({ name, net, direction }, index): Trace => {
        const isOutput = direction === "output";
        return {
          name,
          width: net.width,
          isOutput,
          read: () => (isOutput ? circuit.sample(index).bits : circuit.peek(net)),
        };
      }),
      ...cells.flatMap((cell): Trace[] => {
        if (cell.kind === "register") return [{ ...cell.output, read: () => circuit.peek(cell.output) }];
        if (cell.kind !== "controller") return [];
        const numbers = new Map(cell.states.map((state, number) => [state, BigInt(number)]));
        return [
          { name: cell.name, width: indexWidth(numbers.size), read: () => numbers.get(circuit.stateOf(cell)) ?? 0n },
        ];
      }),
    ];
    const scope = new NameScope("_", [clock]);
    const word = (text: string): string => text.replace(/\W/g, "_");
    const variables = this.#traces.map(
      (trace, index) => `$var wire ${trace.width} n${index} ${scope.claim(word(trace.name))} $end`,
    );
    this.#text = [
      "$timescale 1ns $end",
      `$scope module ${word(name)} $end`,
      `$var wire 1 c ${word(clock)} $end`,
      ...variables,
      "$upscope $end",
      "$enddefinitions $end",
      "",
    ].join("\n");
  }

  /** Runs one cycle of the circuit, and records it. */
  clock(): void {
    const before = this.#traces.map(({ read }) => read());
    this.circuit.clock();
    const values = this.#traces.map(({ read, isOutput }, index) => (isOutput ? read() : (before[index] ?? 0n)));
    const changes = values.map((bits, index) => {
      if (bits === this.#shown[index]) return "";
      return this.#traces[index]?.width === 1 ? `${bits}n${index}\n` : `b${bits.toString(2)} n${index}\n`;
    });
    this.#text += `#${this.#time}\n1c\n${changes.join("")}#${this.#time + halfPeriod}\n0c\n`;
    [this.#shown, this.#time] = [values, this.#time + 2 * halfPeriod];
    if (this.#text.length > pieceLength) this.flush();
  }

  flush(): void {
    this.write(Buffer.from(this.#text));
    this.#text = "";
  }
}
