import { connectedGroups, isComputation, isConstant, valuesOf, type Computation, type Operand } from "@wavestep/ir";
import type { ProcessGuards } from "../guards/index.js";

const allBits = (width: number): bigint => (1n << BigInt(width)) - 1n;

/** Some bits of a value that an atom depends on. Atoms that depend on the same ones have been tied to it. */
interface Claim {
  readonly variable: number;
  readonly mask: bigint;
}

/** Groups the variables whose atoms depend on a common bit. Atoms of different groups are independent. */
export function independentGroups(guards: ProcessGuards): number[][] {
  const { region, numbers, logic, bdd } = guards;
  const ties = logic.atoms.map((_, variable) => [variable]);
  const claims = new Map<Operand, Claim[]>();
  const claim = (operand: Operand, variable: number, bits: bigint): void => {
    const value = numbers.leaderOf(operand);
    const [known, mask] = [claims.get(value) ?? [], bits & allBits(value.width)];
    if (isConstant(value) || mask === 0n) return;
    const met = known.filter((other) => (other.mask & mask) !== 0n);
    ties[variable]?.push(...met.map((other) => other.variable));
    const joined = { variable, mask: met.reduce((all, other) => all | other.mask, mask) };
    claims.set(value, [...known.filter((other) => !met.includes(other)), joined]);
  };

  for (const [variable, atom] of logic.atoms.entries()) claim(atom, variable, 1n);
  for (const value of region.blocks.flatMap(valuesOf).reverse()) {
    const operation = region.definitionOf(value);
    for (const { variable, mask } of claims.get(value) ?? []) {
      if (operation && isComputation(operation)) {
        for (const [index, operand] of operation.operands.entries())
          claim(operand, variable, demanded(operation, index, mask));
      }
      for (const { arc, argument } of region.armsOf(value)) {
        claim(argument, variable, mask);
        ties[variable]?.push(...bdd.support(guards.gateOf(arc)));
      }
    }
  }
  return connectedGroups([...logic.atoms.keys()], (variable) => ties[variable] ?? []);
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
