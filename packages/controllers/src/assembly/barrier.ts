import {
  firstStateOf,
  getOrInsert,
  gotosOf,
  rootsOf,
  type Machine,
  type Operand,
  type Process,
  type Schedule,
  type State,
  type Transition,
} from "@wavestep/ir";
import { high, type OpenRegister, type Wiring } from "../wiring.js";

/**
 * Where the steps of a stepped design end. With free timing, a process that has come to its wait stands still until the
 * others have too, so the design does just what its source does on a slower clock.
 */
export class Barrier {
  readonly #isFixed: boolean;
  readonly #roots: readonly Process[];
  readonly #arrivals = new Map<Process, Operand[]>();
  /** For each root that may have to stand still: whether it does. */
  readonly #flags = new Map<Process, OpenRegister>();
  readonly #gates = new Map<State, Operand>();
  readonly #lastStates = new Set<State>();

  constructor(
    private readonly wiring: Wiring,
    { module, machines }: Schedule,
  ) {
    this.#isFixed = module.signature.stepping?.timing === "fixed";
    this.#roots = rootsOf(module);
    for (const { process, states } of machines.filter((it) => this.#roots.includes(it.process))) {
      if (this.#isFixed || this.#roots.length === 1) {
        for (const state of states) if (gotosOf(state).every(({ waits }) => waits)) this.#lastStates.add(state);
        continue;
      }
      this.#flags.set(process, wiring.register(`${process.name}.waiting`, 1, { reset: 0n }));
      for (const { waits, target } of states.flatMap(gotosOf))
        if (waits) this.#gates.set(target, this.releases(process));
    }
  }

  /** 1 unless a thread stands still. */
  releases(thread: Process): Operand {
    const flag = this.#flags.get(thread);
    return flag ? this.wiring.not(flag.output, `${thread.name}.released`) : high;
  }

  /** 1 unless a state must stand still. */
  admits(state: State): Operand {
    return this.#gates.get(state) ?? high;
  }

  /** Whether the step of the whole design ends whenever a state runs. */
  endsStep(state: State): boolean {
    return this.#lastStates.has(state);
  }

  /** Notes the waits among a state's transitions. That of a first state only ends the power-up. */
  watch(machine: Machine, state: State, taken: ReadonlyMap<Transition, Operand>): void {
    for (const [transition, signal] of state === firstStateOf(machine) ? [] : taken) {
      if (transition.kind === "goto" && transition.waits)
        getOrInsert(this.#arrivals, machine.process, () => []).push(signal);
    }
  }

  /** Once all states are built: the signal that is 1 in the last cycle of a step. */
  finish(): Operand {
    if (this.#isFixed) return high;
    const { wiring } = this;
    const arrivals = this.#roots.map((root) => {
      const [flag, arrives] = [
        this.#flags.get(root),
        wiring.oneOf(this.#arrivals.get(root) ?? [], `${root.name}.arrives`),
      ];
      return { flag, hasArrived: wiring.anyOf([arrives, ...(flag ? [flag.output] : [])], `${root.name}.arrived`) };
    });
    const ends = arrivals.reduce<Operand>((all, { hasArrived }) => wiring.both(all, hasArrived, "step_ends"), high);
    for (const { flag, hasArrived } of arrivals)
      flag?.arms.push({ select: high, data: wiring.both(hasArrived, wiring.not(ends, "step_goes_on"), "waits") });
    return ends;
  }
}
