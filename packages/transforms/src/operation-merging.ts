import { callGraph } from "@wavestep/analyses";
import {
  constant,
  definitionsOf,
  isComputation,
  isWiring,
  opcodes,
  present,
  rewriteOperations,
  sameOperand,
  zip,
  type Builder,
  type Computation,
  type Operand,
} from "@wavestep/ir";
import { defineTransform } from "@wavestep/pass-manager";
import { Costs } from "./costs.js";
import { useCounts } from "./uses.js";

/**
 * Multi-function operations (Gajski et al. 1992, §5.7.3). Two alternatives under one selection become one operation on
 * selected operands, where that is smaller. An addition and a subtraction become one adder with a carry in, and so do
 * an addition and an increment after it. The carry is an extra low bit, so any target's adder will do.
 */
export const operationMerging = defineTransform({
  name: "operation-merging",
  summary: "Merges alternative operations, and an addition with an increment, into one multi-function operation.",
  preserves: [callGraph],
  run(module, _, { target }) {
    const costs = new Costs(target);
    const changed = module.processes.filter((process) => {
      const [definitions, uses] = [definitionsOf(process), useCounts(process)];
      const homes = new Map(process.blocks.flatMap((block) => block.operations.map((it) => [it, block])));
      return rewriteOperations(process, (operation, builder) => {
        const [first, second, third] = operation.operands.map((operand) => {
          const part = uses.get(operand) === 1 ? definitions.get(operand) : undefined;
          const isMergeable = part && isComputation(part) && !part.attributes && homes.get(part) === builder.block;
          return isMergeable && !isWiring(part) && part.operands.length === 2 ? part : undefined;
        });
        if (!isComputation(operation) || operation.attributes) return "keep";
        const site = { builder, costs, operation };
        if (operation.opcode === "select") return (second && third && alternatives(site, second, third)) ?? "keep";
        return (operation.opcode === "add" && first && increment(site, first)) || "keep";
      });
    });
    return changed.length > 0;
  },
});

interface Site {
  readonly builder: Builder;
  readonly costs: Costs;
  readonly operation: Computation;
}

function alternatives(
  { builder, costs, operation }: Site,
  ifTrue: Computation,
  ifFalse: Computation,
): Operand | undefined {
  const [condition, { name }, { width }] = [
    present(operation.operands[0]),
    operation.result,
    present(ifTrue.operands[0]),
  ];
  const isAddSub = [ifTrue.opcode, ifFalse.opcode].sort().join() === "add,sub";
  const isAlike = ifTrue.opcode === ifFalse.opcode && width === ifFalse.operands[0]?.width && width > 1;
  if (!isAddSub && (!isAlike || ifTrue.opcode === "match")) return undefined;

  const orders = ({ opcode, operands }: Computation): Operand[][] =>
    opcodes[opcode].commutative ? [operands, operands.toReversed()] : [operands];
  const differences = (pairs: readonly [Operand, Operand][]): number =>
    pairs.filter(([a, b]) => !sameOperand(a, b)).length;
  const pairings = orders(ifTrue).flatMap((ours) => orders(ifFalse).map((theirs) => zip(ours, theirs)));
  const pairs = present(pairings.sort((a, b) => differences(a) - differences(b))[0]);
  const before =
    costs.of(ifTrue.opcode, width).area +
    costs.of(ifFalse.opcode, width).area +
    costs.selection(operation.result.width);
  const unit = isAddSub
    ? costs.of("add", width + 1).area + costs.of("xor", width).area
    : costs.of(ifTrue.opcode, width).area;
  if (unit + differences(pairs) * costs.selection(width) >= before) return undefined;

  const [a, b] = pairs.map(([x, y]) => (sameOperand(x, y) ? x : builder.select(condition, x, y, name)));
  if (!isAddSub) return builder.compute(ifTrue.opcode, [present(a), present(b)], name);
  const subtracts = ifTrue.opcode === "sub" ? condition : builder.not(condition, "subtracts");
  const flipped = builder.compute("xor", [present(b), builder.resize(subtracts, width, true)], name);
  return withCarry(builder, present(a), flipped, subtracts, name);
}

function increment({ builder, costs, operation: { operands, result } }: Site, sum: Computation): Operand | undefined {
  const [[a, b], { width, name }] = [sum.operands, result];
  const isIncrement = sum.opcode === "add" && sameOperand(present(operands[1]), constant(1, width));
  const isSmaller = costs.of("add", width + 1).area < 2 * costs.of("add", width).area;
  return isIncrement && isSmaller && a && b ? withCarry(builder, a, b, constant(1, 1), name) : undefined;
}

function withCarry(builder: Builder, a: Operand, b: Operand, carry: Operand, name: string): Operand {
  const sum = builder.compute("add", [builder.join([carry, a], name), builder.join([carry, b], name)], name);
  return builder.extract(sum, 1, a.width, name);
}
