import { TRUE, type Bdd } from "@wavestep/bdd";
import type { Arc, Region } from "../guards/region.js";
import type { Reasoner } from "../reasoning/reasoner.js";

export interface ListedPath {
  /** The arcs that it takes where there is a choice. */
  readonly choices: readonly Arc[];
  /** Its last arc, which returns or repeats a loop. */
  readonly end: Arc;
  /** For a false path: choices that cannot all be made, and of which none can be left out. */
  readonly conflict?: readonly Arc[];
}

interface Prefix {
  readonly choices: readonly Arc[];
  readonly cases: Bdd;
  readonly conflict?: readonly Arc[];
}

/**
 * The paths one by one (Kountouris and Wolinski 1998, §4), but depth first, so that memory does not grow with their
 * number. Once a prefix is false nothing more is tested on it, and `feasibleOnly` drops it. Without a reasoner, no path
 * is known to be false.
 */
export function* listPaths(
  region: Region,
  reasoner: Reasoner | undefined,
  feasibleOnly: boolean,
): Iterable<ListedPath> {
  const extend = ({ choices, cases, conflict }: Prefix, arc: Arc): Prefix => {
    if (region.arcsOf(arc.from).length === 1) return { choices, cases, conflict };
    const longer = [...choices, arc];
    if (conflict || !reasoner) return { choices: longer, cases, conflict };
    const choice = reasoner.guards.choiceOf(arc);
    const isFalse = !reasoner.mayHoldTogether(cases, choice);
    return {
      choices: longer,
      cases: reasoner.guards.bdd.and(cases, choice),
      conflict: isFalse ? (feasibleOnly ? longer : conflictIn(longer, reasoner)) : undefined,
    };
  };
  const start: Prefix = { choices: [], cases: TRUE };
  const pending = region
    .arcsOf(region.entry)
    .toReversed()
    .map((arc) => ({ arc, prefix: start }));
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [{ arc }, extended] = [next, extend(next.prefix, next.arc)];
    if (extended.conflict && feasibleOnly) continue;
    if (!arc.to) yield { choices: extended.choices, end: arc, conflict: extended.conflict };
    for (const onward of arc.to ? region.arcsOf(arc.to).toReversed() : [])
      pending.push({ arc: onward, prefix: extended });
  }
}

function conflictIn(choices: readonly Arc[], reasoner: Reasoner): readonly Arc[] {
  const { guards } = reasoner;
  const together = (arcs: readonly Arc[]): Bdd =>
    arcs.reduce((all, arc) => guards.bdd.and(all, guards.choiceOf(arc)), TRUE);
  return choices.reduce((conflict, arc) => {
    const others = conflict.filter((other) => other !== arc);
    return reasoner.mayHold(together(others)) ? conflict : others;
  }, choices);
}
