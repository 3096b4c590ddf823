import { callGraph, pointsTo, profile } from "@wavestep/analyses";
import {
  entrancesOf,
  entryOf,
  formatLocation,
  groupBy,
  isStart,
  operationsOf,
  present,
  sum,
  type Block,
  type Memory,
  type Module,
  type Operand,
  type Operation,
  type Storage,
} from "@wavestep/ir";
import { defineTransform, type PassContext } from "@wavestep/pass-manager";
import { z } from "zod";
import { isAccess } from "../memory/accesses.js";
import { removeStores } from "../memory/dead-stores.js";
import { forwardLoads } from "../memory/load-forwarding.js";
import { replaceMemories } from "../memory/splitting.js";
import { writersIn } from "../memory/writers.js";
import { planByDemand } from "../narrowing/index.js";
import { rebuild } from "../narrowing/rebuild.js";
import { splitTable } from "./basic-groups.js";
import { cluster } from "./clustering.js";
import { CompatibilityGraph } from "./compatibility.js";
import { RecordPointers } from "./pointers.js";
import { tableOf, type Field, type Table } from "./records.js";

const options = z.object({
  width: z.int().positive().default(32).describe("The most bits in a word of several fields."),
  merges: z.int().nonnegative().optional().describe("The most steps of the clustering for each array: its cut-line."),
  writes: z
    .enum(["parallel", "all"])
    .default("parallel")
    .describe(
      "Which writes of one record count as one: those with a common predecessor, as in the thesis, or also any that follow one another.",
    ),
  counts: z
    .enum(["static", "profile"])
    .default("static")
    .describe("Whether an access counts once, or as often as the calls run it."),
});

/**
 * Pre-packing of data fields (Ellervee 2000, chapter 4). Each field of an array of records gets a memory, and fields that
 * are accessed together then share a word. Minimises the accesses under a limit on the word's width; heuristic.
 *
 * It needs the records, so it goes before `memory-assignment`. An array is left whole unless each access that may reach
 * it reaches only it, at a known place in a record.
 */
export const fieldPacking = defineTransform({
  name: "field-packing",
  summary: "Splits arrays of records into their fields, and packs those that are accessed together into words.",
  options,
  run(module, settings, context) {
    const tables = module.storage.flatMap((storage) => (storage.kind === "object" && tableOf(storage)) || []);
    const figures = tables.flatMap((table) => {
      const groups = basicGroups(module, table, context);
      return groups ? { array: table.object.name, ...pack(module, table, groups, settings, context) } : [];
    });
    if (figures.length > 0) context.figure("packing", figures);
    for (const { array, before, after, words } of figures)
      context.note(
        `${array} has the words ${words.map((it) => it.fields.join("+")).join(", ")}; its ${before} accesses become ${after}`,
      );
    return figures.length > 0;
  },
});

function basicGroups(module: Module, table: Table, context: PassContext): Memory[] | undefined {
  const [{ object, size }, targetsOf] = [table, context.analyse(pointsTo, module)];
  const pointerOf = ({ operands }: Operation): Operand => present(operands[0]);
  const accesses = operationsOf(module).filter(
    (it) => (it.opcode === "peek" || it.opcode === "poke") && targetsOf(pointerOf(it)).includes(object),
  );
  if (accesses.length === 0) return undefined;
  const pointers = new RecordPointers(module, table, targetsOf);
  const stray = accesses.find((access) => {
    const end =
      (pointers.placeOf(pointerOf(access)) ?? Infinity) + present(access.result ?? access.operands[1]).width / 8;
    return end > size || targetsOf(pointerOf(access)).length > 1;
  });
  const leave = (reason: string): undefined => void context.note(`${object.name} is left whole: ${reason}`);
  if (stray) return leave(`the access at ${formatLocation(stray.location)} is not always to one of its fields`);
  if (object.relocations.length > 0) return leave("it starts with pointers in it");
  const contended = contendedField(module, table, accesses, pointers);
  if (contended) return leave(`several threads write parts of its field ${contended.name}`);
  return splitTable(module, table, new Set(accesses), pointers, context);
}

/** A field that is written in parts, as a union may be, and by more than one thread. */
function contendedField(
  module: Module,
  { fields }: Table,
  accesses: readonly Operation[],
  pointers: RecordPointers,
): Field | undefined {
  const writersOf = writersIn(module);
  const writes = accesses
    .filter(({ opcode }) => opcode === "poke")
    .map((poke) => {
      const start = 8 * present(pointers.placeOf(present(poke.operands[0])));
      return { poke, start, end: start + present(poke.operands[1]).width };
    });
  return fields.find(({ low, width }) => {
    const own = writes.filter(({ start, end }) => start < low + width && low < end);
    const isPartial = own.some(({ start, end }) => start > low || end < low + width);
    return isPartial && writersOf(own.map(({ poke }) => poke)).size > 1;
  });
}

interface Packing {
  /** The loads and stores in the text, with a memory for each field and with the words. */
  readonly before: number;
  readonly after: number;
  readonly words: readonly { fields: string[]; width: number }[];
  /** The steps of the clustering, with the accesses that the graph predicts after each. */
  readonly steps: readonly { fields: string[]; accesses: number }[];
}

function pack(
  module: Module,
  { object }: Table,
  groups: readonly Memory[],
  settings: z.output<typeof options>,
  context: PassContext,
): Packing {
  const countIn = (memories: readonly Memory[]): number =>
    operationsOf(module).filter((it) => isAccess(it) && memories.includes(it.storage)).length;
  const namesOf = (fields: readonly Memory[]): string[] => fields.map(({ name }) => name.slice(object.name.length + 1));
  const before = countIn(groups);
  context.invalidate();
  const graph = new CompatibilityGraph(
    module.processes,
    new Set(groups),
    settings.counts === "profile" ? runsOf(module, context) : () => 1,
    settings.writes,
  );
  const { clusters, mergers } = cluster(
    groups,
    graph,
    sharingRule(module, settings.width),
    settings.merges ?? Infinity,
  );
  const words = clusters.map((fields) => packWord(module, fields, `${object.name}.${namesOf(fields).join("_")}`));
  mergeAccesses(module, words);
  context.invalidate();
  return {
    before,
    after: countIn(words),
    words: clusters.map((fields) => ({ fields: namesOf(fields), width: sum(fields, ({ width }) => width) })),
    steps: mergers.map(({ fields, accesses }) => ({ fields: namesOf(fields), accesses })),
  };
}

/** Fields may share a word if they fit, and if at most one thread writes any of them. */
function sharingRule(module: Module, wordWidth: number): (fields: readonly Memory[]) => boolean {
  const writersOf = writersIn(module);
  const stores = groupBy(
    operationsOf(module).filter((it) => it.opcode === "store"),
    ({ storage }) => storage,
  );
  return (fields) =>
    sum(fields, ({ width }) => width) <= wordWidth && writersOf(fields.flatMap((it) => stores.get(it) ?? [])).size <= 1;
}

/** How often the calls run each block. */
function runsOf(module: Module, context: PassContext): (block: Block) => number {
  const counts = context.analyse(profile, module);
  const runs = new Map<Block, number>();
  for (const process of context.analyse(callGraph, module).bottomUp.toReversed()) {
    if (process === module.top) runs.set(entryOf(process), context.workload?.calls.length ?? 0);
    for (const [block, edges] of entrancesOf(process))
      runs.set(
        block,
        sum(edges, (edge) => counts.get(edge) ?? 0),
      );
    for (const block of process.blocks) {
      for (const callee of block.operations.flatMap((it) => (isStart(it) ? entryOf(it.callee) : [])))
        runs.set(callee, (runs.get(callee) ?? 0) + (runs.get(block) ?? 0));
    }
  }
  return (block) => runs.get(block) ?? 0;
}

/** Puts some fields side by side. A write of one reads the word first. */
function packWord(module: Module, fields: readonly Memory[], name: string): Memory {
  const first = present(fields[0]);
  if (fields.length === 1) return first;
  const lows = new Map(fields.map((field, index) => [field, sum(fields.slice(0, index), ({ width }) => width)]));
  const initial = first.initial.map((_, index) =>
    [...lows].reduce((word, [field, low]) => word | ((field.initial[index] ?? 0n) << BigInt(low)), 0n),
  );
  const word: Memory = { ...first, name, width: sum(fields, ({ width }) => width), initial };
  replaceMemories(
    module,
    new Map(fields.map((field) => [field, [word]])),
    ({ storage, operands: [index, data] }, builder) => {
      const [old, low] = [builder.load(word, present(index)), present(lows.get(storage))];
      if (!data) return builder.extract(old, low, storage.width, storage.name);
      return void builder.store(word, present(index), builder.insert(old, low, data, name));
    },
  );
  return word;
}

/** The accesses of one word that the graph counts as one become one: by forwarding, by merging, and as unused reads. */
function mergeAccesses(module: Module, words: readonly Memory[]): void {
  const isChosen = (storage: Storage): boolean => words.some((word) => word === storage);
  for (const process of module.processes.filter((it) =>
    operationsOf(it).some((operation) => isAccess(operation) && isChosen(operation.storage)),
  )) {
    forwardLoads(process, isChosen);
    while (removeStores(process, true, isChosen));
    rebuild(
      process,
      new Map([...planByDemand(process)].filter(([, plan]) => typeof plan === "object" && "kind" in plan)),
    );
  }
}
