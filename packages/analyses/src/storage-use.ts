import {
  getOrInsert,
  hasSideEffect,
  hasWait,
  isExchange,
  operationsOf,
  storageOf,
  type Memory,
  type Module,
  type Operation,
  type Process,
  type Storage,
} from "@wavestep/ir";

/** The memories whose contents are known and never change. The attribute `opaque` hides a memory's contents. */
export function constantTables(module: Module): Set<Memory> {
  const written = new Set(operationsOf(module).filter(hasSideEffect).map(storageOf));
  return new Set(
    module.storage
      .filter((it) => it.kind === "memory")
      .filter((it) => it.argument === undefined && !it.attributes?.opaque && !written.has(it)),
  );
}

interface Use {
  readonly reads: Set<Storage | undefined>;
  readonly writes: Set<Storage | undefined>;
  /** While it waits or blocks, anything may be read or written. */
  waits: boolean;
}

/** Which memories and variables an operation may touch, through the processes that it calls too. */
export class StorageUse {
  readonly #uses = new Map<Process, Use>();

  mayWrite(operation: Operation, storage: Storage): boolean {
    if (isExchange(operation)) return true;
    if (operation.opcode !== "call") return hasSideEffect(operation) && storageOf(operation) === storage;
    const { writes, waits } = this.#useOf(operation.callee);
    return waits || writes.has(storage);
  }

  mayTouch(operation: Operation, storage: Storage): boolean {
    if (operation.opcode !== "call") return isExchange(operation) || storageOf(operation) === storage;
    return this.mayWrite(operation, storage) || this.#useOf(operation.callee).reads.has(storage);
  }

  #useOf(process: Process): Use {
    return getOrInsert(this.#uses, process, () => {
      const use: Use = { reads: new Set(), writes: new Set(), waits: hasWait(process) };
      for (const operation of operationsOf(process)) {
        (hasSideEffect(operation) ? use.writes : use.reads).add(storageOf(operation));
        use.waits ||= isExchange(operation);
        if (operation.opcode !== "call") continue;
        const { reads, writes, waits } = this.#useOf(operation.callee);
        for (const storage of reads) use.reads.add(storage);
        for (const storage of writes) use.writes.add(storage);
        use.waits ||= waits;
      }
      return use;
    });
  }
}
