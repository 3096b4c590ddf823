import {
  getOrInsert,
  hasSideEffect,
  isConstant,
  isExchange,
  mayFollowAtOnce,
  present,
  storageOf,
  type Storage,
} from "@wavestep/ir";
import type { Link, SketchNode } from "./sketch.js";

/** The accesses that a later one may have to follow: the last write, and the reads since. */
interface Frontier {
  writer?: SketchNode;
  readers: SketchNode[];
}

/**
 * The order that a block's effects must keep. A write takes effect at the clock edge, so a conflicting access comes a
 * step later, except that a register may be written in the step that reads it. Different constant indices do not
 * conflict.
 */
export function effectOrder(nodes: readonly SketchNode[]): Link[] {
  const links: Link[] = [];
  const frontiers = new Map<Storage, Map<bigint | "any", Frontier>>();
  let lastPrint: SketchNode | undefined;
  for (const to of nodes) {
    const operation = present(to.operation);
    const follow = (from: SketchNode | undefined, min: number): void => {
      if (from) links.push({ from, to, min, kind: "order" });
    };
    if (operation.opcode === "print") {
      follow(lastPrint, 0);
      lastPrint = to;
    }
    const storage = storageOf(operation);
    if (!storage) continue;

    const [index] = operation.operands;
    const key = storage.kind === "memory" && index && isConstant(index) ? index.bits : "any";
    const byIndex = getOrInsert(frontiers, storage, () => new Map<bigint | "any", Frontier>());
    const isWrite = hasSideEffect(operation);
    for (const frontier of key === "any" ? byIndex.values() : [byIndex.get(key), byIndex.get("any")]) {
      follow(frontier?.writer, 1);
      if (isWrite) for (const reader of frontier?.readers ?? []) follow(reader, storage.kind === "memory" ? 1 : 0);
    }
    if (isWrite && key === "any") byIndex.clear();
    if (isWrite) byIndex.set(key, { writer: to, readers: [] });
    else getOrInsert(byIndex, key, (): Frontier => ({ readers: [] })).readers.push(to);
  }
  return [...links, ...exchangeOrder(nodes)];
}

/** An exchange keeps its order with every other effect. */
function exchangeOrder(nodes: readonly SketchNode[]): Link[] {
  const effects = nodes.filter(({ operation }) => operation && (hasSideEffect(operation) || storageOf(operation)));
  const exchanges = effects.flatMap(({ operation }, index) => (operation && isExchange(operation) ? index : []));
  return effects.flatMap((to, index): Link[] => {
    const [later, before] = [present(to.operation), exchanges.filter((other) => other < index)];
    const earlier = isExchange(later) ? effects.slice(0, index) : before.slice(-1).map((it) => present(effects[it]));
    return earlier.map((from) => {
      const min = isExchange(later) && !mayFollowAtOnce(present(from.operation), later) ? 1 : 0;
      return { from, to, min, kind: "order" };
    });
  });
}
