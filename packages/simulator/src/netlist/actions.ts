import { getOrInsert, present, type Netlist, type Phase, type Printer, type Ram, type Register } from "@wavestep/ir";
import type { Transcript } from "../calls.js";
import { formatter } from "../printf.js";
import type { Action } from "./clock-edge.js";
import type { Net, Nets } from "./nets.js";
import type { RamWords } from "./ram.js";
import { assignment, effect } from "./steps.js";

interface ListedAction extends Action {
  readonly position: number;
  readonly clock: Phase | undefined;
}

/** What the registers, RAMs and printers of a netlist may do at a clock edge. */
export class Actions {
  readonly #ungated: ListedAction[] = [];
  readonly #gated = new Map<Net, ListedAction[]>();
  #count = 0;

  constructor(
    { cells }: Netlist,
    private readonly nets: Nets,
    rams: ReadonlyMap<Ram, RamWords>,
    transcript: Transcript,
  ) {
    for (const cell of cells) {
      if (cell.kind === "register") this.#addRegister(cell);
      if (cell.kind === "ram") this.#addRam(cell, present(rams.get(cell)));
      if (cell.kind === "printer") this.#addPrinter(cell, transcript);
    }
  }

  /** In the order of the cells, those that may be enabled while only these of the gated nets may be 1. */
  possibleWith(open: readonly Net[]): ListedAction[] {
    const found = [...this.#ungated];
    for (const net of open) for (const action of this.#gated.get(net) ?? []) found.push(action);
    return found.sort((a, b) => a.position - b.position);
  }

  #add({ enable, target, step }: Action, clock?: Phase): void {
    const list = enable.gate ? getOrInsert(this.#gated, enable, () => []) : this.#ungated;
    list.push({ enable, target, step, clock, position: this.#count++ });
  }

  #addRegister({ output, arms, clock }: Register): void {
    const target = present(this.nets.of(output).source);
    for (const { select, data } of arms) {
      const step: Action["step"] = (enable, edge) => assignment(target, enable, edge.before(this.nets.of(data)));
      this.#add({ enable: this.nets.of(select), target, step }, clock);
    }
  }

  /** Reads go first, since they give what an address held before the edge. */
  #addRam({ ports }: Ram, words: RamWords): void {
    const { nets } = this;
    for (const { address, read } of ports) {
      if (!read) continue;
      const target = present(nets.of(read.word).source);
      const step: Action["step"] = (enable, edge) => words.read(target, enable, edge.before(nets.of(address)));
      this.#add({ enable: nets.of(read.enable), target, step });
    }
    for (const { address, write } of ports) {
      if (!write) continue;
      const step: Action["step"] = (enable, edge) =>
        words.write(enable, edge.before(nets.of(address)), edge.before(nets.of(write.data)));
      this.#add({ enable: nets.of(write.enable), target: undefined, step });
    }
  }

  #addPrinter({ enable, format, operands, location }: Printer, transcript: Transcript): void {
    const widths = operands.map(({ width }) => width);
    const step: Action["step"] = (isEnabled, edge) => {
      const [text, wires] = [formatter(format, widths), operands.map((it) => edge.before(this.nets.of(it)))];
      return effect(isEnabled, () => transcript.write(text(wires.map(({ bits }) => bits)), location));
    };
    this.#add({ enable: this.nets.of(enable), target: undefined, step });
  }
}
