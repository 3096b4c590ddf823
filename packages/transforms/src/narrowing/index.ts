import { ranges } from "@wavestep/analyses";
import {
  bitLength,
  constant,
  hasSideEffect,
  isConstant,
  present,
  type Operation,
  type Process,
  type Value,
} from "@wavestep/ir";
import { defineTransform } from "@wavestep/pass-manager";
import { planByRange } from "./by-range.js";
import { demandsFrom, observed } from "./demand.js";
import { isLowBitsOnly, rebuild, type Plan } from "./rebuild.js";

/**
 * First each value gets the bits that its range needs, and then only those that its uses need. The two are kept apart,
 * since the second changes bits that the first relies on. It leaves casts for `algebraic-identities` to merge.
 */
export const bitWidthNarrowing = defineTransform({
  name: "bit-width-narrowing",
  summary: "Gives each operation only the bits that its operands can have and its users need.",
  run(module, _, context) {
    const known = context.analyse(ranges, module);
    const changed = module.processes.filter((process) =>
      [
        rebuild(process, planByRange(process, present(known.get(process)))),
        rebuild(process, planByDemand(process)),
      ].includes(true),
    );
    return changed.length > 0;
  },
});

/** Plans that keep only the bits that can be observed. */
export function planByDemand(process: Process): Map<Value, Plan> {
  const demands = demandsFrom(process, observed(process));
  const plans = new Map<Value, Plan>();
  const consider = (value: Value, canNarrow: boolean): void => {
    const width = bitLength(demands.get(value) ?? 0n);
    if (width === 0) plans.set(value, constant(0, value.width));
    else if (canNarrow && width < value.width) plans.set(value, { width, signed: false });
  };
  const canNarrow = ({ opcode, operands: [, amount] }: Operation, result: Value): boolean =>
    isLowBitsOnly(opcode) ||
    (opcode === "shl" &&
      amount !== undefined &&
      isConstant(amount) &&
      amount.bits < bitLength(demands.get(result) ?? 0n));
  for (const [index, { parameters, operations }] of process.blocks.entries()) {
    for (const parameter of index > 0 ? parameters : []) consider(parameter, true);
    for (const operation of operations)
      if (operation.result && !hasSideEffect(operation))
        consider(operation.result, canNarrow(operation, operation.result));
  }
  return plans;
}
