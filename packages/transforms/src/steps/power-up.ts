import {
  Builder,
  constant,
  demand,
  edgesOf,
  isWait,
  newBlock,
  operationsOf,
  orderBlocks,
  present,
  rootsOf,
  storageOf,
  type Edge,
  type Module,
  type Process,
  type Transition,
  type Variable,
} from "@wavestep/ir";
import { Interpreter } from "@wavestep/simulator";
import { demoteEscaping } from "../loops/temporaries.js";

/**
 * Runs each root to its first wait. That reads no input, so its outcome becomes the initial contents of the storage,
 * and the root gets an entry that only waits. A variable that is one root's own is written there, so that it can be
 * promoted.
 */
export function runPowerUp(module: Module): void {
  const roots = rootsOf(module);
  for (const root of roots) {
    orderBlocks(root);
    module.storage = [...module.storage, ...demoteEscaping(root, (block) => block)];
  }
  const taken = new Set<Edge | Transition>();
  const run = new Interpreter(module, { onTaken: (way) => taken.add(way) });
  run.powerUp();
  demand(
    run.world.transcript.take() === "",
    "a print before the first wait would have no cycle to run in",
    module.location,
  );

  for (const storage of module.storage) {
    if (storage.kind === "variable" || storage.kind === "signal")
      storage.initial = present(run.world.wordsOf(storage)[0]);
    if (storage.kind !== "memory") continue;
    const words = run.world.wordsOf(storage);
    storage.initial = words.slice(0, words.findLastIndex((word) => word !== 0n) + 1);
  }
  for (const root of roots) {
    const { target } = present(root.blocks.flatMap(edgesOf).find((edge) => isWait(edge) && taken.has(edge)));
    const { frame } = run.routineOf(root);
    const builder = new Builder(root, newBlock("power_up", root.location));
    for (const variable of ownVariables(root, module))
      builder.write(variable, constant(variable.initial, variable.width));
    const operands = target.parameters.map((parameter) => constant(frame.slot(parameter).bits, parameter.width));
    builder.branch([{ target, arguments: operands, attributes: { wait: true } }]);
    root.blocks = [builder.block, ...root.blocks];
    orderBlocks(root);
  }
}

function ownVariables(root: Process, { processes, storage }: Module): Variable[] {
  const namedIn = (those: readonly Process[]): Set<unknown> => new Set(those.flatMap(operationsOf).map(storageOf));
  const [own, others] = [namedIn([root]), namedIn(processes.filter((process) => process !== root))];
  return storage.filter((it) => it.kind === "variable").filter((it) => own.has(it) && !others.has(it));
}
