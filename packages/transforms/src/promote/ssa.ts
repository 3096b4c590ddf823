import {
  Builder,
  conditionOf,
  constant,
  DominatorTree,
  edgesOf,
  entryOf,
  flowOf,
  getOrInsert,
  groupBy,
  isValue,
  newValue,
  orderBlocks,
  present,
  replaceUses,
  type Block,
  type Module,
  type Operand,
  type Process,
  type Storage,
  type Variable,
} from "@wavestep/ir";

interface Usage {
  readonly processes: Set<Process>;
  readonly writers: Set<Block>;
  /** The blocks that read it before they write it. */
  readonly readers: Set<Block>;
}

/** The blocks that a variable's contents matter on entry to, and those that give it new contents. */
interface Range {
  readonly variable: Variable;
  readonly live: ReadonlySet<Block>;
  readonly writers: ReadonlySet<Block>;
}

/** Clang's names for its own temporaries, which would tell a reader nothing. */
const temporaries = /^(retval|tmp|agg\.tmp|coerce)/;

/**
 * Puts in SSA form each variable that carries nothing from call to call or from process to process. Parameters go at
 * the iterated dominance frontier of its writes, where it is live. Returns whether there were any such variables.
 */
export function promoteVariables(module: Module, dominatorsOf: (process: Process) => DominatorTree<Block>): boolean {
  const usages = usagesOf(module.processes);
  const promoted = new Set<Storage>();
  const byProcess = groupBy(usages, ([, { processes }]) => (processes.size === 1 ? [...processes][0] : undefined));
  const constants = [...usages].filter(([, { writers }]) => writers.size === 0).map(([variable]) => variable);
  for (const process of module.processes) {
    const tree = dominatorsOf(process);
    const ranges = (byProcess.get(process) ?? [])
      .map(([variable, usage]): Range => ({ variable, live: liveBlocks(usage, tree), writers: usage.writers }))
      .filter(({ live }) => !live.has(entryOf(process)));
    rename(process, tree, ranges, constants);
    for (const variable of [...constants, ...ranges.map((range) => range.variable)]) promoted.add(variable);
  }
  module.storage = module.storage.filter((storage) => !promoted.has(storage));
  return promoted.size > 0;
}

/** Puts in SSA form some variables that a pass has made for itself. Each must be written before it is read. */
export function promoteTemporaries(process: Process, variables: ReadonlySet<Variable>): void {
  orderBlocks(process);
  const tree = new DominatorTree(flowOf(process));
  const ranges = [...usagesOf([process])]
    .filter(([variable]) => variables.has(variable))
    .map(([variable, usage]) => ({ variable, live: liveBlocks(usage, tree), writers: usage.writers }));
  rename(process, tree, ranges, []);
}

function usagesOf(processes: readonly Process[]): Map<Variable, Usage> {
  const usages = new Map<Variable, Usage>();
  for (const process of processes) {
    for (const block of process.blocks) {
      for (const operation of block.operations) {
        if (!("storage" in operation) || operation.storage.kind !== "variable") continue;
        const usage = getOrInsert(usages, operation.storage, (): Usage => ({
          processes: new Set(),
          writers: new Set(),
          readers: new Set(),
        }));
        usage.processes.add(process);
        const needsContents = operation.opcode === "read" || conditionOf(operation) !== undefined;
        if (needsContents && !usage.writers.has(block)) usage.readers.add(block);
        if (operation.opcode === "write") usage.writers.add(block);
      }
    }
  }
  return usages;
}

function liveBlocks({ readers, writers }: Usage, tree: DominatorTree<Block>): Set<Block> {
  const live = new Set(readers);
  for (const block of live) {
    for (const source of present(tree.predecessors.get(block))) if (!writers.has(source)) live.add(source);
  }
  return live;
}

function joinsOf({ live, writers }: Range, frontiers: ReadonlyMap<Block, ReadonlySet<Block>>): Set<Block> {
  const joins = new Set<Block>();
  const sources = new Set(live.size > 0 ? writers : []);
  for (const source of sources) {
    for (const join of frontiers.get(source) ?? []) {
      if (!live.has(join)) continue;
      joins.add(join);
      sources.add(join);
    }
  }
  return joins;
}

function rename(
  process: Process,
  tree: DominatorTree<Block>,
  ranges: readonly Range[],
  constants: readonly Variable[],
): void {
  const contents = new Map<Storage, Map<Block, Operand>>();
  const merged = new Map<Block, Variable[]>();
  const frontiers = tree.frontiers();
  for (const variable of constants)
    contents.set(variable, new Map([[entryOf(process), constant(variable.initial, variable.width)]]));
  for (const range of ranges) {
    const { variable } = range;
    contents.set(variable, new Map());
    for (const join of joinsOf(range, frontiers)) {
      const parameter = newValue(variable.name, variable.width);
      join.parameters.push(parameter);
      contents.get(variable)?.set(join, parameter);
      getOrInsert(merged, join, () => []).push(variable);
    }
  }

  const replacements = new Map<Operand, Operand>();
  const named = new Set<Operand>(process.blocks.flatMap(({ parameters }) => parameters));
  for (const block of tree.order) {
    const builder = new Builder(process, block);
    for (const operation of block.operations.splice(0)) {
      const known = "storage" in operation ? contents.get(operation.storage) : undefined;
      builder.location = operation.location;
      if (!known) builder.append(operation);
      if (known && operation.opcode === "read") replacements.set(operation.result, contentsAt(block, known, tree));
      if (known && operation.opcode === "write") {
        const [given, condition] = [present(operation.operands[0]), conditionOf(operation)];
        const data = condition ? builder.select(condition, given, contentsAt(block, known, tree)) : given;
        if (isValue(data) && !named.has(data) && !temporaries.test(operation.storage.name))
          data.name = operation.storage.name;
        named.add(data);
        known.set(block, data);
      }
    }
    for (const edge of edgesOf(block)) {
      const operands = (merged.get(edge.target) ?? []).map((variable) =>
        contentsAt(block, present(contents.get(variable)), tree),
      );
      edge.arguments = [...edge.arguments, ...operands];
    }
  }
  replaceUses(process, replacements);
}

/** What the nearest dominator left in a variable. The blocks passed on the way remember it. */
function contentsAt(block: Block, known: Map<Block, Operand>, tree: DominatorTree<Block>): Operand {
  const passed: Block[] = [];
  for (; !known.has(block); block = present(tree.parent(block))) passed.push(block);
  const operand = present(known.get(block));
  for (const other of passed) known.set(other, operand);
  return operand;
}
