/** Nets of up to this many bits are computed as JavaScript's 32-bit integers, and wider ones as bigints. */
export const wordWidth = 32;

/** Holds the bits of a net while a circuit runs. */
export class Wire {
  /** The bits of a narrow wire. With all 32 of them it may be negative. */
  word = 0;
  #wide = 0n;

  constructor(
    readonly width: number,
    /** A stored wire keeps its bits from cycle to cycle: it is a register, a RAM's word, a state or an input pin. */
    readonly kind: "fixed" | "computed" | "stored",
    bits?: bigint,
  ) {
    if (bits !== undefined) this.bits = bits;
  }

  get isWide(): boolean {
    return this.width > wordWidth;
  }

  get bits(): bigint {
    return this.isWide ? this.#wide : BigInt(this.word >>> 0);
  }

  set bits(bits: bigint) {
    if (this.isWide) this.#wide = bits;
    else this.word = Number(bits) | 0;
  }
}

export const [low, high] = [new Wire(1, "fixed", 0n), new Wire(1, "fixed", 1n)];

/** Whether a wire is 0 in every cycle. */
export function isZero(wire: Wire): boolean {
  return wire.kind === "fixed" && (wire.isWide ? wire.bits === 0n : wire.word === 0);
}

/** Whether a wire of one bit is 1 in every cycle. */
export function isOne(wire: Wire): boolean {
  return wire.kind === "fixed" && wire.word === 1;
}
