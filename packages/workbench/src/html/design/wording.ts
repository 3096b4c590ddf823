import {
  describeStates,
  namedBy,
  present,
  zip,
  type Machine,
  type Operation,
  type State,
  type StateDescription,
  type Value,
} from "@wavestep/ir";

/** The machines in the words of the IR's text, so that a value has one name in every view. */
export class Wording {
  readonly #descriptions = new Map<State, StateDescription>();
  readonly #names = new Map<Value | undefined, string | undefined>();

  constructor(machines: readonly Machine[]) {
    // The text of an instance, and of a move, begins with what it defines.
    const learn = (value: Value | undefined, text: string): unknown =>
      this.#names.set(value, /^%([\w.$]+)/.exec(text)?.[1]);
    for (const [state, description] of machines.flatMap((machine) => zip(machine.states, describeStates(machine)))) {
      this.#descriptions.set(state, description);
      for (const [{ operation }, text] of zip(state.instances, description.operations)) learn(operation.result, text);
      for (const [transition, { moves }] of zip(state.transitions, description.transitions)) {
        if (transition.kind === "return") continue;
        for (const [{ destination }, text] of zip(transition.moves, moves)) learn(destination, text);
      }
    }
  }

  describe(state: State): StateDescription {
    return present(this.#descriptions.get(state));
  }

  state(state: State): string {
    return this.describe(state).name.slice("^".length);
  }

  value(value: Value): string {
    return this.#names.get(value) ?? value.name;
  }

  /** Its opcode and what it names or defines. Clang names many results after their opcodes, which then go unsaid. */
  operation(operation: Operation): string {
    const { opcode, result } = operation;
    const named = namedBy(operation);
    if (named || !result) return `${opcode} ${named?.name ?? ""}`.trimEnd();
    return result.name === opcode ? this.value(result) : `${opcode} ${this.value(result)}`;
  }
}
