import { compileFunction } from "node:vm";
import {
  combinationalOrder,
  driversOf,
  getOrInsert,
  Numbering,
  picketBefore,
  present,
  type Arm,
  type Controller,
  type ControlState,
  type Location,
  type Multiplexer,
  type Netlist,
  type Operand,
  type Phase,
  type Printer,
  type Ram,
  type Register,
} from "@wavestep/ir";
import { Transcript } from "../calls.js";
import { formatter } from "../printf.js";
import { CycleExpressions, spell, type Wiring } from "./expressions.js";
import { Gating } from "./gating.js";

type Lookup<T> = (states: readonly Operand[]) => T[];

/** The code for each combination of states that has been met, one controller to a level. */
interface CodeTree {
  readonly branches: Map<ControlState, CodeTree>;
  cycle?: () => void;
}

/**
 * A netlist compiled to JavaScript, cycle-accurate at its pins. Most of a datapath is idle in any one state, so each
 * combination of controller states gets code of its own, when it is first met, with only the logic that it uses.
 */
export class Circuit implements Wiring {
  readonly transcript = new Transcript();
  readonly drivers: Wiring["drivers"];
  readonly #slotNumbers = new Numbering<Operand>();
  readonly #slots: bigint[] = [];
  /** What each output pin carried in the last cycle, by its place in the netlist. */
  readonly #samples: bigint[];
  readonly #controllers: Controller[];
  readonly #states: ControlState[];
  readonly #rams: Map<Ram, bigint[]>;
  readonly #gating: Gating;
  readonly #arms = new Map<Multiplexer, Lookup<Arm>>();
  readonly #writes: Lookup<[Register, Arm]>;
  readonly #printers: Lookup<Printer>;
  readonly #clearable: Register[];
  /** For each picket. */
  readonly #code: CodeTree[];
  #picket = 0;

  constructor(private readonly netlist: Netlist) {
    const { cells, pins } = netlist;
    this.drivers = driversOf(netlist);
    this.#samples = pins.map(() => 0n);
    this.#code = Array.from({ length: netlist.clocking?.pickets ?? 1 }, () => ({ branches: new Map() }));
    this.#controllers = cells.filter((cell) => cell.kind === "controller");
    this.#states = this.#controllers.map(({ states }) => present(states[0]));
    const contentsOf = ({ depth, initial }: Ram): bigint[] =>
      Array.from({ length: depth }, (_, at) => initial[at] ?? 0n);
    this.#rams = new Map(cells.filter((cell) => cell.kind === "ram").map((ram) => [ram, contentsOf(ram)]));
    this.#gating = new Gating([...this.#controllers, ...combinationalOrder(netlist)]);

    const registers = cells.filter((cell) => cell.kind === "register");
    for (const { output, reset = 0n } of registers) this.drive(output, reset);
    this.#clearable = registers.filter(({ clear }) => clear);
    const writes = registers.flatMap((register) => register.arms.map((arm): [Register, Arm] => [register, arm]));
    this.#writes = this.#gating.index(writes, ([, { select }]) => select);
    this.#printers = this.#gating.index(
      cells.filter((cell) => cell.kind === "printer"),
      ({ enable }) => enable,
    );
  }

  /** The source that is running. */
  get location(): Location | undefined {
    return this.#states.find(({ location }) => location)?.location;
  }

  /** Where the next cycle lies in the primary cycle of the phase clocks. Without them, it is always 0. */
  get picket(): number {
    return this.#picket;
  }

  drive(net: Operand, bits: bigint): void {
    this.#slots[this.slotOf(net)] = bits;
  }

  /** What a register or an input pin holds. */
  peek(net: Operand): bigint {
    return this.#slots[this.slotOf(net)] ?? 0n;
  }

  stateOf(controller: Controller): ControlState {
    return present(this.#states[this.#controllers.indexOf(controller)]);
  }

  reset(): void {
    this.#picket = 0;
    for (const [index, { states }] of this.#controllers.entries()) this.#states[index] = present(states[0]);
    for (const cell of this.netlist.cells)
      if (cell.kind === "register" && cell.reset !== undefined) this.drive(cell.output, cell.reset);
  }

  /** What the output pin at `index` carried just before the last clock edge. */
  sample(index: number): bigint {
    return this.#samples[index] ?? 0n;
  }

  /** Settles the logic, samples the outputs, and makes one edge of the master clock, and of any phase that has one then. */
  clock(): void {
    let tree = present(this.#code[this.#picket]);
    for (const state of this.#states) tree = tree.branches.get(state) ?? this.#grow(tree, state);
    this.#clear();
    (tree.cycle ??= this.#compile())();
    this.#clear();
    this.#picket = (this.#picket + 1) % this.#code.length;
  }

  slotOf(net: Operand): number {
    const slot = this.#slotNumbers.of(net);
    this.#slots[slot] ??= 0n;
    return slot;
  }

  wordsOf(contents: Operand): bigint[] {
    return present([...this.#rams].find(([ram]) => ram.contents === contents))[1];
  }

  armsOf(cell: Multiplexer, states: readonly Operand[]): Arm[] {
    return getOrInsert(this.#arms, cell, () => this.#gating.index(cell.arms, ({ select }) => select))(states);
  }

  #clear(): void {
    for (const { output, clear } of this.#clearable)
      if (clear && this.peek(clear.input) === clear.level) this.drive(output, clear.bits);
  }

  #grow(tree: CodeTree, state: ControlState): CodeTree {
    return getOrInsert(tree.branches, state, () => ({ branches: new Map() }));
  }

  #hasEdge(clock: Phase | undefined): boolean {
    return !clock || picketBefore(present(this.netlist.clocking), clock) === this.#picket;
  }

  #compile(): () => void {
    const active = this.#states.map(({ output }) => output);
    const code = new CycleExpressions(this, active);
    const edge: string[] = [];
    const net = (operand: Operand): string => spell(code.term(operand));
    const when = (enable: Operand, statement: () => string): void => {
      if (code.term(enable) !== 0n) edge.push(`if (${net(enable)} === 1n) ${statement()};`);
    };

    for (const [index, pin] of this.netlist.pins.entries()) {
      if (pin.direction === "output") edge.push(`samples[${index}] = ${net(pin.net)};`);
    }
    for (const [{ output, clock }, { select, data }] of this.#writes(active)) {
      if (this.#hasEdge(clock)) when(select, () => `slots[${this.slotOf(output)}] = ${net(data)}`);
    }
    for (const [{ ports, depth }, contents] of this.#rams) {
      const word = (address: Operand): string => `${code.capture(contents)}[Number(${net(address)})]`;
      for (const { address, read } of ports) {
        if (read) when(read.enable, () => `slots[${this.slotOf(read.word)}] = ${word(address)} ?? 0n`);
      }
      for (const { address, write } of ports) {
        if (write) when(write.enable, () => `if (${net(address)} < ${depth}n) ${word(address)} = ${net(write.data)}`);
      }
    }
    for (const printer of this.#printers(active)) {
      when(printer.enable, () => `${code.capture(this.#printing(printer))}([${printer.operands.map(net).join(", ")}])`);
    }
    for (const [index, { transitions }] of this.#states.entries()) {
      if (!this.#hasEdge(this.#controllers[index]?.clock)) continue;
      for (const { condition, target } of transitions.toReversed()) {
        when(condition, () => `states[${index}] = ${code.capture(target)}`);
      }
    }

    const parameters = ["slots", "samples", "states", `[${code.captured.map((_, index) => `$${index}`).join()}]`];
    const body = `return (${parameters.join()}) => () => {\n${[...code.lines, ...edge].join("\n")}\n};`;
    return compileFunction(body)()(this.#slots, this.#samples, this.#states, code.captured);
  }

  #printing({ format, operands, location }: Printer): (bits: bigint[]) => void {
    const text = formatter(
      format,
      operands.map(({ width }) => width),
    );
    return (bits) => this.transcript.write(text(bits), location);
  }
}
