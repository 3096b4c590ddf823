import { groupBy } from "@wavestep/ir";
import type { Problem, Solution } from "../graph/problem.js";
import { ReservationTable, type Limits } from "../graph/reservation-table.js";
import { tolerance, type Forces } from "./forces.js";
import { framesOf, narrow, type Frame } from "./frames.js";

/** While more tasks than this must still be deferred, half of them go at once, on the same forces. */
const crowd = 8;

/**
 * Force-directed list scheduling. While a step has more ready tasks than units, it defers the one whose deferral has
 * the least force. The deadline starts at the critical path, and grows by a step whenever no ready task has slack.
 */
export function deferByForce(problem: Problem, forces: Forces, limits?: Limits): Solution {
  const table = new ReservationTable(problem, limits);
  const frames = framesOf(problem, problem.criticalPath);
  const isOpen = ({ task }: Frame): boolean => table.startOf(task) === undefined;
  let [open, step] = [frames, 0];
  while (open.length > 0) {
    const wave = open.filter(({ task, earliest }) => earliest === step && table.earliest(task) <= step);
    // Wiring goes first, so that whatever follows it competes with the rest.
    const wiring = wave.filter(({ task }) => !task.resource);
    for (let ready of wiring.length > 0 ? [wiring] : groupBy(wave, ({ task }) => task.resource).values()) {
      const room = table.room(ready[0]?.task.resource, step);
      while (ready.length > room) {
        if (!ready.some(hasSlack)) for (const frame of open.filter(isOpen)) frame.latest++;
        const candidates = ready.filter(hasSlack);
        const deferred = room === 0 ? candidates : leastHarmed(candidates, ready.length - room, forces(frames));
        for (const frame of deferred) narrow(frame, step + 1, frame.latest);
        ready = ready.filter(({ earliest }) => earliest === step);
      }
      for (const frame of ready) {
        narrow(frame, step, step);
        table.placeFirst(frame.task, step);
      }
    }
    open = open.filter(isOpen);
    if (wave.length === 0) step++;
  }
  return table.solution();
}

function hasSlack({ earliest, latest }: Frame): boolean {
  return latest > earliest;
}

/** The task whose deferral by a step has the least force, or several in a crowd. At a tie, the later task waits. */
function leastHarmed(candidates: readonly Frame[], excess: number, forceOn: ReturnType<Forces>): Frame[] {
  return candidates
    .map((frame) => ({ frame, force: Math.round(forceOn(frame)(frame.earliest + 1, frame.latest) / tolerance) }))
    .sort((a, b) => a.force - b.force || b.frame.rank - a.frame.rank)
    .slice(0, excess > crowd ? Math.floor(excess / 2) : 1)
    .map(({ frame }) => frame);
}
