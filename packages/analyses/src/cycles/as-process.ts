import {
  Builder,
  constant,
  copyOperation,
  hasSideEffect,
  isAlways,
  isValue,
  letsOthersRun,
  newBlock,
  newValue,
  present,
  sourcesAcross,
  Timeline,
  zip,
  type Block,
  type Edge,
  type Guard,
  type Instance,
  type Literal,
  type Machine,
  type Operand,
  type Process,
  type Value,
} from "@wavestep/ir";
import type { Visit, Way } from "./unfold.js";

/**
 * An unfolded machine as a process in SSA form, with a block for each visit, so that what reasons about behaviours can
 * reason about it. `ways` says which way each edge stands for.
 */
export function asProcess(machine: Machine, visits: readonly Visit[]): { process: Process; ways: Map<Edge, Way> } {
  const timeline = new Timeline(machine);
  const { name, location } = machine.process;
  const inherited = ({ state }: Visit): Value[] => [...timeline.live(state)];
  const blocks = new Map<Visit | undefined, Block>(
    visits.map((visit) => [
      visit,
      newBlock(
        visit.state.name,
        location,
        inherited(visit).map((it) => newValue(it.name, it.width)),
      ),
    ]),
  );
  blocks.set(undefined, newBlock("return", location));
  const process: Process = { name, location, resultWidth: undefined, blocks: [...blocks.values()] };

  const ways = new Map<Edge, Way>();
  for (const visit of visits) {
    const block = present(blocks.get(visit));
    const writer = new StateWriter(new Builder(process, block), new Map(zip(inherited(visit), block.parameters)));
    for (const instance of visit.state.instances) writer.run(instance);
    const edges = visit.ways.map((way): Edge => {
      const { to, transition, guards } = way;
      const sources = to && transition.kind === "goto" ? inherited(to).map(sourcesAcross(transition)) : [];
      const condition = way === visit.ways.at(-1) ? undefined : writer.test(...guards);
      const edge = {
        condition,
        target: present(blocks.get(to)),
        arguments: sources.map((source) => writer.read(source)),
      };
      ways.set(edge, way);
      return edge;
    });
    writer.builder.branch(edges);
  }
  return { process, ways };
}

/** Writes what one state does. A guarded result is computed regardless, since it is unspecified where that is wrong. */
class StateWriter {
  constructor(
    readonly builder: Builder,
    private readonly values: Map<Operand, Operand>,
  ) {}

  read(operand: Operand): Operand {
    return isValue(operand) ? present(this.values.get(operand)) : operand;
  }

  /** Whether all the guards hold. */
  test(...guards: Guard[]): Operand {
    const { builder } = this;
    const all = (flags: readonly Operand[]): Operand =>
      flags.reduce((a, b) => builder.compute("and", [a, b]), constant(1, 1));
    const literal = ({ condition, holds }: Literal): Operand =>
      holds ? this.read(condition) : builder.not(this.read(condition));
    return all(guards.map((guard) => builder.not(all(guard.map((term) => builder.not(all(term.map(literal))))))));
  }

  run({ operation, guard }: Instance): void {
    const { builder } = this;
    const operands = operation.operands.map((operand) => this.read(operand));
    if (operation.opcode === "merge") {
      const choose = (otherwise: Operand, arm: Guard, index: number): Operand =>
        builder.select(this.test(arm), present(operands[index]), otherwise);
      this.values.set(operation.result, operation.guards.reduceRight(choose, present(operands.at(-1))));
      return;
    }
    const copy = copyOperation(operation, operands, ({ name, width }) => newValue(name, width));
    if (operation.result) this.values.set(operation.result, present(copy.result));
    // The result and the effects of a call or an exchange are unknown either way.
    if (!hasSideEffect(operation) || isAlways(guard) || letsOthersRun(operation)) return builder.append(copy);
    const arms = [{ condition: this.test(guard), build: () => void builder.append(copy) }, { build: () => undefined }];
    builder.choose("guarded", arms);
  }
}
