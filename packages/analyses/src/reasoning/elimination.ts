import { FALSE, mostVariables, not, TRUE, type Bdd, type BddManager } from "@wavestep/bdd";
import {
  isComputation,
  isConstant,
  isValue,
  maximum,
  present,
  reversePostorder,
  sum,
  type Computation,
  type Operand,
  type Value,
} from "@wavestep/ir";
import { budgetedManager, withinBudget } from "../guards/guards.js";
import type { ProcessGuards } from "../guards/index.js";
import { Circuits, type Bits } from "./blasting.js";

/** One group may take this much of the budget, so that it leaves some for the others. */
const mostPerGroup = 0.5;

/**
 * The outcomes that each group of atoms can have, for the groups whose circuits make small decision diagrams: the
 * unknown values are quantified away, one at a time. A solver would have to find those outcomes one by one, and there
 * may be billions. `budget` is in nodes.
 */
export function possibleOutcomes(
  guards: ProcessGuards,
  groups: readonly (readonly number[])[],
  budget: number,
): Map<readonly number[], Bdd> {
  const possible = new Map<readonly number[], Bdd>();
  let left = budget;
  for (const group of groups.toSorted((a, b) => a.length - b.length)) {
    if (left <= 0) break;
    const bdd = budgetedManager(Math.ceil(Math.min(left, budget * mostPerGroup)));
    const cone = coneOf(group, guards);
    const outcomes = withinBudget(() => eliminate(group, cone, guards, bdd));
    if (outcomes !== undefined) possible.set(group, outcomes);
    left -= bdd.nodeCount + sum(cone, ({ width }) => width);
  }
  return possible;
}

/** What some atoms are computed from, each value after its operands. */
function coneOf(group: readonly number[], { region, numbers, logic }: ProcessGuards): Value[] {
  const atoms: Operand[] = group.map((variable) => logic.atomAt(variable));
  const operandsOf = (value: Operand): Operand[] => {
    const operation = region.definitionOf(value);
    return operation && isComputation(operation)
      ? operation.operands
      : region.armsOf(value).map(({ argument }) => argument);
  };
  const successors = (node: Operand | "atoms"): Operand[] =>
    (node === "atoms" ? atoms : operandsOf(node)).map((it) => numbers.leaderOf(it));
  return reversePostorder<Operand | "atoms">({ entry: "atoms", successors })
    .filter((node) => node !== "atoms")
    .filter(isValue)
    .reverse();
}

/**
 * The unknowns' bits are interleaved, from the most significant down. The atoms come before them, or else a diagram
 * would have to remember each comparison of two unknowns; but after a single one, which decides them all.
 */
function eliminate(
  group: readonly number[],
  cone: readonly Value[],
  guards: ProcessGuards,
  bdd: BddManager,
): Bdd | undefined {
  const { region, numbers, logic } = guards;
  const computationOf = (value: Value): Computation | undefined =>
    [region.definitionOf(value) ?? []].flat().find(isComputation);
  const unknowns = cone.filter((value) => !computationOf(value) && region.armsOf(value).length === 0);
  const widest = maximum(unknowns, ({ width }) => width);
  if (group.length + widest * unknowns.length > mostVariables) return undefined;
  const [firstAtom, firstBit] = unknowns.length === 1 ? [widest, 0] : [0, group.length];
  const atomOf = (variable: number): Bdd => bdd.variable(firstAtom + group.indexOf(variable));
  const variablesOf = (value: Value): number[] =>
    Array.from(
      { length: value.width },
      (_, place) => firstBit + (widest - 1 - place) * unknowns.length + unknowns.indexOf(value),
    );

  const [circuits, known] = [new Circuits(bdd), new Map<Operand, Bits>()];
  const bitsOf = (operand: Operand): Bits => {
    const leader = numbers.leaderOf(operand);
    if (!isConstant(leader)) return present(known.get(leader));
    return Array.from({ length: leader.width }, (_, place) => ((leader.bits >> BigInt(place)) & 1n ? TRUE : FALSE));
  };
  // A gate's atom of another group chooses only bits that this group does not depend on.
  const gateOf = guards.bdd.fold<Bdd>(TRUE, not, (variable, low, high) =>
    group.includes(variable) ? bdd.ite(atomOf(variable), high, low) : low,
  );
  for (const value of cone) {
    const [operation, [last, ...others]] = [computationOf(value), region.armsOf(value).reverse()];
    const merged =
      last &&
      others.reduce(
        (rest, arm) => circuits.choose(gateOf(guards.gateOf(arm.arc)), bitsOf(arm.argument), rest),
        bitsOf(last.argument),
      );
    const computed = operation && circuits.apply(operation, operation.operands.map(bitsOf));
    known.set(value, computed ?? merged ?? variablesOf(value).map((variable) => bdd.variable(variable)));
  }

  const definitions = group.map((variable) =>
    not(bdd.xor(atomOf(variable), present(bitsOf(logic.atomAt(variable))[0]))),
  );
  const outcomes = quantifyAway(bdd, definitions, unknowns.map(variablesOf));
  const copy = (index: number, low: Bdd, high: Bdd): Bdd =>
    guards.bdd.ite(guards.bdd.variable(present(group[index - firstAtom])), high, low);
  return bdd.fold<Bdd>(TRUE, not, copy)(outcomes);
}

/**
 * The conjunction of some constraints, without some blocks of variables. The block that the fewest mention goes first.
 */
function quantifyAway(bdd: BddManager, constraints: readonly Bdd[], blocks: readonly (readonly number[])[]): Bdd {
  const blockOf = new Map(blocks.flatMap((block) => block.map((variable) => [variable, block] as const)));
  const factorOf = (f: Bdd): { f: Bdd; mentions: Set<unknown> } => ({
    f,
    mentions: new Set(bdd.support(f).map((it) => blockOf.get(it))),
  });
  const all = (factors: readonly { f: Bdd }[]): Bdd => bdd.all(factors.map(({ f }) => f));
  let factors = constraints.map(factorOf);
  for (const left = new Set(blocks); left.size > 0;) {
    const buckets = [...left].map((block) => ({
      block,
      bucket: factors.filter(({ mentions }) => mentions.has(block)),
    }));
    const { block, bucket } = buckets.reduce((a, b) => (b.bucket.length < a.bucket.length ? b : a));
    const joined = bdd.andExists(all(bucket.slice(1)), all(bucket.slice(0, 1)), block);
    factors = [...factors.filter((factor) => !bucket.includes(factor)), factorOf(joined)];
    left.delete(block);
  }
  return all(factors);
}
