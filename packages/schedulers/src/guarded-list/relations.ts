import { contradict, relationOf, type Guards } from "@wavestep/analyses";
import {
  Builder,
  isComparison,
  isComputation,
  isValue,
  newValue,
  present,
  replaceUses,
  type Block,
  type Computation,
  type Operand,
  type Operation,
  type Process,
  type Value,
} from "@wavestep/ir";
import { hoistFor, type Located } from "./twins.js";

interface Comparison extends Located {
  /** What the guards know it by. */
  readonly atom: Value;
}

/** The most earlier comparisons that one is tied to, so that it stays a small flag. */
const mostTies = 6;

/**
 * Writes what the relation graph knows of two comparisons into the region itself (Kountouris and Wolinski 2000, §2.2),
 * since a unit can be shared only under guards that exclude each other as bits. A comparison that repeats or negates
 * another becomes that one; if `a` excludes `b`, then `b` becomes `b & !a`. Gives the result that each comparison
 * now has, beside the one that it had.
 */
export function relateComparisons(process: Process, guards: Guards): [bare: Operand, original: Operand][] {
  const isTested = (operation: Operation): operation is Computation =>
    isComputation(operation) &&
    isComparison(operation.opcode) &&
    guards.logic.variableOf(operation.result) !== undefined;
  const kept: Comparison[] = [];
  const replacements = new Map<Operand, Operand>();
  for (const block of guards.region.blocks) {
    const builder = new Builder(process, block);
    const relate = (operation: Computation): Operand => {
      const { operands, result: atom } = operation;
      const related = kept.filter((earlier) =>
        earlier.operation.operands.some((it) => isValue(it) && operands.includes(it)),
      );
      const same = reuse(operation, related, guards, builder);
      if (same) return same;
      const ties = tiesOf(operation, block, related, guards).slice(-mostTies);
      const own = ties.length > 0 ? { ...operation, result: newValue(atom.name, 1) } : operation;
      builder.append(own);
      kept.push({ operation: own, atom, block });
      return ties.reduce<Operand>((flag, { earlier, given, outcome }) => {
        const literal = given === outcome ? earlier : builder.not(earlier);
        return builder.compute(outcome ? "or" : "and", [flag, literal], atom.name);
      }, own.result);
    };
    for (const operation of block.operations.splice(0)) {
      builder.location = operation.location;
      if (!isTested(operation)) builder.append(operation);
      const replacement = isTested(operation) && relate(operation);
      if (replacement && replacement !== operation.result) replacements.set(present(operation.result), replacement);
    }
  }
  replaceUses(process, replacements);
  return kept.map(({ operation, atom }) => [operation.result, atom]);
}

/** Whether one outcome of a comparison makes another have an outcome. */
function forces(a: Operation, given: boolean, b: Operation, outcome: boolean): boolean {
  return contradict([present(relationOf(a, given)), present(relationOf(b, !outcome))]);
}

/** An earlier comparison that says the same or the opposite. It moves up to where both are sure to find it. */
function reuse(
  operation: Computation,
  related: readonly Comparison[],
  { region }: Guards,
  builder: Builder,
): Operand | undefined {
  const isAvailable = (operand: Operand): boolean => !isValue(operand) || operation.operands.includes(operand);
  for (const earlier of related.filter((it) => it.operation.operands.every(isAvailable))) {
    const agrees = [true, false].find(
      (same) => forces(earlier.operation, true, operation, same) && forces(earlier.operation, false, operation, !same),
    );
    if (agrees === undefined) continue;
    hoistFor(builder.block, earlier, region);
    return agrees ? earlier.operation.result : builder.not(earlier.operation.result);
  }
  return undefined;
}

/** The outcomes that dominating comparisons force on one, but for those that its block's guard rules out anyway. */
function tiesOf(
  operation: Computation,
  block: Block,
  related: readonly Comparison[],
  guards: Guards,
): { earlier: Value; given: boolean; outcome: boolean }[] {
  const dominating = related.filter((earlier) => guards.region.dominators.dominates(earlier.block, block));
  return dominating.flatMap((earlier) =>
    [true, false].flatMap((given) => {
      const outcome = [true, false].find((it) => forces(earlier.operation, given, operation, it));
      const isNews = guards.bdd.overlap(
        guards.guardOf(block),
        guards.holding({ condition: earlier.atom, holds: given }),
      );
      return outcome !== undefined && isNews ? [{ earlier: earlier.operation.result, given, outcome }] : [];
    }),
  );
}
