import {
  getOrInsert,
  groupBy,
  isRegister,
  isStored,
  loadedFromOutside,
  maximum,
  present,
  registerAccesses,
  Routes,
  Transfers,
  UnitLibrary,
  type BoundRegister,
  type FilePort,
  type RegisterFile,
  type State,
  type Transfer,
} from "@wavestep/ir";
import { definePass } from "@wavestep/pass-manager";
import { z } from "zod";
import { whereAffordable } from "./affordable.js";

const options = z.object({
  readPorts: z.int().positive().default(2).describe("The most registers of a file that one state reads."),
  writePorts: z.int().positive().default(1).describe("The most that it loads."),
  words: z.int().min(2).default(32).describe("The most registers in a file."),
});

/** For each register, the states that read it, or those that load it. */
type Uses = Map<BoundRegister, State[]>;

/**
 * Merges registers into files while the accesses of every state fit the ports (Gajski et al. 1992, §8.3.3). Each, the
 * widest first, joins the first file that has room and is less than twice as wide. A register stays alone if callers
 * load it, or if one of its transfers has no time for a port.
 */
export const registerFiles = definePass({
  name: "register-files",
  summary: "Merges registers that are seldom used together into files with a few ports.",
  takes: "binding",
  leaves: "binding",
  options,
  run(given, limits, { target, figure }) {
    const binding = { ...given, registerFiles: [] };
    const transfers = new Transfers(binding.schedule, new UnitLibrary(target, binding.schedule.module));
    const routes = new Routes(binding);
    const [reads, writes]: [Uses, Uses] = [new Map(), new Map()];
    for (const [state, accesses] of registerAccesses(transfers, routes)) {
      for (const register of accesses.reads) getOrInsert(reads, register, () => []).push(state);
      for (const register of accesses.writes) getOrInsert(writes, register, () => []).push(state);
    }
    const registersIn = ({ receiver, signals, conditions }: Transfer): (BoundRegister | undefined)[] => {
      const read = [...signals.flatMap(({ drivers }) => drivers), ...conditions].filter(isStored);
      return [...read, ...(isRegister(receiver) ? [receiver] : [])].map((value) => routes.registerOf(value));
    };
    const result = whereAffordable(binding, transfers, (hasTime) => {
      const hurried = new Set(transfers.all.filter((transfer) => !hasTime(transfer)).flatMap(registersIn));
      const free = routes.registers.filter(
        (it) =>
          !hurried.has(it) && !it.values.some((value) => loadedFromOutside(given.schedule, it.machine).includes(value)),
      );
      const byMachine = [...groupBy(free, ({ machine }) => machine).values()];
      return { ...binding, registerFiles: byMachine.flatMap((registers) => pack(registers, reads, writes, limits)) };
    });
    figure(
      "registerFiles",
      result.registerFiles?.map(({ registers, readPorts, writePorts }) => {
        return { words: registers.length, readPorts: readPorts.length, writePorts: writePorts.length };
      }),
    );
    return result;
  },
});

function pack(
  registers: readonly BoundRegister[],
  reads: Uses,
  writes: Uses,
  limits: z.output<typeof options>,
): RegisterFile[] {
  const widthOf = ({ values }: BoundRegister): number => maximum(values, ({ width }) => width);
  const files: { readonly members: BoundRegister[]; readonly reading: Ports; readonly writing: Ports }[] = [];
  for (const register of registers.toSorted((a, b) => widthOf(b) - widthOf(a))) {
    const [readIn = [], writtenIn = []] = [reads.get(register), writes.get(register)];
    let file = files.find(
      ({ members, reading, writing }) =>
        members.length < limits.words &&
        widthOf(present(members[0])) < 2 * widthOf(register) &&
        reading.hasRoom(readIn) &&
        writing.hasRoom(writtenIn),
    );
    if (!file)
      files.push((file = { members: [], reading: new Ports(limits.readPorts), writing: new Ports(limits.writePorts) }));
    file.members.push(register);
    file.reading.serve(register, readIn);
    file.writing.serve(register, writtenIn);
  }
  return files
    .filter(({ members }) => members.length > 1)
    .map(({ members, reading, writing }) => ({
      machine: present(members[0]).machine,
      registers: members.map(({ index }) => index),
      readPorts: reading.used,
      writePorts: writing.used,
    }));
}

/** The read ports of one file, or its write ports. */
class Ports {
  readonly #ports: Map<State, number>[] = [];

  constructor(private readonly limit: number) {}

  get used(): FilePort[] {
    return this.#ports;
  }

  hasRoom(states: readonly State[]): boolean {
    return this.#ports.length < this.limit || states.every((state) => this.#ports.some((port) => !port.has(state)));
  }

  serve({ index }: BoundRegister, states: readonly State[]): void {
    for (const state of states) {
      const port = this.#ports.find((candidate) => !candidate.has(state));
      if (port) port.set(state, index);
      else this.#ports.push(new Map([[state, index]]));
    }
  }
}
