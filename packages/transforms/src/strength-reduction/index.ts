import {
  bitLength,
  isComputation,
  isConstant,
  isDivision,
  limits,
  opcodes,
  operationsOf,
  present,
  rewriteOperations,
  type Builder,
  type Computation,
  type Constant,
  type Operand,
} from "@wavestep/ir";
import { defineTransform } from "@wavestep/pass-manager";
import { z } from "zod";
import { Costs, inSequence, type Cost } from "../costs.js";
import { shiftAddNetwork } from "./shift-add.js";

/** A way to compute some function of one operand. */
interface Recipe extends Cost {
  build(builder: Builder, operand: Operand): Operand;
}

type Goal = "speed" | "area";

/**
 * Gajski et al. 1992, §5.7.3, and Ellervee 2000, §2.2. A division becomes a product with the divisor's reciprocal
 * (Granlund and Montgomery 1994, §4 and §5).
 */
export const strengthReduction = defineTransform({
  name: "strength-reduction",
  summary: "Multiplies and divides by constants with shifts and additions, where the target makes that cheaper.",
  options: z.object({
    goal: z
      .enum(["speed", "area"])
      .default("speed")
      .describe(
        "For speed, a division may grow. For area, an operation stays if another needs its kind of unit anyway.",
      ),
  }),
  run(module, { goal }, { target }) {
    const recipes = new Recipes(new Costs(target), goal);
    const general = operationsOf(module).filter(({ operands }) => !operands.some(isConstant));
    const [hasMultiplier, hasDivider] = [
      general.some(({ opcode }) => opcode === "mul"),
      general.some(({ opcode }) => isDivision(opcode)),
    ];
    const changed = module.processes.filter((process) =>
      rewriteOperations(process, (operation, builder) => {
        if (!isComputation(operation) || operation.attributes) return "keep";
        const { opcode, operands } = operation;
        const isShared = opcode === "mul" ? hasMultiplier : hasDivider;
        const [operand, number] =
          opcode === "mul" && isConstant(present(operands[0])) ? operands.toReversed() : operands;
        if (!operand || !number || !isConstant(number) || number.bits === 0n || (goal === "area" && isShared))
          return "keep";
        return recipes.cheaperThan(operation, number)?.build(builder, operand) ?? "keep";
      }),
    );
    return changed.length > 0;
  },
});

class Recipes {
  constructor(
    private readonly costs: Costs,
    private readonly goal: Goal,
  ) {}

  cheaperThan({ opcode }: Computation, number: Constant): Recipe | undefined {
    const { bits, width } = number;
    if (opcode === "mul") return this.#network(bits, width);
    if (!isDivision(opcode) || 2 * width + 2 > limits.width) return undefined;
    const quotient = opcodes[opcode].signed ? this.#signedQuotient(number) : this.#scaled(bits, width, false);
    const recipe = opcode === "udiv" || opcode === "sdiv" ? quotient : this.#remainder(quotient, number);
    const usual = this.costs.of(opcode, width);
    return (this.goal === "speed" ? recipe.time < usual.time : recipe.area < usual.area) ? recipe : undefined;
  }

  /** Undefined unless it is smaller than a multiplier and, for speed, no slower. */
  #network(factor: bigint, width: number): Recipe | undefined {
    const { adders, depth, build } = shiftAddNetwork(factor, width);
    const [sums, differences] = [
      this.costs.of("add", width, adders, depth),
      this.costs.of("sub", width, adders, depth),
    ];
    const cost = { time: Math.max(sums.time, differences.time), area: Math.max(sums.area, differences.area) };
    const usual = this.costs.of("mul", width);
    return cost.area < usual.area && (this.goal === "area" || cost.time <= usual.time) ? { ...cost, build } : undefined;
  }

  #product(factor: bigint, width: number): Recipe {
    const build: Recipe["build"] = (builder, operand) => builder.computeWith("mul", operand, factor, "scaled");
    return this.#network(factor, width) ?? { ...this.costs.of("mul", width), build };
  }

  /** The top of a product with 2^k / divisor, rounded up, for the least k at which that is exact for `magnitude` bits. */
  #scaled(divisor: bigint, width: number, signed: boolean): Recipe {
    const magnitude = BigInt(signed ? width - 1 : width);
    const factorAt = (shift: bigint): bigint => ((1n << shift) - (signed ? 0n : 1n)) / divisor + 1n;
    let shift = magnitude;
    while (factorAt(shift) * divisor - (1n << shift) > 1n << (shift - magnitude)) shift++;
    const wide = Math.max(width + bitLength(factorAt(shift)), Number(shift) + 1);
    const product = this.#product(factorAt(shift), wide);
    const build: Recipe["build"] = (builder, operand) => {
      const full = product.build(builder, builder.resize(operand, wide, signed));
      return builder.resize(builder.computeWith(signed ? "ashr" : "lshr", full, shift, "quotient"), width);
    };
    return { ...product, build };
  }

  /** The shift rounds down, so the quotient of a negative dividend is one too small. */
  #signedQuotient({ bits, width }: Constant): Recipe {
    const divisor = BigInt.asIntN(width, bits);
    const floor = this.#scaled(divisor < 0n ? -divisor : divisor, width, true);
    const build: Recipe["build"] = (builder, operand) => {
      const [low, sign] = [floor.build(builder, operand), builder.computeWith("ashr", operand, width - 1, "sign")];
      return builder.compute("sub", divisor < 0n ? [sign, low] : [low, sign], "quotient");
    };
    return { ...inSequence(floor, this.costs.of("sub", width)), build };
  }

  #remainder(quotient: Recipe, { bits, width }: Constant): Recipe {
    const product = this.#product(bits, width);
    const build: Recipe["build"] = (builder, operand) =>
      builder.compute("sub", [operand, product.build(builder, quotient.build(builder, operand))], "remainder");
    return { ...inSequence(quotient, product, this.costs.of("sub", width)), build };
  }
}
