import { getOrInsert, isConstant, pinOfPhase, type Netlist, type Operand } from "@wavestep/ir";
import type { Control } from "./hierarchy.js";

/** The identifiers of one design. A net has the same name in every module that it passes. */
export abstract class Names {
  readonly #names = new Map<object, string>();

  abstract readonly clock: string;
  /** How `ap_rst` acts, if there is one. */
  readonly reset: NonNullable<Netlist["reset"]>;

  constructor({ reset = "synchronous" }: Netlist) {
    this.reset = reset;
  }

  /** An identifier that nothing has yet, as near to the wanted one as the language allows. */
  abstract fresh(wanted: string): string;

  abstract literal(bits: bigint, width: number): string;

  of(thing: { readonly name: string }, prefix = ""): string {
    return getOrInsert(this.#names, thing, () => this.fresh(prefix + thing.name));
  }

  control(control: Control = "clock"): string {
    if (typeof control === "object") return pinOfPhase(control);
    return control === "clock" ? this.clock : "ap_rst";
  }

  net(operand: Operand): string {
    return isConstant(operand) ? this.literal(operand.bits, operand.width) : this.of(operand);
  }

  protected assign(thing: object, name: string): void {
    this.#names.set(thing, name);
  }
}

const longestName = 100;

/** A name in ASCII letters, digits and underscores, which does not start with a digit. */
export function plain(name: string): string {
  const letters = name.normalize("NFD").replace(/\p{M}/gu, "").replace(/\W/g, "_");
  return letters.replace(/^(?![A-Za-z_])/, "v").slice(0, longestName);
}
