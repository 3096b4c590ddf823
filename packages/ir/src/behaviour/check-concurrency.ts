import { getOrInsert } from "../collections.js";
import { demand } from "../diagnostics.js";
import { reversePostorder } from "../flow.js";
import { entryOf, flowOf, hasWait, operationsOf, rootsOf, type Module, type Process } from "./module.js";
import { storageOf, type Operation } from "./operations.js";
import type { Signal, Storage } from "./storage.js";
import { Threads } from "./threads.js";

/** Throws unless the threads are apart, and signals, channels and pins are used as their kind of design allows. */
export function checkConcurrency(module: Module): void {
  const threads = new Threads(module);
  const drivers = new Map<Storage, Process>();
  for (const process of module.processes) {
    const thread = threads.of(process);
    for (const operation of operationsOf(process)) {
      checkDirection(operation, module);
      const { location } = operation;
      if (operation.opcode === "join") {
        const isOwn =
          threads.of(operation.callee) === operation.callee && threads.parentOf(operation.callee) === thread;
        demand(isOwn, `${operation.callee.name} is joined by a thread that never splits it off`, location);
      }
      if (operation.opcode !== "write" || operation.storage.kind === "variable") continue;
      const driver = getOrInsert(drivers, operation.storage, () => thread);
      demand(driver === thread, `both ${driver.name} and ${thread.name} drive ${operation.storage.name}`, location);
    }
  }
  if (module.signature.stepping) checkStepped(module, threads);
  else checkCalled(module);
}

function checkDirection(operation: Operation, { signature }: Module): void {
  const storage = storageOf(operation);
  if (storage?.kind !== "signal" && storage?.kind !== "channel") return;
  const { opcode, location } = operation;
  const kind = signature.arguments.find(({ name }) => name === storage.argument)?.kind;
  const isInwards = opcode === "receive" || opcode === "can_receive";
  const isWrong =
    storage.kind === "signal" ? kind === "input" && opcode === "write" : kind === (isInwards ? "sink" : "source");
  demand(!isWrong, `cannot ${opcode.replace("can_", "")} on the ${kind} ${storage.name}`, location);
}

function checkCalled({ signature, storage, peers = [], location }: Module): void {
  const pin = signature.arguments.find(({ kind }) => kind === "input" || kind === "output");
  const signal = storage.find(({ kind }) => kind === "signal");
  const stray = pin ?? signal ?? peers[0];
  demand(!stray, `${stray?.name} belongs in a stepped design, and this one is called`, signal?.location ?? location);
}

function checkStepped(module: Module, threads: Threads): void {
  const { signature, storage, location } = module;
  const argument = signature.arguments.find(({ kind }) => kind !== "input" && kind !== "output");
  demand(!argument, `a stepped design has only input and output pins, and ${argument?.name} is neither`, location);
  const clock = signature.arguments.find(({ name }) => name === signature.stepping?.clock);
  demand(!clock, `${clock?.name} is the clock, and so cannot be an input or an output too`, location);
  const channel = storage.find(({ kind }) => kind === "channel");
  demand(!channel, `a stepped design cannot block on the channel ${channel?.name}`, channel?.location);
  for (const signal of storage.filter((it) => it.kind === "signal")) checkSignal(signal, module);

  for (const root of rootsOf(module)) {
    const exit = reversePostorder(flowOf(root)).find(({ terminator }) => terminator.kind === "return");
    demand(!exit, `${root.name} runs from power-up, so it must never return`, exit?.terminator.location);
    demand(entryOf(root).parameters.length === 0, `nothing gives ${root.name} its parameters`, root.location);
  }
  const waiter = module.processes.find((process) => threads.parentOf(threads.of(process)) && hasWait(process));
  demand(!waiter, `${waiter?.name} is split off within a step, so it cannot wait`, waiter?.location);
}

function checkSignal({ name, clear, isImmediate, location }: Signal, { signature, storage }: Module): void {
  if (!clear) return;
  const { input } = clear;
  const isPin = signature.arguments.some(({ name, kind }) => name === input.argument && kind === "input");
  demand(isPin && input.width === 1 && storage.includes(input), `only an input of one bit can clear ${name}`, location);
  demand(!isImmediate, `${name} is immediate, and so has no register to clear`, location);
}
