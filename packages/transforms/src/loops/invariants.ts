import { dominators } from "@wavestep/analyses";
import {
  Builder,
  conditionOf,
  constant,
  edgesOf,
  groupBy,
  hasSideEffect,
  isComputation,
  letsOthersRun,
  orderBlocks,
  present,
  storageOf,
  UnitLibrary,
  valuesOf,
  withCondition,
  type Block,
  type DominatorTree,
  type Load,
  type Loop,
  type Operand,
  type Operation,
  type Process,
  type Store,
  type Variable,
  type Write,
} from "@wavestep/ir";
import { defineTransform } from "@wavestep/pass-manager";
import { Accesses, asLoaded, isAccess } from "../memory/accesses.js";
import { worthMoving } from "../motion.js";
import { promoteTemporaries } from "../promote/ssa.js";
import { Nest } from "./nest.js";
import { newTemporary } from "./temporaries.js";

/**
 * Code motion out of loops (Gajski et al. 1992, §5.7.1). What is the same in every iteration is computed before the loop,
 * unless it is slow and only some iterations need it. A word that the loop reads and writes at one index, and that
 * nothing else in it may touch, is held in a register and stored as the loop ends.
 */
export const loopInvariants = defineTransform({
  name: "loop-invariants",
  summary: "Moves out of each loop the computations, loads and stores that need not be repeated.",
  run(module, _, { target, analyse }) {
    const library = new UnitLibrary(target, module);
    const changed = module.processes.filter((process) => {
      const ordered = orderBlocks(process);
      return new Motion(process, library, analyse(dominators, process)).run() || ordered;
    });
    return changed.length > 0;
  },
});

class Motion {
  readonly #nest: Nest;
  readonly #accesses: Accesses;
  readonly #temporaries = new Set<Variable>();

  constructor(
    private readonly process: Process,
    private readonly library: UnitLibrary,
    private readonly tree: DominatorTree<Block>,
  ) {
    this.#nest = new Nest(process);
    this.#accesses = new Accesses(process);
  }

  run(): boolean {
    const changed = this.#nest.plainLoops.filter((loop) => [this.#hoist(loop), this.#holdWords(loop)].includes(true));
    if (changed.length > 0) promoteTemporaries(this.process, this.#temporaries);
    return changed.length > 0;
  }

  #hoist(loop: Loop<Block>): boolean {
    const blocks = this.#nest.blocksOf(loop);
    const varying = new Set<Operand | undefined>(blocks.flatMap(valuesOf));
    const effects = blocks.flatMap(({ operations }) => operations.filter(hasSideEffect));
    const latches = blocks.filter((block) => edgesOf(block).some(({ target }) => target === loop.headers[0]));
    const isSteady = (operation: Operation): boolean => {
      if (operation.opcode !== "load" && operation.opcode !== "read")
        return isComputation(operation) || operation.opcode === "address";
      return (
        operation.storage.kind !== "port" && !effects.some((effect) => this.#accesses.mayChange(effect, operation))
      );
    };
    const invariants = blocks.flatMap((block) =>
      block.operations.filter((operation) => {
        if (operation.attributes || operation.operands.some((it) => varying.has(it)) || !isSteady(operation))
          return false;
        const isSlow = isComputation(operation) && this.library.timing(operation).latency > 1;
        return (
          (!isSlow || latches.every((latch) => this.tree.dominates(block, latch))) && varying.delete(operation.result)
        );
      }),
    );
    // An invariant index leaves too, so that its word can be held.
    const indices = new Set(
      effects.flatMap(({ opcode, operands }) => (opcode === "store" ? operands.slice(0, 1) : [])),
    );
    const moved = new Set(worthMoving(invariants, indices));
    if (moved.size === 0) return false;
    for (const block of blocks) block.operations = block.operations.filter((operation) => !moved.has(operation));
    const preheader = this.#nest.preheaderOf(loop);
    preheader.operations = [...preheader.operations, ...moved];
    return true;
  }

  #holdWords(loop: Loop<Block>): boolean {
    const blocks = this.#nest.blocksOf(loop);
    const varying = new Set<Operand | undefined>(blocks.flatMap(valuesOf));
    const operations = blocks.flatMap((block) => block.operations);
    const calls = operations.filter(letsOthersRun);
    const words: (Load | Store)[][] = [];
    for (const accesses of groupBy(operations.filter(isAccess), storageOf).values()) {
      for (const store of accesses.filter(({ opcode, operands }) => opcode === "store" && !varying.has(operands[0]))) {
        const alike = accesses.filter((other) => this.#accesses.areSame(store, other));
        const isAlone = [...accesses, ...calls].every(
          (it) => alike.some((own) => own === it) || !this.#accesses.mayTouch(it, store),
        );
        const isNew = !words.some((word) => word.includes(store));
        if (isNew && isAlone && alike.every(({ attributes }) => !attributes)) words.push([store, ...alike]);
      }
    }
    const isEndless = blocks.flatMap(edgesOf).every(({ target }) => this.#nest.holds(loop, target));
    if (words.length === 0 || isEndless) return false;
    const exiting = blocks.filter((block) => edgesOf(block).some(({ target }) => !this.#nest.holds(loop, target)));
    const certain = blocks
      .filter((block) => exiting.every((exit) => this.tree.dominates(block, exit)))
      .flatMap((block) => block.operations);
    const exits = this.#nest.splitExits(loop);
    for (const word of words) {
      const isAlwaysStored = word.some((it) => it.opcode === "store" && !conditionOf(it) && certain.includes(it));
      this.#hold(word, blocks, this.#nest.preheaderOf(loop), exits, isAlwaysStored);
    }
    return true;
  }

  /** A flag says whether the word has been written, unless it always is, so no store is made that the source would not make. */
  #hold(
    accesses: readonly (Load | Store)[],
    blocks: readonly Block[],
    preheader: Block,
    exits: readonly Block[],
    isAlwaysStored: boolean,
  ): void {
    const { storage, operands, location } = present(accesses[0]);
    const [index, held] = [present(operands[0]), newTemporary(storage.name, storage.width, location)];
    const builderAt = (block: Block): Builder => new Builder(this.process, block, location);
    const flag = newTemporary(`${storage.name}.written`, 1, location);
    this.#temporaries.add(held).add(flag);
    builderAt(preheader).write(flag, constant(0, 1));
    builderAt(preheader).write(held, builderAt(preheader).load(storage, index));
    for (const builder of exits.map(builderAt)) {
      const store: Store = { opcode: "store", storage, operands: [index, builder.read(held)], location };
      builder.append(withCondition(store, isAlwaysStored ? undefined : builder.read(flag)));
    }
    for (const block of blocks) {
      const builder = builderAt(block);
      for (const operation of block.operations.splice(0)) {
        const common = { storage: held, location: operation.location };
        if (!isAccess(operation) || !accesses.includes(operation)) builder.append(operation);
        else if (operation.opcode === "load")
          builder.append({ ...common, opcode: "read", operands: [], result: operation.result });
        else {
          const data = asLoaded(builder, storage, index, present(operation.operands[1]));
          const write = (variable: Variable, contents: Operand): void =>
            builder.append(
              withCondition<Write>(
                { ...common, opcode: "write", storage: variable, operands: [contents] },
                conditionOf(operation),
              ),
            );
          write(held, data);
          if (!isAlwaysStored) write(flag, constant(1, 1));
        }
      }
    }
  }
}
