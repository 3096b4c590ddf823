import {
  firstStateOf,
  getOrInsert,
  newValue,
  present,
  type ControlState,
  type Guard,
  type Machine,
  type Operand,
  type Process,
  type State,
  type Transition,
  type Value,
} from "@wavestep/ir";
import { high, type Wiring } from "../wiring.js";

/**
 * The controller of one machine. It has the machine's states and one more, which follows a return. A callee rests
 * there until it is called. The top passes through it to signal `ap_done`, and waits in its first state for `ap_start`.
 */
export class Sequencer {
  readonly #rest: ControlState;
  readonly #states: ReadonlyMap<State, ControlState>;
  readonly #active = new Map<State, Operand>();

  constructor(
    private readonly wiring: Wiring,
    private readonly machine: Machine,
    private readonly isTop: boolean,
    private readonly start: Operand,
    private readonly sequencerOf: (process: Process) => Sequencer,
  ) {
    const { name, location } = machine.process;
    const controlState = (stateName: string, place?: State["location"]): ControlState => {
      const fullName = isTop || stateName.startsWith(name) ? stateName : `${name}.${stateName}`;
      return { name: fullName, location: place, output: newValue(`in.${fullName}`, 1), transitions: [] };
    };
    this.#rest = controlState(isTop ? "done" : "idle");
    this.#states = new Map(
      machine.states.map((state) => [state, controlState(state.name, state.awaits ? undefined : state.location)]),
    );
    this.#rest.transitions.push({ condition: isTop ? high : start, target: this.#control(firstStateOf(machine)) });
    const states = isTop ? [...this.#states.values(), this.#rest] : [this.#rest, ...this.#states.values()];
    wiring.add({ kind: "controller", name: isTop ? "state" : `${name}.state`, states, location });
  }

  get hasReturned(): Operand {
    return this.#rest.output;
  }

  get isInFirstState(): Operand {
    return this.isIn(firstStateOf(this.machine));
  }

  isIn(state: State): Value {
    return this.#control(state).output;
  }

  /** 1 in the cycle in which a state runs: the controller is in it, and it does not stall. */
  active(state: State): Operand {
    const { output, name } = this.#control(state);
    return getOrInsert(this.#active, state, () => this.wiring.both(output, this.#proceeds(state), `run.${name}`));
  }

  /** Builds a state's next-state logic. Gives, for each transition, the signal that it is taken. */
  connect(state: State, signalOf: (guard: Guard) => Operand): Map<Transition, Operand> {
    const { wiring } = this;
    const control = this.#control(state);
    const taken = new Map<Transition, Operand>();
    let remaining = this.active(state);
    for (const transition of state.transitions) {
      const target = transition.kind === "goto" ? this.#control(transition.target) : this.#rest;
      const holds = signalOf(transition.guard);
      control.transitions.push({
        condition: wiring.both(this.#proceeds(state), holds, `leave.${control.name}`),
        target,
      });
      taken.set(transition, wiring.both(remaining, holds, `${control.name}.to.${target.name}`));
      remaining = wiring.both(remaining, wiring.not(holds), `${control.name}.else`);
    }
    return taken;
  }

  #proceeds(state: State): Operand {
    if (state.awaits) return this.sequencerOf(state.awaits).hasReturned;
    return this.isTop && state === firstStateOf(this.machine) ? this.start : high;
  }

  #control(state: State): ControlState {
    return present(this.#states.get(state));
  }
}
