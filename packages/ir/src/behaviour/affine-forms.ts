import { Affine, type AffineIndex } from "../affine.js";
import { reversePostorder } from "../flow.js";
import { isConstant, type Operand, type Value } from "../values.js";
import { definitionsOf, flowOf, type Process } from "./module.js";
import type { Operation } from "./operations.js";

/** A longer sum is an atom itself, which keeps the work linear in the process. */
const mostTerms = 8;

/** Writes the values of a process as affine sums of those that are not: parameters, loads, products and the like. */
export class AffineForms {
  readonly #forms = new Map<Operand, Affine<Value>>();
  readonly #definitions: ReadonlyMap<Operand, Operation>;

  constructor(process: Process) {
    this.#definitions = definitionsOf(process);
    for (const operation of reversePostorder(flowOf(process)).flatMap(({ operations }) => operations)) {
      const form = this.#derive(operation);
      if (operation.result && form && form.terms.size <= mostTerms) this.#forms.set(operation.result, form);
    }
  }

  of(operand: Operand): Affine<Value> {
    if (isConstant(operand)) return new Affine(operand.width, operand.bits);
    return this.#forms.get(operand) ?? Affine.of(operand, operand.width);
  }

  /** The index of a load or a store. */
  indexOf({ opcode, operands: [index] }: Operation): AffineIndex<Value> | undefined {
    if (!index || (opcode !== "load" && opcode !== "store")) return undefined;
    const cast = this.#definitions.get(index);
    const shifted = cast?.opcode === "trunc" && cast.operands[0] ? this.#definitions.get(cast.operands[0]) : cast;
    const [pointer, amount] = shifted?.opcode === "lshr" ? shifted.operands : [];
    const shift = amount && isConstant(amount) ? Number(amount.bits) : Infinity;
    if (!pointer || shift >= pointer.width || this.#forms.has(shifted?.result ?? index))
      return { sum: this.of(index), shift: 0 };
    return { sum: this.of(pointer).narrowed(index.width + shift), shift };
  }

  /** By how much one operand exceeds another, if that is constant. From a parameter to its argument, it is the stride. */
  gapBetween(from: Operand, to: Operand): bigint | undefined {
    const { width, offset, terms } = this.of(to).plus(this.of(from).times(-1n));
    return terms.size === 0 && width === from.width ? BigInt.asIntN(width, offset) : undefined;
  }

  #derive({ opcode, operands, result }: Operation): Affine<Value> | undefined {
    const [a, b] = operands.slice(0, 2).map((operand) => this.of(operand));
    const [first, second] = operands.map((operand) => (isConstant(operand) ? operand.bits : undefined));
    if (!a || !result) return undefined;
    const { width } = result;
    switch (opcode) {
      case "trunc":
      case "zext":
      case "sext":
        return a.narrowed(width);
      case "add":
      case "offset":
        return b && a.plus(b);
      case "sub":
        return b && a.plus(b.times(-1n));
      case "mul":
        return second !== undefined ? a.times(second, width) : first !== undefined ? b?.times(first, width) : undefined;
      case "shl":
        return second !== undefined && second < width ? a.times(1n << second, width) : undefined;
      case "lshr":
        return second !== undefined && second < a.width ? divided(a, second) : undefined;
      default:
        return undefined;
    }
  }
}

/** A right shift is affine if no atom reaches the bits that it drops. */
function divided({ width, offset, terms }: Affine<Value>, shift: bigint): Affine<Value> | undefined {
  if ([...terms.values()].some((coefficient) => coefficient % (1n << shift) !== 0n)) return undefined;
  const quotients = [...terms].map(([atom, coefficient]): [Value, bigint] => [atom, coefficient >> shift]);
  return new Affine(width - Number(shift), offset >> shift, quotients);
}
