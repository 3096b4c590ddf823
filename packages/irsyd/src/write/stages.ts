import { always, entryOf, hasSideEffect, isWait, when, zip } from "@wavestep/ir";
import type { Attributes, Guard, Machine, Operand, Operation, Process, Value } from "@wavestep/ir";

/** A block or a state. */
export interface Stage {
  readonly key: object;
  readonly name: string;
  readonly attributes?: Attributes;
  readonly operations: readonly { readonly operation: Operation; readonly guard: Guard }[];
  readonly exits: readonly Exit[];
  /** Those of its terminator. */
  readonly ending?: Attributes;
}

export interface Exit {
  readonly guard: Guard;
  /** A return has none. */
  readonly target?: object;
  readonly value?: Operand;
  readonly moves: readonly (readonly [destination: Value, source: Operand])[];
  readonly waits?: boolean;
  readonly attributes?: Attributes;
}

export function parametersOf(code: Process | Machine): readonly Value[] {
  return ("states" in code ? code : entryOf(code)).parameters;
}

export function stagesOf(code: Process | Machine): Stage[] {
  return "states" in code ? stagesOfMachine(code) : stagesOfProcess(code);
}

function stagesOfProcess({ blocks }: Process): Stage[] {
  return blocks.map((block) => {
    const { name, attributes, operations, terminator } = block;
    const exits: Exit[] =
      terminator.kind === "return"
        ? [{ guard: always, value: terminator.value, moves: [] }]
        : terminator.edges.map((edge) => ({
            guard: edge.condition ? when(edge.condition) : always,
            target: edge.target,
            moves: zip(edge.target.parameters, edge.arguments),
            waits: isWait(edge),
            attributes: edge.attributes,
          }));
    const guarded = operations.map((operation) => ({ operation, guard: always }));
    return { key: block, name, attributes, operations: guarded, exits, ending: terminator.attributes };
  });
}

/** A state begins with a mark. A result is written at its issue, and only effects need their guards. */
function stagesOfMachine({ states }: Machine): Stage[] {
  return states.map((state, place) => ({
    key: state,
    name: state.name,
    attributes: place > 0 ? { mark: state.name } : undefined,
    operations: state.instances.map(({ operation, guard }) => ({
      operation: { ...operation, attributes: undefined },
      guard: hasSideEffect(operation) ? guard : always,
    })),
    exits: state.transitions.map((transition): Exit => {
      if (transition.kind === "return") return { guard: transition.guard, value: transition.value, moves: [] };
      const { guard, target, waits, moves } = transition;
      return { guard, target, waits, moves: moves.map(({ destination, source }) => [destination, source]) };
    }),
  }));
}
