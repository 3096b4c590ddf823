import type { Operation } from "../behaviour/operations.js";
import { formatLocation } from "../diagnostics.js";
import type { Machine, State } from "../schedule/schedule.js";
import type { Operand } from "../values.js";
import { guardText, operationText, Spelling } from "./spelling.js";

/** An operation and its place in the source, for a message. */
export function describeOperation(operation: Operation): string {
  const spelling = new Spelling();
  return `"${operationText(operation, spelling, spelling)}" (${formatLocation(operation.location)})`;
}

/** A state in the words of the IR's text, without what only the checker reads. */
export interface StateDescription {
  readonly name: string;
  readonly awaits?: string;
  readonly operations: readonly string[];
  /** A return has no target. The last transition's condition is empty. */
  readonly transitions: readonly { condition: string; target?: string; moves: string[]; result?: string }[];
}

export function describeStates({ parameters, states }: Machine): StateDescription[] {
  const spelling = new Spelling();
  const [nameOf, operand] = [
    (state: State): string => spelling.of("^", state),
    (it: Operand): string => spelling.operand(it),
  ];
  parameters.forEach(operand);
  states.forEach(nameOf);
  return states.map((state) => ({
    name: nameOf(state),
    awaits: state.awaits?.name,
    operations: state.instances.map(
      ({ operation, guard, iteration }) =>
        `${operationText(operation, spelling, spelling)}${guardText(guard, spelling)}${iteration > 0 ? ` iteration ${iteration}` : ""}`,
    ),
    transitions: state.transitions.map((transition) => {
      const condition = guardText(transition.guard, spelling).replace(" when ", "");
      if (transition.kind === "return")
        return { condition, moves: [], result: transition.value && operand(transition.value) };
      const moves = transition.moves.map(({ destination, source }) => `${operand(destination)} = ${operand(source)}`);
      return { condition, target: nameOf(transition.target), moves };
    }),
  }));
}
