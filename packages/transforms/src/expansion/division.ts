import type { Range } from "@wavestep/analyses";
import {
  bitLength,
  constant,
  getOrInsert,
  groupBy,
  indexWidth,
  isDivision,
  limits,
  maximum,
  Numbering,
  opcodes,
  OperandKeys,
  present,
  sum,
  UnitLibrary,
  type Block,
  type Builder,
  type Operand,
  type Process,
} from "@wavestep/ir";
import { defineTransform } from "@wavestep/pass-manager";
import { z } from "zod";
import { Costs } from "../costs.js";
import { dividerProcess, paceFor, type DividerShape, type Pace } from "./divider.js";
import { freeProcessName, replaceSites, sitesByThread, type Site } from "./sites.js";

/** The cycles of a call of the divider, besides its iterations. */
const callCycles = 2;

/** A division, with the bits that its magnitudes can have. */
interface Division extends Site {
  readonly divisorWidth: number;
  readonly quotientWidth: number;
  readonly mayBeByZero: boolean;
  /** Equal for a quotient and a remainder that one call gives. */
  readonly key: string;
}

/**
 * The target's divider finds every bit of a quotient, one in each cycle. This gives each thread a divider that is only as
 * wide as its divisors' ranges, skips the bits that a quotient cannot have, and finds several in a cycle. For speed, it
 * leaves the divisions of a block that would gain nothing, as when the target's dividers could do many side by side.
 */
export const divisionExpansion = defineTransform({
  name: "division-expansion",
  summary: "Replaces slow divisions by calls of a divider that is built for their ranges and for the clock.",
  options: z.object({
    bits: z.int().min(1).max(16).default(4).describe("The most bits of a quotient that one cycle finds."),
    goal: z
      .enum(["speed", "area"])
      .default("speed")
      .describe("Whether the divider takes only the divisions that it makes faster, or all."),
  }),
  run(module, { bits, goal }, context) {
    const [library, costs] = [new UnitLibrary(context.target, module), new Costs(context.target)];
    const [keys, blocks] = [new OperandKeys(), new Numbering<Block>()];
    const changed = sitesByThread(module, library, context, ({ opcode }) => isDivision(opcode)).filter((sites) => {
      const all = sites.map((site) => measured(site, keys, blocks));
      const pace = paceFor(
        maximum(all, (it) => it.divisorWidth),
        bits,
        costs,
        library,
      );
      if (!pace) return false;
      const gains = (together: readonly Division[]): boolean =>
        sum(
          groupBy(together, ({ key }) => key).values(),
          ([first]) => iterationsOf(present(first), pace) + callCycles,
        ) < maximum(together, ({ operation }) => library.timing(operation).latency);
      const chosen = goal === "area" ? all : [...groupBy(all, ({ block }) => block).values()].filter(gains).flat();
      const shape = shapeFor(chosen, pace);
      if (!chosen[0] || shape.quotientWidth + shape.divisorWidth + 4 > limits.width) return false;

      const divider = dividerProcess(freeProcessName(module, "divider"), shape, chosen[0].operation.location);
      const calls = new Map<string, Operand>();
      module.processes.push(divider);
      replaceSites(chosen, (division, builder) => {
        const both = getOrInsert(calls, division.key, () => callDivider(builder, division, divider, shape));
        return resultOf(builder, division, both, shape);
      });
      return true;
    });
    return changed.length > 0;
  },
});

function measured(site: Site, keys: OperandKeys, blocks: Numbering<Block>): Division {
  const { opcode, operands } = site.operation;
  const { signed = false } = opcodes[opcode];
  const [dividend, divisor] = [magnitudes(site.left, signed), magnitudes(site.right, signed)];
  return {
    ...site,
    divisorWidth: Math.max(1, bitLength(divisor.most)),
    quotientWidth: Math.max(1, bitLength(dividend.most / (divisor.least || 1n))),
    mayBeByZero: divisor.least === 0n,
    key: [blocks.of(site.block), signed, ...operands.map((operand) => keys.of(operand))].join(),
  };
}

function magnitudes({ min, max, signedMin, signedMax }: Range, isSigned: boolean): { least: bigint; most: bigint } {
  if (!isSigned || signedMin >= 0n) return { least: min, most: max };
  if (signedMax < 0n) return { least: -signedMax, most: -signedMin };
  return { least: min > 0n ? 1n : 0n, most: signedMax > -signedMin ? signedMax : -signedMin };
}

function iterationsOf({ quotientWidth }: Division, { digits, digitBits }: Pace): number {
  return Math.ceil(quotientWidth / (digits * digitBits));
}

function shapeFor(divisions: readonly Division[], pace: Pace): DividerShape {
  const iterations = maximum(divisions, (it) => iterationsOf(it, pace));
  return {
    ...pace,
    divisorWidth: maximum(divisions, (it) => it.divisorWidth),
    quotientWidth: iterations * pace.digits * pace.digitBits,
    counterWidth: indexWidth(iterations),
  };
}

function signsOf(builder: Builder, { operation: { opcode, operands } }: Division): Operand[] {
  return operands.map((operand) => (opcodes[opcode].signed ? builder.signBit(operand) : constant(0, 1)));
}

function negatedIf(builder: Builder, sign: Operand | undefined, operand: Operand): Operand {
  return builder.select(present(sign), builder.negate(operand), operand, "magnitude");
}

function callDivider(builder: Builder, division: Division, divider: Process, shape: DividerShape): Operand {
  const [[a, b], [aSign, bSign]] = [division.operation.operands, signsOf(builder, division)];
  const [dividend, divisor] = [negatedIf(builder, aSign, present(a)), negatedIf(builder, bSign, present(b))];
  const iterations = iterationsOf(division, shape);
  const brought = iterations * shape.digits * shape.digitBits;
  const high = brought < dividend.width ? builder.computeWith("lshr", dividend, brought, "high") : constant(0, 1);
  const low = builder.resize(builder.resize(dividend, brought), shape.quotientWidth);
  return present(
    builder.call(divider, [
      builder.resize(high, shape.divisorWidth),
      builder.computeWith("shl", low, shape.quotientWidth - brought, "low"),
      builder.resize(divisor, shape.divisorWidth),
      constant(iterations - 1, shape.counterWidth),
    ]),
  );
}

/** Takes the quotient or the remainder out of the divider's result, and gives it its sign. */
function resultOf(builder: Builder, division: Division, both: Operand, shape: DividerShape): Operand {
  const { opcode, operands, result } = division.operation;
  const [{ name, width }, signs, isQuotient] = [
    result,
    signsOf(builder, division),
    opcode === "udiv" || opcode === "sdiv",
  ];
  const magnitude = isQuotient
    ? builder.resize(both, division.quotientWidth)
    : builder.extract(both, shape.quotientWidth, division.divisorWidth, name);
  const sign = isQuotient ? builder.compute("xor", signs, "sign") : signs[0];
  const usual = negatedIf(builder, sign, builder.resize(magnitude, width));
  if (!division.mayBeByZero) return usual;
  const isByZero = builder.computeWith("eq", present(operands[1]), 0, "by_zero");
  return builder.select(isByZero, isQuotient ? constant(-1, width) : present(operands[0]), usual, name);
}
