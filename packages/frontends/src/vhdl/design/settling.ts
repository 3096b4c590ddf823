import {
  constant,
  evaluatorFor,
  isConstant,
  isShift,
  lowBits,
  sum,
  type Computation,
  type Operand,
} from "@wavestep/ir";
import type { Flow } from "../lowering/flow.js";
import type { Bits, Piece } from "../values/bits.js";

/**
 * Unclocked processes that read their own signals run again until those are steady. Here they start from unknown values,
 * and run until no bit of a result depends on those. Gives the results, or nothing if the loop is real.
 */
export function steadyValues(
  flow: Flow,
  unknown: readonly Bits[],
  run: (shown: readonly Bits[]) => Bits[],
): readonly Bits[] | undefined {
  const seeds = new Set(unknown.flat().flatMap(({ source }) => (isConstant(source) ? [] : source)));
  const taints = new Map<Operand, bigint>([...seeds].map((seed) => [seed, lowBits(seed.width)]));
  const taintOf = (operand: Operand): bigint => taints.get(operand) ?? 0n;
  const taintedIn = ({ source, low, width }: Piece): number =>
    BigInt.asUintN(width, taintOf(source) >> BigInt(low))
      .toString(2)
      .replaceAll("0", "").length;
  const countIn = (values: readonly Bits[]): number => sum(values.flat(), taintedIn);
  return flow.preferFlat(() => {
    // What depends on what is followed only through data.
    if (!flow.isFlat) return undefined;
    // A steady word may still be computed from them, so each needs a definition. Any will do.
    for (const result of seeds) {
      const zero = constant(0, result.width);
      flow.builder.append({ opcode: "or", operands: [zero, zero], result, location: flow.builder.location });
    }
    let values = unknown;
    for (let count = countIn(values); count > 0; count = countIn(values)) {
      values = run(values);
      for (const [result, definition] of flow.logic.definitions)
        if (definition.operands.some(taintOf)) taints.set(result, spread(definition, definition.operands.map(taintOf)));
      if (countIn(values) >= count) return undefined;
    }
    return values;
  });
}

/** The bits of a result that some bits of its operands can reach. */
function spread({ opcode, operands, result: { width } }: Computation, taints: readonly bigint[]): bigint {
  const [[first = 0n], [, amount], any] = [taints, operands, taints.reduce((a, b) => a | b)];
  const move = evaluatorFor(opcode, width, operands);
  if (isShift(opcode) && amount && isConstant(amount)) return move(first, amount.bits);
  switch (opcode) {
    case "trunc":
    case "zext":
    case "sext":
    case "concat":
      return move(...taints);
    case "and":
    case "or":
    case "xor":
      return any;
    case "select":
      return first ? lowBits(width) : any;
    case "add":
    case "sub":
    case "mul":
      return BigInt.asUintN(width, any | -any);
    default:
      return lowBits(width);
  }
}
