import {
  edgesOf,
  getOrInsert,
  orderBlocks,
  removeParameters,
  storageOf,
  zip,
  type Module,
  type Operand,
  type Operation,
  type Storage,
} from "@wavestep/ir";

/**
 * Removes all that neither a pin nor a branch depends on. Lowering gives every variable and driver the means to keep its
 * value, and what survives here is the state that the design really has.
 */
export function sweep(module: Module): void {
  const needs = new Map<Operand | Storage, (Operand | Storage)[]>();
  const note = (user: Operand | Storage, used: readonly (Operand | Storage)[]): void =>
    void getOrInsert(needs, user, (): (Operand | Storage)[] => []).push(...used);
  const productOf = (operation: Operation): Operand | Storage | undefined => operation.result ?? storageOf(operation);
  const live = new Set<Operand | Storage | undefined>(
    module.storage.filter((it) => it.kind === "signal" && it.argument),
  );
  module.processes.forEach(orderBlocks);
  const blocks = module.processes.flatMap((process) => process.blocks);
  for (const operation of blocks.flatMap(({ operations }) => operations)) {
    const [product, storage] = [productOf(operation), storageOf(operation)];
    if (product) note(product, [...operation.operands, ...(storage ? [storage] : [])]);
  }
  for (const edge of blocks.flatMap(edgesOf)) {
    live.add(edge.condition);
    for (const [parameter, argument] of zip(edge.target.parameters, edge.arguments)) note(parameter, [argument]);
  }
  for (const user of live) for (const used of (user && needs.get(user)) ?? []) live.add(used);

  for (const block of blocks) block.operations = block.operations.filter((operation) => live.has(productOf(operation)));
  for (const process of module.processes) removeParameters(process, (parameter) => !live.has(parameter));
  module.storage = module.storage.filter((storage) => live.has(storage));
}
