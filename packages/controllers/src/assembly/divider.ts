import { constant, present, type Operand } from "@wavestep/ir";
import { anyIssued, deliver, whileAged, type Issue } from "./issue.js";
import type { Wiring } from "../wiring.js";

/**
 * A restoring divider for quotients and remainders, signed or not. It loads the magnitudes at the issue, takes a fixed
 * number of bits in each later cycle, and restores the signs as the result arrives. The controller counts its cycles.
 */
export function buildDivider(wiring: Wiring, name: string, issues: readonly Issue[], a: Operand, b: Operand): void {
  const [{ width }, { latency, isBuffered }] = [a, present(issues[0]).timing];
  const cycles = latency - (isBuffered ? 2 : 1);
  const bitsPerCycle = Math.ceil(width / cycles);
  const those = (pattern: RegExp): Issue[] => issues.filter(({ operation }) => pattern.test(operation.opcode));
  const issued = anyIssued(wiring, issues, `${name}.start`);
  const buffered = (input: Operand, part: string): Operand =>
    isBuffered ? wiring.delay(input, `${name}.${part}`) : input;
  const [start, dividend, divisor] = [buffered(issued, "starting"), buffered(a, "a_reg"), buffered(b, "b_reg")];
  const running = whileAged(wiring, issues, latency - cycles, latency - 1, `${name}.busy`);
  const busy = isBuffered ? wiring.both(running, wiring.not(start), `${name}.stepping`) : running;
  const isSigned = buffered(anyIssued(wiring, those(/^s/), `${name}.signed`), "was_signed");
  const isNegative = (operand: Operand): Operand => wiring.both(isSigned, wiring.signBit(operand), `${name}.negative`);
  const negatedIf = (condition: Operand, operand: Operand, part: string): Operand =>
    wiring.select(condition, wiring.negate(operand), operand, `${name}.${part}`);

  const [dividendSign, divisorSign] = [isNegative(dividend), isNegative(divisor)];
  const heldDivisor = wiring.sample(start, negatedIf(divisorSign, divisor, "magnitude"), `${name}.divisor`);
  const remainder = wiring.register(`${name}.remainder`, width);
  const quotient = wiring.register(`${name}.quotient`, cycles * bitsPerCycle, {
    note: "the dividend shifts out as the quotient shifts in",
  });
  let next: Progress = { remainder: remainder.output, quotient: quotient.output };
  for (let bit = 0; bit < bitsPerCycle; bit++) next = step(wiring, name, next, heldDivisor);
  const magnitude = wiring.resize(negatedIf(dividendSign, dividend, "magnitude"), quotient.output.width);
  remainder.arms.push({ select: start, data: constant(0, width) }, { select: busy, data: next.remainder });
  quotient.arms.push({ select: start, data: magnitude }, { select: busy, data: next.quotient });

  // A zero divisor leaves a quotient of all ones, which is the stated result whatever the signs.
  const signsDiffer = wiring.compute("xor", [dividendSign, divisorSign], `${name}.signs_differ`);
  const negatesQuotient = wiring.both(signsDiffer, wiring.computeWith("ne", divisor, 0), `${name}.negates`);
  const restored = (sign: Operand, result: Operand, part: string): Operand =>
    those(/^s/).length > 0
      ? negatedIf(wiring.sample(start, sign, `${name}.${part}_sign`), result, `signed_${part}`)
      : result;
  deliver(wiring, those(/div$/), restored(negatesQuotient, wiring.resize(quotient.output, width), "quotient"));
  deliver(wiring, those(/rem$/), restored(dividendSign, remainder.output, "remainder"));
}

interface Progress {
  readonly remainder: Operand;
  readonly quotient: Operand;
}

function step(wiring: Wiring, name: string, { remainder, quotient }: Progress, divisor: Operand): Progress {
  const trial = wiring.join([wiring.signBit(quotient, `${name}.next_bit`), remainder], `${name}.trial`);
  const difference = wiring.compute("sub", [trial, wiring.resize(divisor, trial.width)], `${name}.difference`);
  const borrows = wiring.signBit(difference, `${name}.borrows`);
  return {
    remainder: wiring.resize(wiring.select(borrows, trial, difference, `${name}.next_remainder`), remainder.width),
    quotient: wiring.resize(
      wiring.join([wiring.not(borrows, `${name}.fits`), quotient], `${name}.next_quotient`),
      quotient.width,
    ),
  };
}
