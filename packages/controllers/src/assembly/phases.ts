import {
  bitLength,
  constant,
  demand,
  gotosOf,
  masterClock,
  maximum,
  newValue,
  phaseNamed,
  picketBefore,
  predecessors,
  present,
  stateFlowOf,
  startTime,
  type Clocking,
  type Controller,
  type ControlState,
  type Machine,
  type Operand,
  type Phase,
  type Process,
  type Schedule,
  type State,
  type Threads,
  type Value,
} from "@wavestep/ir";
import { high, type Wiring } from "../wiring.js";

/** Holds a thread's start until its first state may begin (Chen and Küçükçakar 1997, §4.3: the R circuit). */
export interface Reference {
  /** 1 from the start until the first state has run. */
  readonly isPending: Operand;
  readonly isDue: Operand;
  /** For the sequencer to drive. */
  readonly isTaken: Value;
}

/**
 * Says in which picket of the primary cycle each state on a phase clock ends. Until then the state stalls, so the design
 * is still right on the master clock alone, and any cell that loads in only one picket can take that picket's phase.
 */
export class Phases {
  readonly #pickets = new Map<State, number>();
  readonly #clocks = new Map<Process, Phase>();
  #counter: Controller | undefined;

  /** With `byStep`, each step of a machine that has no phase of its own takes the next phase. */
  constructor(
    private readonly wiring: Wiring,
    { machines, module }: Schedule,
    threads: Threads,
    private readonly clocking: Clocking | undefined,
    byStep: boolean,
  ) {
    for (const machine of machines) {
      const { process, clock, states } = machine;
      if (clock !== masterClock) {
        const phase = phaseNamed(clocking, clock, process.location);
        const thread = threads.of(process);
        const isAgreed = threads.parentOf(thread) && machines.find((it) => it.process === thread)?.clock === clock;
        demand(
          !!isAgreed,
          `${process.name} is not in a thread that is split off on the clock ${clock}`,
          process.location,
        );
        if (thread === process) this.#clocks.set(process, phase);
        for (const state of states) this.#pickets.set(state, picketBefore(present(clocking), phase));
      } else if (byStep) {
        const isFull = clocking !== undefined && clocking.phases.length === clocking.pickets;
        demand(isFull, 'steps on phases need a target whose "clocking" has a phase for each picket');
        for (const [state, step] of stepsOf(machine, clocking.pickets)) this.#pickets.set(state, step);
      }
    }
    const isStepped = module.signature.stepping !== undefined;
    demand(!isStepped || this.#pickets.size === 0, "a stepped design has only its own clock", module.location);
  }

  /** The ring that is in state p during picket p, if anything has needed it. */
  get counter(): Controller | undefined {
    return this.#counter;
  }

  /** 1 in the cycles in which a state may end. */
  tickOf(state: State): Operand {
    const picket = this.#pickets.get(state);
    return picket === undefined ? high : present(this.#ring()[picket]).output;
  }

  /** Undefined for any process but a thread on a phase clock. `start` is 1 in the cycle before the reference time. */
  referenceOf(process: Process, start: Operand): Reference | undefined {
    const [{ wiring }, { name }, clock] = [this, process, this.#clocks.get(process)];
    if (!clock) return undefined;
    const { sync = false, offset = 0 } = process.attributes ?? {};
    demand(
      typeof offset === "number" && Number.isInteger(offset) && offset >= 0,
      `the offset of ${name} is not a count of cycles`,
      process.location,
    );
    const first = { clock, sync: sync === true, offset };
    const waits = this.#ring().map(({ output }, picket) => ({
      select: output,
      count: 1 + startTime(present(this.clocking), first, picket + 1) - (picket + 1),
    }));
    const width = bitLength(BigInt(maximum(waits, ({ count }) => count)));
    const { output, arms } = wiring.register(`${name}.countdown`, width, { reset: 0n });
    const [isPending, isDue] = [
      wiring.computeWith("ne", output, 0, `${name}.pending`),
      wiring.computeWith("eq", output, 1, `${name}.due`),
    ];
    const isTaken = newValue(`${name}.begun`, 1);
    const counts = waits.map(({ select, count }) => ({ select, data: constant(count, width) }));
    const isEarly = wiring.both(isPending, wiring.not(isDue), `${name}.early`);
    arms.push(
      { select: start, data: wiring.choose(counts, width, `${name}.wait`) },
      { select: wiring.anyOf([isEarly, isTaken], `${name}.counts`), data: wiring.computeWith("sub", output, 1) },
    );
    return { isPending, isDue, isTaken };
  }

  #ring(): readonly ControlState[] {
    if (this.#counter) return this.#counter.states;
    const states = Array.from({ length: present(this.clocking).pickets }, (_, picket): ControlState => {
      return { name: `picket${picket}`, output: newValue(`in.picket${picket}`, 1), transitions: [] };
    });
    for (const [picket, { transitions }] of states.entries())
      transitions.push({ condition: high, target: present(states[(picket + 1) % states.length]) });
    this.#counter = { kind: "controller", name: "picket", states };
    this.wiring.within({ part: undefined, purpose: undefined }, () => this.wiring.add(present(this.#counter)));
    return states;
  }
}

/**
 * Step t ends in picket t mod n (§5.3), where t is a state's distance from the first along the longest way. A state
 * that closes a loop takes the picket before its header's, so both ways into the header load on one phase.
 */
function stepsOf(machine: Machine, pickets: number): Map<State, number> {
  const steps = new Map<State, number>();
  for (const [state, sources] of predecessors(stateFlowOf(machine))) {
    const earliest = maximum(sources, (source) => (steps.get(source) ?? -1) + 1);
    const header = gotosOf(state).find(({ target }) => steps.has(target))?.target;
    const slack = header ? (present(steps.get(header)) - 1 - earliest) % pickets : 0;
    steps.set(state, earliest + ((slack + pickets) % pickets));
  }
  return new Map([...steps].map(([state, step]) => [state, step % pickets]));
}
