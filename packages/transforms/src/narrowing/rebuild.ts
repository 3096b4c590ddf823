import {
  Builder,
  edgesOf,
  isComputation,
  isValue,
  newValue,
  present,
  removeParameters,
  replaceUses,
  rewriteOperations,
  type Computation,
  type Constant,
  type Opcode,
  type Operand,
  type Operation,
  type Process,
  type Value,
} from "@wavestep/ir";

/** Computes on the low `width` bits of the operands, and extends the result again. */
export interface Narrowing {
  readonly width: number;
  readonly signed: boolean;
  readonly opcode?: Opcode;
}

/** What becomes of a value: it is narrowed, or it is a constant, or it is its operation's operand at a position. */
export type Plan = Narrowing | Constant | number;

/** The low bits of their results depend only on the low bits of their operands. */
export function isLowBitsOnly(opcode: Operation["opcode"]): boolean {
  return ["add", "sub", "mul", "offset", "and", "or", "xor", "select"].includes(opcode);
}

/** Returns whether there were any plans. */
export function rebuild(process: Process, plans: ReadonlyMap<Value, Plan>): boolean {
  if (plans.size === 0) return false;
  const replacements = new Map<Operand, Operand>();
  rewriteOperations(process, (operation, builder) => {
    const plan = operation.result && plans.get(operation.result);
    if (plan === undefined) return "keep";
    if (typeof plan === "number") return present(operation.operands[plan]);
    return "kind" in plan ? plan : narrowed(present(isComputation(operation) ? operation : undefined), plan, builder);
  });

  for (const block of process.blocks) {
    const builder = new Builder(process, block, block.terminator.location);
    for (const edge of edgesOf(block)) {
      edge.arguments = edge.arguments.map((operand, index) => {
        const plan = plans.get(present(edge.target.parameters[index]));
        return typeof plan === "object" && !("kind" in plan) ? builder.resize(operand, plan.width) : operand;
      });
    }
  }
  for (const block of process.blocks) {
    const [builder, operations] = [new Builder(process, block), block.operations.splice(0)];
    block.parameters = block.parameters.map((parameter) => {
      const plan = plans.get(parameter);
      if (typeof plan !== "object") return parameter;
      const narrow = "kind" in plan ? parameter : newValue(parameter.name, plan.width);
      replacements.set(parameter, "kind" in plan ? plan : builder.resize(narrow, parameter.width, plan.signed));
      return narrow;
    });
    block.operations = [...block.operations, ...operations];
  }
  replaceUses(process, replacements);
  removeParameters(process, (parameter) => replacements.has(parameter));
  return true;
}

function narrowed(
  operation: Computation,
  { width, signed, opcode = operation.opcode }: Narrowing,
  builder: Builder,
): Operand {
  const { result, attributes } = operation;
  const operands = operation.operands.map((it, index) =>
    opcode === "select" && index === 0 ? it : builder.resize(it, width),
  );
  const narrow =
    opcode === "zext"
      ? present(operands[0])
      : builder.compute(opcode === "offset" ? "add" : opcode, operands, result.name);
  const built = builder.block.operations.at(-1);
  if (built && attributes && isValue(narrow) && built.result === narrow) built.attributes = attributes;
  return builder.resize(narrow, result.width, signed);
}
