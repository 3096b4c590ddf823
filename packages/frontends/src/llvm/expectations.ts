import { isConstant, type Attributes, type Block, type Operand } from "@wavestep/ir";

/** GCC's figure for `__builtin_expect`. */
const usualChance = 0.9;

/** What `__builtin_expect` and `__builtin_expect_with_probability` have said of a function's values. */
export class Expectations {
  readonly #stated = new Map<Operand, { bits: bigint; chance: number }>();

  /** `chance` is the bits of a `double`. */
  add(operand: Operand, expected: Operand, chance?: Operand): void {
    if (!isConstant(expected)) return;
    const [stated = usualChance] =
      chance && isConstant(chance) ? new Float64Array(BigUint64Array.of(chance.bits).buffer) : [];
    this.#stated.set(operand, { bits: expected.bits, chance: stated });
  }

  /** For the edge on a condition that is expected itself, or that `block` has compared an expected value for. */
  attributesFor(condition: Operand, { operations }: Block): Attributes | undefined {
    const test = operations.findLast(({ result }) => result === condition);
    const [subject, number] = test?.opcode === "eq" || test?.opcode === "ne" ? test.operands : [];
    const [own, tested] = [this.#stated.get(condition), subject && this.#stated.get(subject)];
    const weigh = (isExpected: boolean, chance: number): Attributes => ({
      probability: isExpected ? chance : Number((1 - chance).toPrecision(12)),
    });
    if (own) return weigh(own.bits === 1n, own.chance);
    return tested && number && isConstant(number)
      ? weigh((tested.bits === number.bits) === (test?.opcode === "eq"), tested.chance)
      : undefined;
  }
}
