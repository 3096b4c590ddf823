import {
  copyBlocks,
  demand,
  getOrInsert,
  operationsOf,
  rootsOf,
  type DataObject,
  type Module,
  type Operation,
  type Process,
  type Storage,
} from "@wavestep/ir";
import type { Exits } from "../exits.js";
import type { Program } from "../program.js";

/**
 * Gives each thread a copy of every function that it calls, with automatic variables of its own. The functions as they
 * were lowered serve only as models, and leave the module.
 */
export function separateThreads(module: Module, program: Program, exits: Exits): void {
  const parents = new Map<Process, Process | undefined>(rootsOf(module).map((root) => [root, undefined]));
  const automatic: ReadonlySet<Storage> = program.automatic;
  module.processes = [];
  module.storage = module.storage.filter((storage) => !automatic.has(storage));

  for (const thread of parents.keys()) {
    const { processes, objects } = copyCallees(thread, automatic);
    module.processes.push(...processes.values());
    module.storage.push(...objects);
    const exit = [...processes.keys()].map((model) => exits.placeIn(model)).find(Boolean);
    const where = module.signature.stepping ? "a stepped design" : `the thread ${thread.name}`;
    demand(
      !exit || (thread === module.top && !module.signature.stepping),
      `exit, abort and assert end the top's call, so ${where} cannot use them; -DNDEBUG removes asserts`,
      exit,
    );

    const operations = [...processes.values()].flatMap(operationsOf);
    for (const { callee, location } of operations.filter((it) => it.opcode === "split")) {
      for (let ancestor: Process | undefined = thread; ancestor; ancestor = parents.get(ancestor))
        demand(ancestor !== callee, `recursion cannot be synthesised: ${callee.name} is split within itself`, location);
      const parent = getOrInsert(parents, callee, () => thread);
      const twice = `both ${parent?.name} and ${thread.name} split ${callee.name}, and each needs a WS_THREAD of its own`;
      demand(parent === thread, twice, location);
    }
    for (const { callee, location } of operations.filter((it) => it.opcode === "join"))
      demand(
        parents.get(callee) === thread,
        `${thread.name} joins ${callee.name}, but has no ws_split of it`,
        location,
      );
  }
}

/** `processes` has the thread's own for each model that it reaches. */
function copyCallees(
  thread: Process,
  automatic: ReadonlySet<Storage>,
): { processes: Map<Process, Process>; objects: DataObject[] } {
  const [processes, objects] = [new Map([[thread, thread]]), new Map<DataObject, DataObject>()];
  const copyOf = (model: Process): Process => ({ ...model, blocks: [...copyBlocks(model.blocks).values()] });
  const redirect = (operation: Operation): Operation => {
    if (operation.opcode === "call")
      return { ...operation, callee: getOrInsert(processes, operation.callee, () => copyOf(operation.callee)) };
    if (operation.opcode !== "address" || !automatic.has(operation.storage)) return operation;
    return { ...operation, storage: getOrInsert(objects, operation.storage, () => ({ ...operation.storage })) };
  };
  for (const { blocks } of processes.values())
    for (const block of blocks) block.operations = block.operations.map(redirect);
  return { processes, objects: [...objects.values()] };
}
