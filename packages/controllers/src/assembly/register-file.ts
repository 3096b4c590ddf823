import {
  constant,
  getOrInsert,
  indexWidth,
  maximum,
  newValue,
  present,
  type Arm,
  type BoundRegister,
  type FilePort,
  type Operand,
  type RegisterFile,
  type Routes,
  type State,
  type Value,
} from "@wavestep/ir";
import type { Wiring } from "../wiring.js";

/** Where values wait between states: a register, or a word of a file. */
export interface Slot {
  readonly width: number;
  read(state: State): Operand;
  load(state: State, arm: Arm): void;
}

/** A register file, as a RAM that is read within the cycle. The states select the address of each port. */
export class FileBuilder {
  readonly #contents: Value;
  readonly #words = new Map<FilePort, Value>();
  readonly #loads = new Map<FilePort, Arm[]>();

  constructor(
    private readonly wiring: Wiring,
    private readonly routes: Routes,
    private readonly file: RegisterFile,
    name: string,
  ) {
    const values = routes.registers.flatMap((register) => (register.file === file ? register.values : []));
    this.#contents = newValue(
      name,
      maximum(values, ({ width }) => width),
    );
  }

  slotOf(register: BoundRegister): Slot {
    const { name, width } = this.#contents;
    const portFor = (direction: "read" | "write", state: State): FilePort =>
      present(this.routes.portFor(direction, state, register), "a port");
    return {
      width,
      read: (state) =>
        getOrInsert(this.#words, portFor("read", state), () => newValue(`${name}.q${this.#words.size}`, width)),
      load: (state, arm) => getOrInsert(this.#loads, portFor("write", state), () => []).push(arm),
    };
  }

  finish(signalOf: (state: State) => Operand): void {
    const [{ wiring, file }, contents] = [this, this.#contents];
    const [{ name, width }, depth] = [contents, file.registers.length];
    const addressOf = (port: FilePort): Operand => {
      const arms = [...port].map(([state, index]) => ({
        select: signalOf(state),
        data: constant(file.registers.indexOf(index), indexWidth(depth)),
      }));
      return wiring.choose(arms, indexWidth(depth), `${name}.address`);
    };
    const ports = [...this.#loads].map(([port, arms]) => {
      const enable = wiring.oneOf(
        arms.map(({ select }) => select),
        `${name}.we`,
      );
      return { address: addressOf(port), write: { enable, data: wiring.choose(arms, width, `${name}.d`) } };
    });
    wiring.add({ kind: "ram", name, width, depth, initial: [], ports, contents });
    for (const [port, output] of this.#words)
      wiring.add({ kind: "lookup", contents, address: addressOf(port), output });
  }
}
