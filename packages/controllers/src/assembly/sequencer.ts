import {
  firstStateOf,
  getOrInsert,
  newValue,
  powerUpOf,
  present,
  type Controller,
  type ControlState,
  type Guard,
  type Machine,
  type Operand,
  type State,
  type Transition,
  type Value,
} from "@wavestep/ir";
import { high } from "../wiring.js";
import type { Reference } from "./phases.js";
import type { Site } from "./site.js";

/** How a machine is started: by `ap_start`, by its callers or its splitter, by a start that is held for its phase clock, or by power-up. */
export type Launch =
  | { readonly by: "handshake" | "caller"; readonly start: Operand }
  | ({ readonly by: "reference" } & Reference)
  | { readonly by: "power-up" };

/**
 * The controller of one machine. It has the machine's states and one more, which follows a return. A callee rests
 * there until it is called. The top passes through it to signal `ap_done`, and waits in its first state for `ap_start`.
 * The roots of a stepped design have no such state, and one that stays in one state has no controller. Nor has a thread
 * on a phase clock, which could not leave it between its edges: that rests in its first state.
 */
export class Sequencer {
  /** The states that take a cycle. */
  readonly states: readonly State[];
  readonly controller: Controller | undefined;
  readonly #rest: ControlState;
  readonly #states: ReadonlyMap<State, ControlState>;
  readonly #active = new Map<State, Operand>();
  readonly #hasOneState: boolean;

  constructor(
    private readonly site: Pick<Site, "wiring" | "binding" | "stalls" | "barrier" | "sequencerOf">,
    private readonly machine: Machine,
    private readonly launch: Launch,
  ) {
    const [{ name, location }, { wiring }] = [machine.process, site];
    const isTop = machine.process === site.binding.schedule.module.top;
    const controlState = (stateName: string, place?: State["location"]): ControlState => {
      const fullName = isTop || stateName.startsWith(name) ? stateName : `${name}.${stateName}`;
      return { name: fullName, location: place, output: newValue(`in.${fullName}`, 1), transitions: [] };
    };
    const initial = powerUpOf(site.binding.schedule, machine)?.target;
    this.states = initial ? [...new Set([initial, ...machine.states.slice(1)])] : machine.states;
    this.#states = new Map(
      this.states.map((state) => [state, controlState(state.name, state.awaits ? undefined : state.location)]),
    );
    const states = [...this.#states.values()];
    this.#rest = launch.by === "reference" ? present(states[0]) : controlState(isTop ? "done" : "idle");
    if ("start" in launch) {
      this.#rest.transitions.push({ condition: isTop ? high : launch.start, target: present(states[0]) });
      states.splice(isTop ? states.length : 0, 0, this.#rest);
    }
    this.#hasOneState = states.length === 1;
    if (!this.#hasOneState)
      this.controller = { kind: "controller", name: isTop ? "state" : `${name}.state`, states, location };
    if (this.controller) wiring.add(this.controller);
    else wiring.connect(present(states[0]).output, high);
    if (launch.by === "reference") wiring.connect(launch.isTaken, this.running(firstStateOf(machine)));
  }

  get hasReturned(): Operand {
    const [{ launch, site }, { output, name }] = [this, this.#rest];
    if (launch.by !== "reference") return output;
    return site.wiring.both(output, site.wiring.not(launch.isPending), `rests.${name}`);
  }

  get isInFirstState(): Operand {
    return this.isIn(firstStateOf(this.machine));
  }

  isIn(state: State): Value {
    return this.#control(state).output;
  }

  /** 1 while a state is due: the controller is in it, and it awaits no start, callee or other process. */
  active(state: State): Operand {
    const { output, name } = this.#control(state);
    const isIn = this.#hasOneState ? high : output;
    return getOrInsert(this.#active, state, () => this.site.wiring.both(isIn, this.#isDue(state), `run.${name}`));
  }

  /** 1 in the cycle in which a state runs: it is due, and does not stall. */
  running(state: State): Operand {
    const { wiring, stalls } = this.site;
    return wiring.both(this.active(state), stalls.goesAhead(state), `go.${this.#control(state).name}`);
  }

  /** Builds a state's next-state logic. Gives, for each transition, the signal that it is taken. */
  connect(state: State, signalOf: (guard: Guard) => Operand): Map<Transition, Operand> {
    const { wiring, stalls } = this.site;
    const control = this.#control(state);
    const taken = new Map<Transition, Operand>();
    const proceeds = wiring.both(this.#isDue(state), stalls.goesAhead(state), `leave.${control.name}`);
    let remaining = this.running(state);
    for (const transition of state.transitions) {
      const target = transition.kind === "goto" ? this.#control(transition.target) : this.#rest;
      const holds = signalOf(transition.guard);
      control.transitions.push({ condition: wiring.both(proceeds, holds, `leave.${control.name}`), target });
      taken.set(transition, wiring.both(remaining, holds, `${control.name}.to.${target.name}`));
      remaining = wiring.both(remaining, wiring.not(holds), `${control.name}.else`);
    }
    return taken;
  }

  #isDue(state: State): Operand {
    const { launch, site, machine } = this;
    if (state.awaits) return site.sequencerOf(state.awaits).hasReturned;
    if (launch.by === "handshake" && state === firstStateOf(machine)) return launch.start;
    if (launch.by === "reference" && state === firstStateOf(machine)) return launch.isDue;
    return site.barrier?.admits(state) ?? high;
  }

  #control(state: State): ControlState {
    return present(this.#states.get(state));
  }
}
