import { constantTables, Propagation } from "@wavestep/analyses";
import {
  conditionOf,
  constant,
  entryOf,
  fold,
  groupBy,
  isComputation,
  isConstant,
  isStart,
  mayBeConditional,
  operandsOf,
  operationsOf,
  present,
  removeParameters,
  replaceUses,
  sameOperand,
  withCondition,
  type Block,
  type Constant,
  type Memory,
  type Module,
  type Operand,
  type Operation,
  type Process,
  type Value,
} from "@wavestep/ir";
import { defineTransform } from "@wavestep/pass-manager";

/**
 * Conditional constant propagation (Wegman and Zadeck 1991). A branch that it decides is left with a constant condition,
 * for `simplify-cfg` to remove.
 */
export const constantPropagation = defineTransform({
  name: "constant-propagation",
  summary: "Finds the values that are constant, through branches, loops, calls and constant tables.",
  run: propagateConstants,
});

export function propagateConstants(module: Module): boolean {
  const tables = constantTables(module);
  const calls = groupBy(operationsOf(module), (it) => (isStart(it) ? it.callee : undefined));
  const changed = module.processes.filter((process) => {
    const replacements = new Constants(process, tables, calls.get(process) ?? []).found();
    const given = entryOf(process).parameters.filter((parameter) => replacements.has(parameter));
    const used = new Set(given.length > 0 ? process.blocks.flatMap(operandsOf) : []);
    for (const parameter of given) if (!used.has(parameter)) replacements.delete(parameter);
    for (const block of process.blocks)
      block.operations = block.operations.filter(({ result }) => !result || !replacements.has(result));
    replaceUses(process, replacements);
    removeParameters(process, (parameter) => replacements.has(parameter));
    return process.blocks.filter(decideEffects).length + replacements.size > 0;
  });
  return changed.length > 0;
}

/** An effect whose condition is a constant either goes, or loses its condition. */
function decideEffects(block: Block): boolean {
  const isDecided = (operation: Operation): boolean => conditionOf(operation)?.kind === "constant";
  if (!block.operations.some(isDecided)) return false;
  block.operations = block.operations.flatMap((operation) => {
    if (!mayBeConditional(operation) || !isDecided(operation)) return operation;
    return sameOperand(present(conditionOf(operation)), constant(1, 1)) ? withCondition(operation, undefined) : [];
  });
  return true;
}

type Fact = Constant | "varies";

class Constants extends Propagation<Fact> {
  readonly #parameters: readonly Value[];

  constructor(
    process: Process,
    private readonly tables: ReadonlySet<Memory>,
    private readonly calls: readonly Operation[],
  ) {
    super(process);
    this.#parameters = entryOf(process).parameters;
  }

  found(): Map<Operand, Constant> {
    this.solve();
    const constants = new Map<Operand, Constant>();
    this.facts.forEach((fact, value) => fact !== "varies" && constants.set(value, fact));
    return constants;
  }

  /** A value that varies can change no more, so its readers need not be remembered. */
  protected override read(operand: Operand, block: Block): Fact | undefined {
    return !isConstant(operand) && this.facts.get(operand) === "varies" ? "varies" : super.read(operand, block);
  }

  protected ofConstant(number: Constant): Fact {
    return number;
  }

  protected ofArgument(parameter: Value): Fact {
    const [first, ...others] = this.calls.map(({ operands }) => present(operands[this.#parameters.indexOf(parameter)]));
    return first && isConstant(first) && others.every((other) => sameOperand(other, first)) ? first : "varies";
  }

  protected evaluate(operation: Operation, result: Value, block: Block): Fact {
    if (this.facts.get(result) === "varies") return "varies";
    const { width } = result;
    const facts = operation.operands.map((operand) => present(this.read(operand, block)));
    const [first, second, third] = facts;
    if (operation.opcode === "load" && this.tables.has(operation.storage) && first && first !== "varies")
      return constant(operation.storage.initial[Number(first.bits)] ?? 0, width);
    if (!isComputation(operation)) return "varies";
    if (facts.every((fact) => fact !== "varies")) return fold(operation.opcode, width, facts);
    if (operation.opcode === "select" && first && second && third)
      return first === "varies" ? this.merge(second, third) : first.bits === 1n ? second : third;
    const { opcode } = operation;
    const absorbing =
      opcode === "or" ? constant(-1, width) : opcode === "and" || opcode === "mul" ? constant(0, width) : undefined;
    return absorbing && facts.some((fact) => this.areEqual(fact, absorbing)) ? absorbing : "varies";
  }

  protected merge(known: Fact, fact: Fact): Fact {
    return this.areEqual(known, fact) ? known : "varies";
  }

  protected areEqual(a: Fact, b: Fact): boolean {
    return a === "varies" || b === "varies" ? a === b : sameOperand(a, b);
  }

  protected mayBe(condition: Fact, bits: bigint): boolean {
    return condition === "varies" || condition.bits === bits;
  }
}
