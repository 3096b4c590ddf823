import {
  Builder,
  copyTerminator,
  getOrInsert,
  present,
  valuesOf,
  type Block,
  type Location,
  type Operand,
  type Process,
  type Variable,
} from "@wavestep/ir";

/**
 * Passes through a variable each value that leaves the region in which it is defined. The regions can then be copied
 * freely, and `promoteTemporaries` restores SSA form.
 */
export function demoteEscaping(process: Process, regionOf: (block: Block) => unknown): Set<Variable> {
  const homes = new Map<Operand, Block>();
  for (const block of process.blocks.filter(regionOf)) for (const value of valuesOf(block)) homes.set(value, block);
  const variables = new Map<Operand, Variable>();
  for (const block of process.blocks) {
    const builder = new Builder(process, block);
    const local = (operand: Operand): Operand => {
      const home = homes.get(operand);
      if (!home || operand.kind === "constant" || regionOf(home) === regionOf(block)) return operand;
      return builder.read(
        getOrInsert(variables, operand, () => newTemporary(operand.name, operand.width, home.location)),
      );
    };
    for (const operation of block.operations.splice(0)) {
      operation.operands = operation.operands.map(local);
      builder.append(operation);
    }
    block.terminator = copyTerminator(block.terminator, local);
  }
  for (const [value, variable] of variables) new Builder(process, present(homes.get(value))).write(variable, value);
  return new Set(variables.values());
}

export function newTemporary(name: string, width: number, location: Location): Variable {
  return { kind: "variable", name, width, initial: 0n, location };
}
