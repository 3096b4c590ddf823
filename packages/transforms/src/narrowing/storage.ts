import { heldRanges, signedWidth, unsignedWidth, type Holder, type Range } from "@wavestep/analyses";
import {
  bitLength,
  Builder,
  copyOperation,
  entryOf,
  isStart,
  namedBy,
  newValue,
  operationsOf,
  present,
  replaceUses,
  rewriteOperations,
  type Memory,
  type Module,
  type Operand,
  type Operation,
  type Process,
  type Storage,
  type Value,
  type Variable,
} from "@wavestep/ir";
import { defineTransform } from "@wavestep/pass-manager";
import { demandsFrom, observed } from "./demand.js";
import type { Narrowing } from "./rebuild.js";

/**
 * What `bit-width-narrowing` leaves: memories, variables, and the parameters and results of calls. Each keeps the bits
 * that the whole design can put in it, or those that its readers use if these are fewer.
 */
export const storageNarrowing = defineTransform({
  name: "storage-narrowing",
  summary: "Gives memories, variables, parameters and results only the bits that they can hold and their readers need.",
  run(module, _, { analyse }) {
    const [used, plans] = [usedBits(module), new Map<Named, Narrowing>()];
    const narrowed = new Map<Named, Memory | Variable>();
    for (const [holder, range] of analyse(heldRanges, module)) {
      const plan = planFor(holder, range, used.get(holder) ?? range.width);
      if (!plan) continue;
      plans.set(holder, plan);
      if ("initial" in holder) narrowed.set(holder, withWidth(holder, plan.width));
    }
    if (plans.size === 0) return false;
    for (const process of module.processes)
      rewriteOperations(process, (operation, builder) => adapted(operation, builder, plans, narrowed));
    for (const process of module.processes) narrowParameters(process, plans);
    module.storage = module.storage.map((storage) => narrowed.get(storage) ?? storage);
    return true;
  },
});

/** A holder, or anything else that an operation may name. */
type Named = Holder | Storage | undefined;

/** For each holder, how many of its low bits are read. */
function usedBits({ processes }: Module): Map<Named, number> {
  const used = new Map<Named, number>();
  for (const process of processes) {
    const demands = demandsFrom(process, observed(process));
    const use = (holder: Named, value: Value): unknown =>
      used.set(holder, Math.max(used.get(holder) ?? 1, bitLength(demands.get(value) ?? 0n)));
    for (const parameter of entryOf(process).parameters) use(parameter, parameter);
    for (const operation of operationsOf(process)) if (operation.result) use(namedBy(operation), operation.result);
  }
  return used;
}

function planFor(holder: Holder, range: Range, used: number): Narrowing | undefined {
  const [signed, width] = [range.signedMin < 0n, range.signedMin < 0n ? signedWidth(range) : unsignedWidth(range)];
  // A process keeps the width of its result, so only its callers can gain.
  if ("blocks" in holder) return width < used ? { width, signed } : undefined;
  const isMapped = "attributes" in holder && holder.attributes?.mapped;
  return !isMapped && Math.min(width, used) < range.width ? { width: Math.min(width, used), signed } : undefined;
}

function withWidth(storage: Memory | Variable, width: number): Memory | Variable {
  const cut = (bits: bigint): bigint => BigInt.asUintN(width, bits);
  return storage.kind === "memory"
    ? { ...storage, width, initial: storage.initial.map(cut) }
    : { ...storage, width, initial: cut(storage.initial) };
}

/** Cuts what an operation hands to a narrowed holder, and extends what it takes from one. */
function adapted(
  operation: Operation,
  builder: Builder,
  plans: ReadonlyMap<Named, Narrowing>,
  narrowed: ReadonlyMap<Named, Memory | Variable>,
): Operand | "keep" | "drop" {
  const [{ result }, holder] = [operation, namedBy(operation)];
  const [plan, storage] = [plans.get(holder), narrowed.get(holder)];
  operation.operands = operation.operands.map((operand, position) =>
    builder.resize(operand, plans.get(receiverOf(operation, position))?.width ?? operand.width),
  );
  if (!plan) return "keep";
  const copy = copyOperation(operation, operation.operands, (it) => newValue(it.name, storage?.width ?? it.width));
  builder.append(storage ? Object.assign(copy, { storage }) : copy);
  return result ? builder.resize(builder.resize(present(copy.result), plan.width), result.width, plan.signed) : "drop";
}

/** The holder that an operand goes to, if there is one. */
function receiverOf(operation: Operation, position: number): Named {
  if (isStart(operation)) return entryOf(operation.callee).parameters[position];
  const isData = (operation.opcode === "store" && position === 1) || (operation.opcode === "write" && position === 0);
  return isData ? operation.storage : undefined;
}

function narrowParameters(process: Process, plans: ReadonlyMap<Named, Narrowing>): void {
  const entry = entryOf(process);
  const [builder, operations] = [new Builder(process, entry), entry.operations.splice(0)];
  const replacements = new Map<Operand, Operand>();
  entry.parameters = entry.parameters.map((parameter) => {
    const plan = plans.get(parameter);
    if (!plan) return parameter;
    const narrow = newValue(parameter.name, plan.width);
    replacements.set(parameter, builder.resize(narrow, parameter.width, plan.signed));
    return narrow;
  });
  entry.operations = [...entry.operations, ...operations];
  replaceUses(process, replacements);
}
