import { FALSE, not, type Bdd, type BddManager } from "@wavestep/bdd";
import { getOrInsert, hasSideEffect, isConstant, storageOf, type Operation, type Storage } from "@wavestep/ir";

/** What an operation may touch. Prints share the console, and keep their order on it. */
export type Place = Storage | "console";

export interface Effect {
  readonly operation: Operation;
  /** When it takes place. */
  readonly cases: Bdd;
}

export function placesOf(operation: Operation): Place[] {
  const storage = operation.opcode === "address" ? undefined : storageOf(operation);
  return operation.opcode === "print" ? ["console"] : storage ? [storage] : [];
}

/** Whether two operations on one place cannot be swapped. Different constant indices do not conflict. */
export function conflictOn(a: Operation, b: Operation): boolean {
  const [first, second] = [constantIndex(a), constantIndex(b)];
  return (hasSideEffect(a) || hasSideEffect(b)) && (first === undefined || second === undefined || first === second);
}

function constantIndex({ opcode, operands: [index] }: Operation): bigint | undefined {
  return (opcode === "load" || opcode === "store") && index && isConstant(index) ? index.bits : undefined;
}

/**
 * The pairs of effects, given in the source's order, that must keep it. Exclusive ones need not, and a pair is left out
 * if writes between the two keep it in every case.
 */
export function orderOfEffects<Item extends Effect>(
  effects: readonly Item[],
  bdd: BddManager,
): [earlier: Item, later: Item][] {
  const histories = new Map<Place, { all: Item[]; writes: Item[] }>();
  return effects.flatMap((later) => {
    const { operation } = later;
    const followed = new Set<Item>();
    for (const place of placesOf(operation)) {
      const { all, writes } = getOrInsert(histories, place, () => ({ all: [], writes: [] }));
      const candidates = hasSideEffect(operation) ? all : writes;
      let open = later.cases;
      for (let index = candidates.length - 1; index >= 0 && open !== FALSE; index--) {
        const earlier = candidates[index];
        if (!earlier || !conflictOn(earlier.operation, operation) || !bdd.overlap(earlier.cases, open)) continue;
        followed.add(earlier);
        const covers = [undefined, constantIndex(operation)].includes(constantIndex(earlier.operation));
        if (covers && hasSideEffect(earlier.operation)) open = bdd.and(open, not(earlier.cases));
      }
      all.push(later);
      if (hasSideEffect(operation)) writes.push(later);
    }
    return [...followed].map((earlier): [Item, Item] => [earlier, later]);
  });
}
