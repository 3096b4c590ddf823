import {
  getOrInsert,
  groupBy,
  instancesOf,
  Numbering,
  present,
  type BoundUnit,
  type Instance,
  type Memory,
  type Operation,
  type Process,
  type Schedule,
  type Threads,
} from "@wavestep/ir";

/** What threads must take turns at: a port of a memory, the writing of a variable, or an end of a channel. */
export class Contention {
  readonly #users = new Map<string | undefined, Set<Process>>();
  readonly #numbers = new Numbering<unknown>();

  constructor(
    private readonly schedule: Schedule,
    private readonly threads: Threads,
    /** Those of each memory. */
    private readonly ports: number,
  ) {
    for (const machine of schedule.machines) {
      const thread = threads.of(machine.process);
      for (const { operation } of instancesOf(machine))
        getOrInsert(this.#users, this.#keyOf(operation, thread), () => new Set()).add(thread);
    }
  }

  /** The instances on each of a memory's ports, given the ports as each thread knows them. */
  portsOf(memory: Memory, units: readonly BoundUnit[]): Instance[][] {
    const numberOf = ({ resource: { thread = this.schedule.module.top, limit }, index }: BoundUnit): number =>
      this.#shareOf(memory, thread) * limit + index;
    const ports = groupBy(
      units.toSorted((a, b) => numberOf(a) - numberOf(b)),
      numberOf,
    );
    return [...ports.values()].map((sharers) => sharers.flatMap(({ instances }) => instances));
  }

  /** Equal for the operations that take turns with each other. Undefined if an operation need not. */
  claimOf(operation: Operation, thread: Process): string | undefined {
    const key = this.#keyOf(operation, thread);
    return key !== undefined && present(this.#users.get(key)).size > 1 ? key : undefined;
  }

  #shareOf(memory: Memory, thread: Process): number {
    return this.threads.usersOf(memory).indexOf(thread) % this.ports;
  }

  #keyOf(operation: Operation, thread: Process): string | undefined {
    if (operation.opcode === "load" || operation.opcode === "store")
      return `${this.#numbers.of(operation.storage)} ${this.#shareOf(operation.storage, thread)}`;
    const changes = operation.opcode === "write" || operation.opcode === "send" || operation.opcode === "receive";
    return changes ? `${this.#numbers.of(operation.storage)} ${operation.opcode}` : undefined;
  }
}
