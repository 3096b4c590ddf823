export interface Axis {
  readonly ticks: readonly { readonly value: number; readonly label: string }[];
  /** From 0 at one end to 1 at the other. */
  place(value: number): number;
}

/** An axis with round ticks that holds all the values. It stays linear if any of them has no logarithm. */
export function axisFor(values: readonly number[], isLogarithmic: boolean): Axis {
  const [least, most] = [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
  const takesLogarithms = isLogarithmic && least > 0;
  const scaled = takesLogarithms ? Math.log10 : (value: number): number => value;
  const margin = 0.06 * (scaled(most) - scaled(least) || Math.abs(scaled(most)) || 1);
  const [low, high] = [scaled(least) - margin, scaled(most) + margin];
  const ticks = takesLogarithms ? logarithmicTicks(10 ** low, 10 ** high) : linearTicks(Math.max(0, low), high);
  return {
    ticks: ticks.map((value) => ({ value, label: labelOf(value) })),
    place: (value) => (scaled(value) - low) / (high - low),
  };
}

function linearTicks(low: number, high: number): number[] {
  const rough = (high - low) / 7;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * ([1, 2, 5].find((factor) => factor * decade >= rough) ?? 10);
  return integers(Math.ceil(low / step), Math.floor(high / step)).map((index) => index * step);
}

function logarithmicTicks(low: number, high: number): number[] {
  if (high < 10 * low) return linearTicks(low, high);
  const factors = high < 1000 * low ? [1, 2, 5] : [1];
  return integers(Math.floor(Math.log10(low)), Math.floor(Math.log10(high)))
    .flatMap((exponent) => factors.map((factor) => factor * 10 ** exponent))
    .filter((value) => value >= low && value <= high);
}

function integers(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}

function labelOf(value: number): string {
  return value.toLocaleString("en", { maximumSignificantDigits: 10, notation: value < 1e6 ? "standard" : "compact" });
}
