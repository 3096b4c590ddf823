import {
  bitLength,
  definitionsOf,
  edgesOf,
  entrancesOf,
  hasSideEffect,
  isComputation,
  isConstant,
  lowBits,
  operationsOf,
  present,
  type Computation,
  type Operand,
  type Operation,
  type Process,
} from "@wavestep/ir";

export type Demands = ReadonlyMap<Operand, bigint>;

/** For each value, the bits on which the given bits of some operands may depend. */
export function demandsFrom(
  process: Process,
  roots: Iterable<readonly [Operand, bigint]>,
  isFollowed: (operation: Operation) => boolean = () => true,
): Demands {
  const definitions = definitionsOf(process);
  const sources = new Map<Operand, Operand[]>();
  for (const [{ parameters }, edges] of entrancesOf(process))
    parameters.forEach((parameter, index) =>
      sources.set(
        parameter,
        edges.map((edge) => present(edge.arguments[index])),
      ),
    );

  const [demands, pending] = [new Map<Operand, bigint>(), new Set<Operand>()];
  const demand = (operand: Operand, bits: bigint): void => {
    const known = demands.get(operand) ?? 0n;
    const all = (known | bits) & lowBits(operand.width);
    if (all === known || isConstant(operand)) return;
    demands.set(operand, all);
    pending.add(operand);
  };
  for (const [operand, bits] of roots) demand(operand, bits);
  for (const value of pending) {
    pending.delete(value);
    const [bits, operation] = [present(demands.get(value)), definitions.get(value)];
    for (const operand of sources.get(value) ?? []) demand(operand, bits);
    if (!operation || !isFollowed(operation)) continue;
    operation.operands.forEach((operand, index) =>
      demand(operand, isComputation(operation) ? demandOn(operation, index, bits) : -1n),
    );
  }
  return demands;
}

/** The bits that the indices of loads and stores are affine sums of. The dependence analysis looks no further. */
export function demandsOfIndices(process: Process): Demands {
  const indices = operationsOf(process).flatMap(({ opcode, operands }) =>
    opcode === "load" || opcode === "store" ? operands.slice(0, 1) : [],
  );
  return demandsFrom(
    process,
    indices.map((index) => [index, -1n]),
    isAffine,
  );
}

function isAffine({ opcode, operands }: Operation): boolean {
  if (opcode === "shl" || opcode === "lshr") return isConstant(present(operands[1]));
  if (opcode === "mul") return operands.some(isConstant);
  return ["add", "sub", "offset", "trunc", "zext", "sext"].includes(opcode);
}

/** What the outside can observe, with every bit: the operands of side effects, the conditions and the result. */
export function observed(process: Process, counts: (effect: Operation) => boolean = () => true): [Operand, bigint][] {
  const operands = process.blocks.flatMap((block) => [
    ...block.operations.filter((it) => hasSideEffect(it) && counts(it)).flatMap((it) => it.operands),
    ...edgesOf(block).flatMap(({ condition }) => condition ?? []),
    ...(block.terminator.kind === "return" && block.terminator.value ? [block.terminator.value] : []),
  ]);
  return operands.map((operand) => [operand, -1n]);
}

function demandOn({ opcode, operands, result }: Computation, index: number, bits: bigint): bigint {
  const [own, other] = [present(operands[index]), operands[1 - index]];
  const number = other && isConstant(other) ? other.bits : undefined;
  const amount = number !== undefined && number < result.width ? number : undefined;
  const withSign = (wanted: bigint): bigint =>
    wanted >> BigInt(own.width) ? wanted | (1n << BigInt(own.width - 1)) : wanted;
  switch (opcode) {
    case "add":
    case "sub":
    case "mul":
    case "offset":
      return lowBits(bitLength(bits));
    case "and":
      return bits & (number ?? -1n);
    case "or":
      return bits & ~(number ?? 0n);
    case "xor":
    case "trunc":
    case "zext":
      return bits;
    case "sext":
      return withSign(bits);
    case "select":
      return index === 0 ? 1n : bits;
    case "concat":
      return index === 0 ? bits >> BigInt(present(other).width) : bits;
    case "shl":
      return index === 1 ? -1n : amount === undefined ? lowBits(bitLength(bits)) : bits >> amount;
    case "lshr":
      return index === 1 || amount === undefined ? -1n : bits << amount;
    case "ashr":
      return index === 1 || amount === undefined ? -1n : withSign(bits << amount);
    default:
      return -1n;
  }
}
