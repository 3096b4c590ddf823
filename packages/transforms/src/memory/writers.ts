import { operationsOf, present, Threads, type Module, type Operation, type Process } from "@wavestep/ir";

/**
 * Tells which threads some writes are in. A word that is written in parts must have only one: another thread's write
 * could fall between the read of the word and its write, and be lost.
 */
export function writersIn(module: Module): (writes: readonly Operation[]) => Set<Process> {
  const threads = new Threads(module);
  const homes = new Map(
    module.processes.flatMap((process) => operationsOf(process).map((it) => [it, threads.of(process)])),
  );
  return (writes) => new Set(writes.map((write) => present(homes.get(write))));
}
