import { constant, isConstant, pointerWidth, type Builder, type Operand, type Operation } from "@wavestep/ir";

/** How many operations back an index is traced. Further back, it is cheaper to use the pointer that exists. */
const reach = 4;

/**
 * Takes bits of a pointer by redoing its arithmetic on those bits alone. So the index of `a[i]` is just the low bits
 * of `i`, with no adder for the base and no shift for the element's size.
 */
export class PointerBits {
  constructor(
    private readonly builder: Builder,
    private readonly definitions: ReadonlyMap<Operand, Operation>,
  ) {}

  /** How many of an operand's low bits are certainly 0. */
  trailingZeros(operand: Operand, depth = reach): number {
    if (isConstant(operand))
      return operand.bits === 0n ? pointerWidth : Math.log2(Number(operand.bits & -operand.bits));
    const { opcode, operands: [a, b] = [] } = this.definitions.get(operand) ?? {};
    if (depth === 0 || !a || !b) return 0;
    if (opcode === "shl" && isConstant(b)) return Math.min(pointerWidth, Number(b.bits));
    if (opcode === "mul" && isConstant(b)) return this.trailingZeros(b);
    return opcode === "offset" ? Math.min(this.trailingZeros(a, depth - 1), this.trailingZeros(b, depth - 1)) : 0;
  }

  /** `width` bits, from bit `low` up, of the pointer moved by `offset` bytes. */
  slice(pointer: Operand, offset: number, low: number, width: number, name: string): Operand {
    const bytes = constant(offset, pointerWidth);
    if (this.#carriesInto(low, pointer, bytes)) {
      return this.builder.extract(
        this.builder.computeWith("add", this.#slice(pointer, 0, low + width, name, reach), offset, name),
        low,
        width,
        name,
      );
    }
    return this.builder.computeWith("add", this.#slice(pointer, low, width, name, reach), offset >> low, name);
  }

  #carriesInto(bit: number, a: Operand, b: Operand): boolean {
    return this.trailingZeros(a) < bit && this.trailingZeros(b) < bit;
  }

  #slice(operand: Operand, low: number, width: number, name: string, depth: number): Operand {
    const { builder } = this;
    if (this.trailingZeros(operand) >= low + width) return constant(0, width);
    const { opcode, operands: [a, b] = [] } = (depth > 0 && this.definitions.get(operand)) || {};
    const inner = (part: Operand, from: number): Operand => this.#slice(part, from, width, name, depth - 1);
    if (a && b && opcode === "offset" && !this.#carriesInto(low, a, b)) {
      const terms = [inner(a, low), inner(b, low)].filter((term) => !isConstant(term) || term.bits !== 0n);
      return terms.length === 2 ? builder.compute("add", terms, name) : (terms[0] ?? constant(0, width));
    }
    if (a && b && isConstant(b) && (opcode === "shl" || opcode === "mul") && this.trailingZeros(operand) >= low) {
      const rest = opcode === "shl" ? b.bits - BigInt(low) : b.bits >> BigInt(low);
      return builder.computeWith(opcode, builder.resize(a, width), rest, name);
    }
    return builder.extract(operand, low, width, name);
  }
}
