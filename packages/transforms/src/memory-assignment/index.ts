import { pointsTo } from "@wavestep/analyses";
import {
  constant,
  definitionsOf,
  demand,
  isConstant,
  operationsOf,
  pointerWidth,
  present,
  rewriteOperations,
  type Builder,
  type Operand,
  type Operation,
} from "@wavestep/ir";
import { defineTransform } from "@wavestep/pass-manager";
import { WordAccess } from "./access.js";
import { planRegions, type Region } from "./regions.js";

/**
 * Objects that one access may mix share a memory, and every other object gets its own. An array argument is outside
 * the design and cannot be merged, so an access that may reach one and something else branches on the pointer.
 */
export const memoryAssignment = defineTransform({
  name: "memory-assignment",
  summary: "Places objects in memories, and turns accesses through pointers into loads and stores of words.",
  prerequisites: ["pointer-arguments", "promote"],
  run(module, _, context) {
    if (!module.storage.some(({ kind }) => kind === "object") && !operationsOf(module).some(isAccess)) return false;
    const targetsOf = context.analyse(pointsTo, module);
    const reached = new Map(
      operationsOf(module)
        .filter(isAccess)
        .map((it) => [it, targetsOf(present(it.operands[0]))]),
    );
    const homes = planRegions(module, reached);

    for (const process of module.processes) {
      const definitions = definitionsOf(process);
      rewriteOperations(process, (operation, builder) => {
        if (operation.opcode === "address")
          return constant(present(homes.get(operation.storage)).address, pointerWidth);
        if (operation.opcode !== "peek" && operation.opcode !== "poke") return "keep";
        const [pointer, data] = [present(operation.operands[0]), operation.operands[1]];
        const regions = new Set(reached.get(operation)?.map((object) => present(homes.get(object)).region));
        const isFixed = regions.size === 0 && isConstant(pointer) && pointer.bits >= nullPageBytes;
        demand(!isFixed, "this access is to a fixed address, where the design has no object", operation.location);

        const result = dispatch(builder, pointer, [...regions], (region) => {
          const access = new WordAccess(builder, region, pointer, operation.alignment, definitions);
          return operation.opcode === "peek" ? access.read(operation.result) : void access.write(present(data));
        });
        return operation.result ? (result ?? constant(0, operation.result.width)) : "drop";
      });
    }
    const added = new Set([...homes.values()].map(({ region }) => region.storage));
    module.storage = [...module.storage.filter(({ kind }) => kind !== "object"), ...added];
    return true;
  },
});

/** An access this near to 0 is a member of a null pointer, on a path that a correct program never takes. */
const nullPageBytes = 256;

function isAccess({ opcode }: Operation): boolean {
  return opcode === "peek" || opcode === "poke";
}

function dispatch(
  builder: Builder,
  pointer: Operand,
  regions: Region[],
  access: (region: Region) => Operand | undefined,
): Operand | undefined {
  const [only, another] = regions;
  if (!another) return only && access(only);
  const isIn = ({ base, span }: Region): Operand =>
    builder.computeWith(
      "match",
      builder.computeWith("lshr", pointer, Math.log2(span), "region"),
      base / span,
      "within",
    );
  return builder.choose(
    "access",
    regions.map((region) => ({
      condition: region === regions.at(-1) ? undefined : isIn(region),
      build: () => access(region),
    })),
  );
}
