import {
  constant,
  demand,
  exactLog2,
  ExpressionBuilder,
  expressionKey,
  getOrInsert,
  isConstant,
  limits,
  lowBits,
  newValue,
  OperandKeys,
  sameOperand,
  type Block,
  type Builder,
  type Computation,
  type Opcode,
  type Operand,
} from "@wavestep/ir";
import { lengthOfBits, type Bits } from "./bits.js";

export const [no, yes] = [constant(0, 1), constant(1, 1)];

/** Builds expressions in a builder's block. It folds the identities that decide whether a condition is static. */
export class Logic extends ExpressionBuilder {
  readonly definitions = new Map<Operand, Computation>();
  readonly #keys = new OperandKeys();
  readonly #built = new Map<Block, Map<string, Operand>>();

  constructor(readonly builder: Builder) {
    super();
  }

  /** Makes one operand of some bits. */
  word(bits: Bits): Operand {
    const { location } = this.builder;
    demand(
      bits.every(({ metavalue }) => metavalue !== "Z"),
      "a tri-state value, 'Z', cannot be synthesised",
      location,
    );
    demand(bits.length > 0, "an empty array has no value here", location);
    demand(lengthOfBits(bits) <= limits.width, `this is wider than the limit of ${limits.width} bits`, location);
    return this.join(bits.map(({ source, low, width }) => this.extract(source, low, width)));
  }

  all(conditions: readonly Operand[]): Operand {
    return this.tree("and", conditions, yes);
  }

  any(conditions: readonly Operand[]): Operand {
    return this.tree("or", conditions, no);
  }

  tree(opcode: Opcode, operands: readonly Operand[], unit: Operand): Operand {
    if (operands.length <= 1) return operands[0] ?? unit;
    const halves = [operands.slice(0, operands.length >> 1), operands.slice(operands.length >> 1)];
    return this.compute(
      opcode,
      halves.map((half) => this.tree(opcode, half, unit)),
    );
  }

  /** What an operand is the complement of, if it was built as one. */
  complemented(operand: Operand): Operand | undefined {
    const { opcode, operands: [first, mask] = [] } = this.definitions.get(operand) ?? {};
    return opcode === "xor" && mask && sameOperand(mask, constant(-1, mask.width)) ? first : undefined;
  }

  protected emit(opcode: Opcode, operands: Operand[], width: number, name: string): Operand {
    const { block, location } = this.builder;
    const build = (): Operand => {
      demand(
        this.definitions.size < limits.operations,
        `this unfolds to more than the limit of ${limits.operations} operations`,
        location,
      );
      const operation = { opcode, operands, result: newValue(name, width), location };
      this.builder.append(operation);
      this.definitions.set(operation.result, operation);
      return operation.result;
    };
    const built = getOrInsert(this.#built, block, () => new Map<string, Operand>());
    return (
      this.#simplified(opcode, operands) ??
      getOrInsert(built, `${width} ${expressionKey(opcode, operands, this.#keys)}`, build)
    );
  }

  #simplified(opcode: Opcode, [a, b, c]: Operand[]): Operand | undefined {
    if (!a || !b) return undefined;
    if (opcode === "select" && c) {
      if (sameOperand(b, c)) return b;
      if (b.width > 1) return undefined;
      if (isConstant(b)) return b.bits ? this.any([a, c]) : this.all([this.not(a), c]);
      return isConstant(c) ? (c.bits ? this.any([this.not(a), b]) : this.all([a, b])) : undefined;
    }
    const [known, other] = isConstant(a) ? [a, b] : [b, a];
    if (!isConstant(known)) return undefined;
    const [isZero, isOnes] = [known.bits === 0n, known.bits === lowBits(known.width)];
    if (opcode === "and") return isZero ? known : isOnes ? other : undefined;
    if (opcode === "or") return isZero ? other : isOnes ? known : undefined;
    if (opcode === "xor") return isZero ? other : isOnes ? this.complemented(other) : undefined;
    if (opcode === "eq" && known.width === 1) return isOnes ? other : this.not(other);
    if ((opcode === "add" || (opcode === "sub" && known === b)) && isZero) return other;
    if (opcode !== "mul") return undefined;
    const shift = exactLog2(known.bits);
    return isZero ? known : shift === undefined ? undefined : this.computeWith("shl", other, shift);
  }
}
