import {
  getOrInsert,
  picketBefore,
  present,
  type Controller,
  type ControlState,
  type Location,
  type Netlist,
  type Operand,
  type Phase,
  type Register,
} from "@wavestep/ir";
import { Transcript } from "../calls.js";
import { Actions } from "./actions.js";
import { ClockEdge } from "./clock-edge.js";
import { Nets } from "./nets.js";
import { powerUp, type RamWords } from "./ram.js";
import { Sequence } from "./sequence.js";
import { Settling } from "./settling.js";
import { runSteps, type Step } from "./steps.js";
import { low, type Wire } from "./wire.js";

/** What happens in one picket, under one combination of controller states. */
interface Cycle {
  readonly steps: readonly Step[];
  /** What each output pin carried, by its place in the netlist. */
  readonly samples: readonly Wire[];
  /** The states that it may change. */
  readonly moving: readonly Wire[];
  readonly successors: Successors;
}

/** The cycles that have followed one, with a level for each state that it may change. */
interface Successors {
  readonly byState: Map<number, Successors>;
  cycle: Cycle | undefined;
}

const noSuccessors = (): Successors => ({ byState: new Map(), cycle: undefined });

/**
 * A netlist that runs, cycle-accurate at its pins. Most of a datapath is idle in any one state, so each combination of
 * controller states gets a list of steps of its own, when it is first met, with only the logic that it uses.
 */
export class Circuit {
  readonly transcript = new Transcript();
  readonly #nets: Nets;
  readonly #sequences: readonly Sequence[];
  readonly #actions: Actions;
  readonly #wordsOf: (contents: Operand) => RamWords;
  readonly #clearable: readonly Register[];
  readonly #pickets: number;
  readonly #cycles = new Map<string, Cycle>();
  #last: Cycle | undefined;
  #picket = 0;

  constructor(private readonly netlist: Netlist) {
    const { cells, clocking } = netlist;
    const nets = (this.#nets = new Nets(netlist));
    this.#sequences = cells.filter((cell) => cell.kind === "controller").map((cell) => new Sequence(cell, nets));
    const rams = new Map(cells.filter((cell) => cell.kind === "ram").map((ram) => [ram, powerUp(ram)]));
    const byContents = new Map<Operand | undefined, RamWords>([...rams].map(([ram, words]) => [ram.contents, words]));
    this.#wordsOf = (contents) => present(byContents.get(contents));
    this.#actions = new Actions(netlist, nets, rams, this.transcript);
    this.#clearable = cells.filter((cell) => cell.kind === "register").filter(({ clear }) => clear);
    this.#pickets = clocking?.pickets ?? 1;
    this.reset();
  }

  /** The source that is running. */
  get location(): Location | undefined {
    return this.#sequences.find(({ state }) => state.location)?.state.location;
  }

  /** Where the next cycle lies in the primary cycle of the phase clocks. Without them, it is always 0. */
  get picket(): number {
    return this.#picket;
  }

  drive(net: Operand, bits: bigint): void {
    present(this.#nets.of(net).source).bits = bits;
  }

  /** What a register or an input pin holds. */
  peek(net: Operand): bigint {
    return present(this.#nets.of(net).source).bits;
  }

  stateOf(controller: Controller): ControlState {
    return present(this.#sequences.find((it) => it.controller === controller)).state;
  }

  reset(): void {
    [this.#picket, this.#last] = [0, undefined];
    for (const { wire } of this.#sequences) wire.word = 0;
    for (const cell of this.netlist.cells)
      if (cell.kind === "register" && cell.reset !== undefined) this.drive(cell.output, cell.reset);
  }

  /** What the output pin at `index` carried just before the last clock edge. */
  sample(index: number): Wire {
    return this.#last?.samples[index] ?? low;
  }

  /** Settles the logic, samples the outputs, and makes one edge of the master clock, and of any phase that has one then. */
  clock(): void {
    this.#last = this.#last ? this.#cycleAfter(this.#last) : this.#presentCycle();
    this.#clear();
    runSteps(this.#last.steps);
    this.#clear();
    this.#picket = (this.#picket + 1) % this.#pickets;
  }

  #clear(): void {
    for (const { output, clear } of this.#clearable)
      if (clear && this.peek(clear.input) === clear.level) this.drive(output, clear.bits);
  }

  #cycleAfter({ moving, successors }: Cycle): Cycle {
    for (const { word } of moving) successors = getOrInsert(successors.byState, word, noSuccessors);
    return (successors.cycle ??= this.#presentCycle());
  }

  #presentCycle(): Cycle {
    const key = `${this.#picket} ${this.#sequences.map(({ wire }) => wire.word).join()}`;
    return getOrInsert(this.#cycles, key, () => this.#compile());
  }

  #hasEdge(clock: Phase | undefined): boolean {
    return !clock || picketBefore(present(this.netlist.clocking), clock) === this.#picket;
  }

  #compile(): Cycle {
    const states = this.#sequences.map(({ output }) => output);
    const settling = new Settling(this.#cycles.size + 1, states, this.#wordsOf);
    const edge = new ClockEdge(settling);
    const samples = this.netlist.pins.map(({ direction, net }) =>
      direction === "output" ? edge.sample(this.#nets.of(net)) : low,
    );
    for (const action of this.#actions.possibleWith(settling.open)) if (this.#hasEdge(action.clock)) edge.add(action);
    const moving: Wire[] = [];
    for (const sequence of this.#sequences)
      if (this.#hasEdge(sequence.controller.clock) && sequence.advanceAt(edge)) moving.push(sequence.wire);
    return { steps: settling.steps.concat(edge.steps), samples, moving, successors: noSuccessors() };
  }
}
