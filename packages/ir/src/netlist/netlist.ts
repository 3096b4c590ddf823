import type { Signature } from "../behaviour/signature.js";
import type { Clear, Memory } from "../behaviour/storage.js";
import type { Location } from "../diagnostics.js";
import type { Opcode } from "../opcodes.js";
import { masterClock, type Clocking, type Phase } from "../target/clocking.js";
import type { Operand, Value } from "../values.js";
import type { Encoding } from "./encoding.js";

/** Hardware with a master clock and one reset. Its nets are values, each driven by one cell or input pin. */
export interface Netlist {
  readonly form: "netlist";
  readonly name: string;
  readonly signature: Signature;
  readonly pins: readonly Pin[];
  /** The memories that whoever uses it must attach, besides those of its array arguments. */
  readonly externalMemories?: readonly Memory[];
  /** How `ap_rst` acts. It is synchronous unless this says otherwise. With none, there is only power-up. */
  readonly reset?: "synchronous" | "asynchronous" | "none";
  /** For each part that is a multi-cycle path from its own registers, the cycles that its outputs have to settle. */
  readonly multiCycleParts?: ReadonlyMap<string, number>;
  /**
   * Its phase clocks, each of which is a pin. Their edges coincide with the master's. `ap_rst` must last for a primary
   * cycle, and end in picket 0.
   */
  readonly clocking?: Clocking;
  cells: Cell[];
}

/** What a pin does in the handshake, for a scalar or a reference, at a port of an array, or for a stream. */
export type InputRole = "start" | "input" | "word" | "available";
export type OutputRole =
  "done" | "idle" | "ready" | "blocked" | "result" | "output" | "valid" | "address" | "enable" | "write" | "data";

/** The name of the clock's pin. */
export function clockOf({ signature }: Pick<Netlist, "signature">): string {
  return signature.stepping?.clock ?? masterClock;
}

interface CommonPin {
  readonly name: string;
  /** The argument or the external memory that it serves. */
  readonly argument?: string;
  /** Which port of an array it belongs to. */
  readonly port?: number;
}

/** A wire to the outside. The clocks and the reset are implied. */
export type Pin =
  | (CommonPin & { readonly direction: "input"; readonly role: InputRole; readonly net: Value })
  | (CommonPin & { readonly direction: "output"; readonly role: OutputRole; readonly net: Operand });

interface CommonCell {
  /** The source that it implements. */
  readonly location?: Location;
  /** A remark for whoever reads the HDL. */
  readonly note?: string;
  /** The module below the top that holds it. That changes how it is printed, and not what it does. */
  readonly part?: string;
  /** What it was built for, by which it can be given a part. */
  readonly purpose?: Purpose;
}

export interface Purpose {
  /** The unit whose logic it is part of. The multiplexers before a unit are not. */
  readonly unit?: string;
  /** The output of the first state that uses it. */
  readonly state?: Value;
  /** Where a partitioner put its operation. */
  readonly cluster?: number;
}

export interface Logic extends CommonCell {
  readonly kind: "logic";
  readonly opcode: Opcode;
  readonly operands: readonly Operand[];
  readonly output: Value;
}

/** One input of a multiplexer or a register. In any cycle, at most one of a cell's arms is selected. */
export interface Arm {
  readonly select: Operand;
  readonly data: Operand;
}

/** Gives 0 if no arm is selected. */
export interface Multiplexer extends CommonCell {
  readonly kind: "multiplexer";
  readonly arms: readonly Arm[];
  /** Whether its output matters only while an arm is selected, so that a pass may let it give anything else. */
  readonly isIdleFree?: boolean;
  readonly output: Value;
}

/** Keeps its contents if no arm is selected. It powers up with its reset value, or with 0 if it has none. */
export interface Register extends CommonCell {
  readonly kind: "register";
  readonly arms: readonly Arm[];
  readonly output: Value;
  readonly reset?: bigint;
  /** Its input is the net of a pin. It overrides all else. */
  readonly clear?: Clear<Operand>;
  /** Without one, it has the master clock. */
  readonly clock?: Phase;
}

/** A synchronous RAM, or a ROM if no port writes. Past its last word, it reads 0 and ignores writes. */
export interface Ram extends CommonCell {
  readonly kind: "ram";
  readonly name: string;
  readonly width: number;
  readonly depth: number;
  /** The first words at power-up. The rest are 0. */
  readonly initial: readonly bigint[];
  readonly ports: readonly RamPort[];
  /** Stands for all its words, as the input of the lookups that read them. It has a word's width, and is no wire. */
  readonly contents?: Value;
}

export interface RamPort {
  readonly address: Operand;
  /** `word` takes what the address held before the clock edge, and keeps it until the next read. */
  readonly read?: { readonly enable: Operand; readonly word: Value };
  readonly write?: { readonly enable: Operand; readonly data: Operand };
}

/** Reads a RAM within the cycle, as a register file is read. Past the last word it gives 0. */
export interface Lookup extends CommonCell {
  readonly kind: "lookup";
  /** The RAM's `contents`. */
  readonly contents: Value;
  readonly address: Operand;
  readonly output: Value;
}

/** A state register with its next-state logic. Reset and power-up put it in its first state. */
export interface Controller extends CommonCell {
  readonly kind: "controller";
  readonly name: string;
  readonly states: readonly ControlState[];
  /** The codes of its states in their order, in binary digits, or the name of a way to choose them. The default is binary. */
  readonly encoding?: Encoding | readonly string[];
  /** Without one, it has the master clock. */
  readonly clock?: Phase;
}

export interface ControlState {
  readonly name: string;
  /** The source that runs in this state. A state that only waits has none. */
  readonly location?: Location;
  /** 1 while the controller is in this state. */
  readonly output: Value;
  /** The first whose condition is 1 is taken. If there is none, the controller stays. */
  readonly transitions: { readonly condition: Operand; readonly target: ControlState }[];
}

/** Prints at the clock edge, in simulation only. Those of one cycle print in the order of the cells. */
export interface Printer extends CommonCell {
  readonly kind: "printer";
  readonly enable: Operand;
  readonly format: string;
  readonly operands: readonly Operand[];
}

export type Cell = Logic | Multiplexer | Register | Ram | Lookup | Controller | Printer;

/** A cell whose output follows its inputs within the cycle. */
export type CombinationalCell = Logic | Multiplexer | Lookup;

export function isCombinational(cell: Cell): cell is CombinationalCell {
  return cell.kind === "logic" || cell.kind === "multiplexer" || cell.kind === "lookup";
}

/** The phase clock of a cell that has one. */
export function phaseOf(cell: Cell): Phase | undefined {
  return cell.kind === "register" || cell.kind === "controller" ? cell.clock : undefined;
}

export function cellOutputs(cell: Cell): Value[] {
  if (cell.kind === "ram")
    return [...cell.ports.flatMap(({ read }) => read?.word ?? []), ...(cell.contents ? [cell.contents] : [])];
  if (cell.kind === "controller") return cell.states.map(({ output }) => output);
  return cell.kind === "printer" ? [] : [cell.output];
}

export function cellInputs(cell: Cell): readonly Operand[] {
  switch (cell.kind) {
    case "logic":
      return cell.operands;
    case "multiplexer":
      return netsOf(cell.arms);
    case "register":
      return cell.clear ? [...netsOf(cell.arms), cell.clear.input] : netsOf(cell.arms);
    case "ram":
      return cell.ports.flatMap(({ address, read, write }) => [
        address,
        ...(read ? [read.enable] : []),
        ...(write ? [write.enable, write.data] : []),
      ]);
    case "lookup":
      return [cell.contents, cell.address];
    case "controller":
      return cell.states.flatMap(({ transitions }) => transitions.map(({ condition }) => condition));
    case "printer":
      return [cell.enable, ...cell.operands];
  }
}

function netsOf(arms: readonly Arm[]): Operand[] {
  const nets: Operand[] = [];
  for (const { select, data } of arms) nets.push(select, data);
  return nets;
}

/** The cell that drives each net. Input pins have none. */
export function driversOf({ cells }: Pick<Netlist, "cells">): Map<Operand, Cell> {
  const drivers = new Map<Operand, Cell>();
  for (const cell of cells) for (const net of cellOutputs(cell)) drivers.set(net, cell);
  return drivers;
}
