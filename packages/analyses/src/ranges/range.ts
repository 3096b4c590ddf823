import { bitLength, lowBits, trailingZeros, type Constant } from "@wavestep/ir";

/** What is known of a bit vector: some of its bits, and its bounds as an unsigned and as a signed number. */
export interface Range {
  readonly width: number;
  /** The bits that are certainly 0, and those that are certainly 1. */
  readonly zeros: bigint;
  readonly ones: bigint;
  readonly min: bigint;
  readonly max: bigint;
  readonly signedMin: bigint;
  readonly signedMax: bigint;
}

export type Claims = Partial<Omit<Range, "width">>;

export const least = (a: bigint, b: bigint): bigint => (b < a ? b : a);
export const greatest = (a: bigint, b: bigint): bigint => (b > a ? b : a);

const unknowns: Range[] = [];

export function anything(width: number): Range {
  const signedMax = lowBits(width - 1);
  return (unknowns[width] ??= {
    width,
    zeros: 0n,
    ones: 0n,
    min: 0n,
    max: lowBits(width),
    signedMin: ~signedMax,
    signedMax,
  });
}

export function exactly({ width, bits }: Constant): Range {
  const signed = BigInt.asIntN(width, bits);
  return {
    width,
    zeros: bits ^ lowBits(width),
    ones: bits,
    min: bits,
    max: bits,
    signedMin: signed,
    signedMax: signed,
  };
}

/** What follows from a range and some more claims together. Undefined if they contradict each other. */
export function restrict(range: Range, ...claims: readonly Claims[]): Range | undefined {
  const { width } = range;
  let { zeros, ones, min, max, signedMin, signedMax } = range;
  for (const claim of claims) {
    if (claim.zeros) zeros |= claim.zeros;
    if (claim.ones) ones |= claim.ones;
    min = greatest(min, claim.min ?? min);
    max = least(max, claim.max ?? max);
    signedMin = greatest(signedMin, claim.signedMin ?? signedMin);
    signedMax = least(signedMax, claim.signedMax ?? signedMax);
  }
  const all = lowBits(width);
  const span = all + 1n;
  zeros &= all;
  ones &= all;
  min = greatest(min, ones);
  max = least(max, all ^ zeros);

  // Unsigned and signed order agree within each half of the numbers.
  const lower = { low: greatest(min, signedMin), high: least(max, signedMax), bias: 0n };
  const upper = { low: greatest(min, signedMin + span), high: least(max, signedMax + span), bias: span };
  const first = lower.low <= lower.high ? lower : upper;
  const last = upper.low <= upper.high ? upper : lower;
  if (first.low > first.high) return undefined;
  const shared = all ^ lowBits(bitLength(first.low ^ last.high));
  zeros |= shared & ~first.low;
  ones |= shared & first.low;
  if (zeros & ones) return undefined;
  return {
    width,
    zeros,
    ones,
    min: first.low,
    max: last.high,
    signedMin: last.low - last.bias,
    signedMax: first.high - first.bias,
  };
}

/** What holds of a number between two bounds once it has wrapped to `width` bits. */
export function wrapped(width: number, low: bigint, high: bigint): Claims {
  const min = BigInt.asUintN(width, low);
  const signedMin = BigInt.asIntN(width, low);
  const max = min + high - low;
  const signedMax = signedMin + high - low;
  const fitsSigned = signedMax <= lowBits(width - 1);
  if (max > lowBits(width)) return fitsSigned ? { signedMin, signedMax } : {};
  return fitsSigned ? { min, max, signedMin, signedMax } : { min, max };
}

export function union(a: Range, b: Range): Range {
  return {
    width: a.width,
    zeros: a.zeros & b.zeros,
    ones: a.ones & b.ones,
    min: least(a.min, b.min),
    max: greatest(a.max, b.max),
    signedMin: least(a.signedMin, b.signedMin),
    signedMax: greatest(a.signedMax, b.signedMax),
  };
}

export function areSame(a: Range, b: Range): boolean {
  if (a === b) return true;
  const hasSameBounds =
    a.min === b.min && a.max === b.max && a.signedMin === b.signedMin && a.signedMax === b.signedMax;
  return hasSameBounds && a.zeros === b.zeros && a.ones === b.ones;
}

/** The bits from which zeros extend to the whole value. */
export function unsignedWidth({ max }: Range): number {
  return Math.max(1, bitLength(max));
}

/** The bits from which copies of the sign extend to the whole value. */
export function signedWidth({ signedMin, signedMax }: Range): number {
  return 1 + bitLength(greatest(~signedMin, signedMax));
}

/** How many of the lowest bits are known. */
export function knownLowBits({ zeros, ones }: Range): number {
  return trailingZeros(~(zeros | ones));
}
