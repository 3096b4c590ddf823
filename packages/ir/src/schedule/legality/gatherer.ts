import type { Operation } from "../../behaviour/operations.js";
import { groupBy } from "../../collections.js";
import { present } from "../../diagnostics.js";
import { conditionsOf } from "../../guard.js";
import type { Operand } from "../../values.js";
import { decisionsOf, gotosOf, inputsOf, sourcesAcross, type Cue, type State } from "../schedule.js";
import type { Timeline } from "../timeline.js";
import type { Path } from "./path.js";
import { Summary } from "./summary.js";

/** Merges paths in the middle of a state, so that a run of conditionals in one cycle takes linear time. */
export class Gatherer {
  /** The last position in the state at which each value is needed. */
  readonly #lastReads = new Map<Operand, number>();

  constructor(
    state: State,
    timeline: Timeline,
    private readonly tested: ReadonlySet<Operation>,
  ) {
    const note = (operands: readonly Operand[], position: number): void => {
      for (const operand of operands)
        this.#lastReads.set(operand, Math.max(position, this.#lastReads.get(operand) ?? 0));
    };
    state.instances.forEach((instance, position) => note(inputsOf(instance), position));
    for (const { guard, position } of state.cues ?? []) note(conditionsOf(guard), position);
    const handedOn = gotosOf(state).flatMap((goto) => [...timeline.live(goto.target)].map(sourcesAcross(goto)));
    note([...decisionsOf(state), ...handedOn], Infinity);
  }

  /** Paths that have followed one cue are together in the machine too, so only that cue's conditions still matter. */
  gather(paths: readonly Path[], { guard }: Cue, position: number): Path[] {
    const defined = new Set(paths.flatMap(({ machineValues }) => [...machineValues.keys()]));
    const live = [...defined].filter((value) => (this.#lastReads.get(value) ?? -1) >= position);
    const interest = { live, conditions: conditionsOf(guard), isCued: true };
    const summaries = paths.map((path) => ({ path, summary: new Summary(path, interest) }));
    return [...groupBy(summaries, ({ summary }) => summary.shape).values()].map((alike) => {
      const { summary } = present(alike[0]);
      for (const other of alike.slice(1)) summary.merge(other.summary);
      const merged = summary.resume(this.tested);
      const sources = new Set(alike.flatMap(({ path }) => path.cycle.map(({ source }) => source)));
      merged.cycle = [...sources].map((source) => merged.outline.anyAccessBy(source));
      merged.hasAdvanced = alike.every(({ path }) => path.hasAdvanced);
      return merged;
    });
  }
}
