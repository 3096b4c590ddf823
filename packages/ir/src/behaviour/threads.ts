import { getOrInsert } from "../collections.js";
import { demand } from "../diagnostics.js";
import { operationsOf, rootsOf, type Module, type Process } from "./module.js";
import { isStart, storageOf } from "./operations.js";
import type { Storage } from "./storage.js";

/**
 * Which processes may run at the same time. A thread is a root or a process that is split off, with all that it calls,
 * and is known by that first process. Threads share storage, but no units.
 */
export class Threads {
  /** The roots, and then the others. */
  readonly all: Process[];
  readonly #threadOf = new Map<Process, Process>();
  readonly #starters = new Map<Process, Process>();
  readonly #users = new Map<Storage, Set<Process>>();

  /** Throws if a process is in two threads. */
  constructor(private readonly module: Module) {
    this.all = rootsOf(module);
    for (const root of this.all) this.#threadOf.set(root, root);
    for (const [process, thread] of this.#threadOf) {
      for (const operation of operationsOf(process)) {
        const storage = storageOf(operation);
        if (storage) getOrInsert(this.#users, storage, () => new Set()).add(thread);
        if (!isStart(operation)) continue;
        const { opcode, callee, location } = operation;
        const [home, isNew] = [opcode === "call" ? thread : callee, !this.#threadOf.has(callee)];
        if (isNew) {
          this.#threadOf.set(callee, home);
          this.#starters.set(callee, thread);
          if (opcode === "split") this.all.push(callee);
        }
        const isAlone = this.#threadOf.get(callee) === home && this.#starters.get(callee) === thread;
        demand(isAlone, `${callee.name} runs in two threads, and needs a copy for each`, location);
      }
    }
  }

  /** A process that nothing runs counts as the top's. */
  of(process: Process): Process {
    return this.#threadOf.get(process) ?? this.module.top;
  }

  /** The thread that splits another off. A root has none. */
  parentOf(thread: Process): Process | undefined {
    return this.#starters.get(thread);
  }

  /** The threads that name some storage. */
  usersOf(storage: Storage): Process[] {
    return [...(this.#users.get(storage) ?? [])];
  }
}
