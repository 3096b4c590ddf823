import { present } from "./diagnostics.js";
import { fold, impliedWidth, type Opcode } from "./opcodes.js";
import { constant, isConstant, type Operand } from "./values.js";

/** Builds expressions and folds the constant ones. A subclass says where the others go: a block, or a netlist. */
export abstract class ExpressionBuilder {
  protected abstract emit(opcode: Opcode, operands: Operand[], width: number, name: string): Operand;

  /** Applies an opcode whose operands decide the width of its result. */
  compute(opcode: Opcode, operands: Operand[], name: string = opcode): Operand {
    return this.#apply(opcode, operands, impliedWidth(opcode, operands), name);
  }

  /** Applies a binary opcode to an operand and a number. */
  computeWith(opcode: Opcode, operand: Operand, number: bigint | number, name?: string): Operand {
    const isIdentity = BigInt(number) === 0n && ["add", "offset", "shl", "lshr", "or"].includes(opcode);
    return isIdentity ? operand : this.compute(opcode, [operand, constant(number, operand.width)], name);
  }

  /** Truncates or extends, whichever gives `width` bits. */
  resize(operand: Operand, width: number, signed = false, name?: string): Operand {
    if (operand.width === width) return operand;
    const opcode = width < operand.width ? "trunc" : signed ? "sext" : "zext";
    return this.#apply(opcode, [operand], width, name ?? (isConstant(operand) ? opcode : operand.name));
  }

  /** `width` bits, from bit `low` up. */
  extract(operand: Operand, low: number, width: number, name?: string): Operand {
    return this.resize(this.computeWith("lshr", operand, low, name), width, false, name);
  }

  /** `whole`, with the bits from `low` up replaced by `part`. */
  insert(whole: Operand, low: number, part: Operand, name?: string): Operand {
    const high = low + part.width;
    const below = low > 0 ? [this.extract(whole, 0, low, name)] : [];
    const above = high < whole.width ? [this.extract(whole, high, whole.width - high, name)] : [];
    return this.join([...below, part, ...above], name);
  }

  /** Concatenates parts, given from the least significant up. */
  join(parts: readonly Operand[], name?: string): Operand {
    return parts.slice(1).reduce((low, high) => this.compute("concat", [high, low], name), present(parts[0], "a part"));
  }

  not(operand: Operand, name = "not"): Operand {
    return this.computeWith("xor", operand, -1, name);
  }

  negate(operand: Operand, name = "negated"): Operand {
    return this.compute("sub", [constant(0, operand.width), operand], name);
  }

  signBit(operand: Operand, name = "sign"): Operand {
    return this.extract(operand, operand.width - 1, 1, name);
  }

  select(condition: Operand, ifTrue: Operand, ifFalse: Operand, name?: string): Operand {
    if (isConstant(condition)) return condition.bits === 1n ? ifTrue : ifFalse;
    return this.compute("select", [condition, ifTrue, ifFalse], name);
  }

  #apply(opcode: Opcode, operands: Operand[], width: number, name: string): Operand {
    return operands.every(isConstant) ? fold(opcode, width, operands) : this.emit(opcode, operands, width, name);
  }
}
