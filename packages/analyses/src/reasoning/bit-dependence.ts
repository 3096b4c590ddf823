import {
  connectedGroups,
  isComputation,
  isConstant,
  Numbering,
  type Computation,
  type Operand,
  type Value,
} from "@wavestep/ir";
import type { ProcessGuards } from "../guards/index.js";

const allBits = (width: number): bigint => (1n << BigInt(width)) - 1n;

/** Groups the variables whose atoms depend on a common unknown bit. Atoms of different groups are independent. */
export function independentGroups(guards: ProcessGuards): number[][] {
  const unknowns = new Numbering<Operand>();
  return connectedGroups([...guards.logic.atoms.keys()], (variable) => {
    const { masks, gating } = coneOf(guards.logic.atomAt(variable), guards);
    const bits = [...masks].flatMap(([value, mask]) =>
      [...mask.toString(2)]
        .reverse()
        .flatMap((digit, place) => (digit === "1" ? `${unknowns.of(value)}.${place}` : [])),
    );
    return [variable, ...gating, ...bits];
  });
}

/** The bits of the unknown values that an atom depends on, and the variables that choose among its operands. */
function coneOf(atom: Value, guards: ProcessGuards): { masks: Map<Operand, bigint>; gating: Set<number> } {
  const { region, numbers, bdd } = guards;
  const [seen, masks, gating] = [new Map<Operand, bigint>(), new Map<Operand, bigint>(), new Set<number>()];
  const demands: [Operand, bigint][] = [[atom, 1n]];
  for (let demand = demands.pop(); demand; demand = demands.pop()) {
    const value = numbers.leaderOf(demand[0]);
    const mask = (demand[1] & allBits(value.width)) | (seen.get(value) ?? 0n);
    if (isConstant(value) || mask === (seen.get(value) ?? 0n)) continue;
    seen.set(value, mask);
    const [operation, arms] = [region.definitionOf(value), region.armsOf(value)];
    if (operation && isComputation(operation)) {
      for (const [index, operand] of operation.operands.entries())
        demands.push([operand, demanded(operation, index, mask)]);
    } else if (arms.length === 0) {
      masks.set(value, mask);
    }
    for (const { arc, argument } of arms) {
      demands.push([argument, mask]);
      for (const variable of bdd.support(guards.gateOf(arc))) gating.add(variable);
    }
  }
  return { masks, gating };
}

/** The bits of an operand that some bits of the result depend on. A negative number stands for all from some bit up. */
function demanded({ opcode, operands }: Computation, index: number, mask: bigint): bigint {
  const [{ width = 0 } = {}, other] = [operands[index], operands[1 - index]];
  const number = other && isConstant(other) ? other.bits : undefined;
  const shift = index === 0 && number !== undefined && number < width ? number : undefined;
  const withSign = (bits: bigint): bigint => (bits > allBits(width) ? bits | (1n << BigInt(width - 1)) : bits);
  switch (opcode) {
    case "and":
      return mask & (number ?? -1n);
    case "or":
    case "xor":
    case "trunc":
    case "zext":
      return mask;
    case "sext":
      return withSign(mask);
    case "add":
    case "sub":
    case "mul":
      return allBits(mask.toString(2).length);
    case "shl":
      return shift === undefined ? -1n : mask >> shift;
    case "lshr":
      return shift === undefined ? -1n : mask << shift;
    case "ashr":
      return shift === undefined ? -1n : withSign(mask << shift);
    default:
      return -1n;
  }
}
