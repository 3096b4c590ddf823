import TinyQueue from "tinyqueue";
import { entryOf } from "../../behaviour/module.js";
import type { Operation } from "../../behaviour/operations.js";
import { connectedGroups, getOrInsert, Numbering, zip } from "../../collections.js";
import { demand, present, WavestepError } from "../../diagnostics.js";
import { findCycle, predecessors } from "../../flow.js";
import { conditionsOf } from "../../guard.js";
import type { Operand } from "../../values.js";
import {
  cuedConditions,
  firstStateOf,
  gotosOf,
  guardsOf,
  sourcesAcross,
  stateFlowOf,
  type Machine,
  type State,
} from "../schedule.js";
import type { Timeline } from "../timeline.js";
import { Facts } from "./facts.js";
import { describeAccess, newToken } from "./ledger.js";
import { Outline } from "./outline.js";
import { Path } from "./path.js";
import { Stepper, type Step } from "./stepper.js";
import { Summary } from "./summary.js";
import { Thread } from "./thread.js";

/**
 * A legal machine meets each state in few ways. One whose debt to its process grows without end meets it in ever more.
 */
const shapesPerState = 1024;

/** Each of those ways costs more than the last, so a debt that has grown by this many rounds ends the walk sooner. */
const mostGrowth = 32;

interface Visit {
  readonly state: State;
  readonly summary: Summary;
  queued: boolean;
  /** The visits that it leads to while the process stands still. */
  readonly stalls: Set<Visit>;
}

/**
 * Throws unless, on every path, the machine has its process's side effects on the same operands, keeps the order of
 * those that conflict, and returns the same result. This is translation validation: it follows the values through
 * guards, copies and moves, so it holds for speculated, duplicated and overlapped schedules alike.
 */
export function checkEquivalence(timeline: Timeline): void {
  try {
    new Walk(timeline, false).run();
  } catch (fault) {
    // Merging paths forgets the conditions on which they differ. Keeping those apart proves more, but may take long.
    try {
      new Walk(timeline, true).run();
    } catch {
      throw fault;
    }
  }
}

/** The operations whose results are tested before the next state that enters a block. */
function testedOperations({ states }: Machine): Set<Operation> {
  const neighbours = (state: State): State[] => gotosOf(state).flatMap(({ target }) => (target.enters ? [] : target));
  const tested = connectedGroups(states, (state) => [state, ...neighbours(state)]).flatMap((stretch) => {
    const instances = stretch.flatMap((state) => state.instances);
    const guards = [
      ...instances.flatMap(guardsOf),
      ...stretch.flatMap(({ transitions }) => transitions.map(({ guard }) => guard)),
    ];
    const postponed = stretch.flatMap(gotosOf).flatMap((goto) => goto.target.undecided?.map(sourcesAcross(goto)) ?? []);
    const conditions = new Set<Operand | undefined>([
      ...guards.flatMap(conditionsOf),
      ...stretch.flatMap(cuedConditions),
      ...postponed,
    ]);
    return instances.filter(({ operation }) => conditions.has(operation.result));
  });
  return new Set(tested.map(({ source }) => source));
}

class Walk {
  readonly #entrances: ReadonlyMap<State, readonly State[]>;
  readonly #tested: ReadonlySet<Operation>;
  readonly #visits = new Map<State, Map<string, Visit>>();
  readonly #queue: TinyQueue<Visit>;
  readonly #stepper: Stepper;

  constructor(
    private readonly timeline: Timeline,
    private readonly isThorough: boolean,
  ) {
    this.#tested = testedOperations(timeline.machine);
    this.#stepper = new Stepper(timeline, this.#tested, isThorough);
    this.#entrances = predecessors(stateFlowOf(timeline.machine));
    const ranks = new Numbering<State>();
    for (const state of this.#entrances.keys()) ranks.of(state);
    this.#queue = new TinyQueue<Visit>([], (a, b) => ranks.of(a.state) - ranks.of(b.state));
  }

  run(): void {
    const { machine } = this.timeline;
    const [entry, tokens] = [entryOf(machine.process), machine.parameters.map(newToken)];
    const values = new Map(zip(machine.parameters, tokens));
    const start = new Path(new Outline(machine.process), [new Thread(entry)], new Facts(this.#tested), values);
    start.enter(entry, tokens);
    for (const step of this.#follow(firstStateOf(machine), start)) this.#arrive(step);
    for (let visit = this.#queue.pop(); visit; visit = this.#queue.pop()) {
      visit.queued = false;
      for (const step of this.#follow(visit.state, visit.summary.resume(this.#tested))) {
        const next = this.#arrive(step);
        if (!step.path.hasAdvanced) visit.stalls.add(next);
      }
    }
    const visits = [...this.#visits.values()].flatMap((byShape) => [...byShape.values()]);
    const state = findCycle(visits, ({ stalls }) => [...stalls])?.[0]?.state;
    if (state)
      throw new WavestepError(`state ${state.name} is in a loop that its process does not have`, state.location);
  }

  /**
   * Follows a path until it forks or joins others. If states name the blocks that they enter, paths merge only there,
   * and in between each keeps all that it knows.
   */
  *#follow(state: State, path: Path): Iterable<Step> {
    const steps = this.#stepper.start(path).map((way) => ({ state, path: way }));
    for (let step = steps.pop(); step; step = steps.pop()) {
      const onward = this.#stepper.through(step);
      for (const next of onward) {
        const isAlone =
          !step.state.cues?.length && onward.length === 1 && this.#entrances.get(next.state)?.length === 1;
        if (this.#stepper.hasStops ? !next.state.enters : isAlone) steps.push(next);
        else yield next;
      }
    }
  }

  #arrive({ state, path }: Step): Visit {
    const live = [...this.timeline.live(state)];
    const conditions = this.isThorough ? live : (state.undecided ?? []);
    const summary = new Summary(path, { live, conditions, isCued: this.#stepper.isCued });
    const visits = getOrInsert(this.#visits, state, () => new Map<string, Visit>());
    const [{ backlog }, [first]] = [summary, visits.values()];
    if (first && backlog.length > first.summary.backlog.length + mostGrowth) {
      const cause = `each round of a loop leaves one more ${describeAccess(present(backlog[0]))} unmatched`;
      throw new WavestepError(`state ${state.name} cannot be matched with its process: ${cause}`, state.location);
    }
    const visit = getOrInsert(visits, summary.shape, () => ({
      state,
      summary,
      queued: false,
      stalls: new Set<Visit>(),
    }));
    const reason = `state ${state.name} cannot be matched with its process: it is reached in over ${shapesPerState} ways`;
    demand(visits.size <= shapesPerState, reason, state.location);
    if ((visit.summary !== summary && !visit.summary.merge(summary)) || visit.queued) return visit;
    visit.queued = true;
    this.#queue.push(visit);
    return visit;
  }
}
