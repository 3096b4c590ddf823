import { present, type Operand } from "@wavestep/ir";
import type { Wiring } from "../wiring.js";
import { delayed, deliver, whileAged, type Issue } from "./issue.js";

/** Some bits of a sum, from bit `low` up. */
interface Part {
  readonly bits: Operand;
  readonly low: number;
}

/**
 * A multiplier of several stages, which meets its clock without retiming. The first stage multiplies each slice of one
 * operand by each of the other. The others add those products, in as few levels each as they can.
 */
export function buildMultiplier(
  wiring: Wiring,
  name: string,
  issues: readonly Issue[],
  [a, b]: readonly [Operand, Operand],
  [aSlice, bSlice]: readonly [number, number],
): void {
  const [{ width }, { latency }] = [a, present(issues[0]).timing];
  const slicesOf = (operand: Operand, size: number): Part[] =>
    Array.from({ length: Math.ceil(width / size) }, (_, index) => ({
      bits: wiring.extract(operand, index * size, Math.min(size, width - index * size), `${name}.slice`),
      low: index * size,
    }));
  const productOf = (x: Part, y: Part): Part => {
    const low = x.low + y.low;
    const factors = [x, y].map(({ bits }) => wiring.resize(bits, Math.min(x.bits.width + y.bits.width, width - low)));
    return { bits: wiring.compute("mul", factors, `${name}.product`), low };
  };
  const sumOf = (x: Part, y: Part): Part => {
    const [gap, rest] = [y.low - x.low, width - y.low];
    const whole = wiring.resize(x.bits, gap + rest);
    const sum = wiring.compute("add", [wiring.extract(whole, gap, rest), wiring.resize(y.bits, rest)], `${name}.sum`);
    return { bits: gap > 0 ? wiring.join([wiring.resize(whole, gap), sum], `${name}.sum`) : sum, low: x.low };
  };

  let parts = slicesOf(a, aSlice)
    .flatMap((x) => slicesOf(b, bSlice).flatMap((y) => (x.low + y.low < width ? productOf(x, y) : [])))
    .sort((x, y) => x.low - y.low);
  const levels = Math.ceil(Math.log2(parts.length) / (latency - 1));
  let age = 0;
  for (; parts.length > 1; age++) {
    const [advances, stage] = [whileAged(wiring, issues, age, age, `${name}.advance`), `${name}.stage${age + 1}`];
    parts = parts.map(({ bits, low }) => ({ bits: wiring.sample(advances, bits, stage), low }));
    for (let level = 0; level < levels; level++) parts = pairedUp(parts, sumOf);
  }
  deliver(wiring, issues, delayed(wiring, issues, wiring.resize(present(parts[0]).bits, width), age, name));
}

function pairedUp(parts: readonly Part[], sumOf: (x: Part, y: Part) => Part): Part[] {
  return parts.flatMap((part, index) => {
    const next = parts[index + 1];
    return index % 2 === 1 ? [] : next ? sumOf(part, next) : part;
  });
}
