import { isConstant, type Operand } from "wavestep";

/** Names the nets. Their own names may clash, so each gets a number too. */
export class Nets {
  readonly #numbers = new Map<object, number>();

  of(operand: Operand): string {
    return isConstant(operand) ? `${operand.width}'d${operand.bits}` : this.nameOf(operand);
  }

  nameOf(thing: { readonly name: string }): string {
    const number = this.#numbers.get(thing) ?? this.#numbers.size;
    this.#numbers.set(thing, number);
    return `n$${number}_${thing.name.replace(/\W/g, "_")}`;
  }
}

/** The same name to Verilog, but never a keyword. */
export function escaped(name: string): string {
  return `\\${name} `;
}
