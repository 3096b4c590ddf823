import { groupBy } from "@wavestep/ir";
import type { Problem, Solution } from "../graph/problem.js";
import { ReservationTable, type Limits } from "../graph/reservation-table.js";
import { tolerance, type Forces } from "./forces.js";
import { framesOf, narrow, type Frame } from "./frames.js";

/** While more tasks than this must still be deferred, half of them go at once, on the same forces. */
const crowd = 8;

/**
 * Force-directed list scheduling. While a step has more ready tasks than units, it defers the one whose deferral has the
 * least force. The deadline starts at the critical path, and grows by a step whenever no ready task has any slack.
 */
export function deferByForce(problem: Problem, forces: Forces, limits?: Limits): Solution {
  const table = new ReservationTable(problem, limits);
  const frames = framesOf(problem, problem.criticalPath);
  let open = frames;

  /** Gives those of the ready tasks that stay. */
  const defer = (ready: readonly Frame[], room: number, step: number): Frame[] => {
    if (ready.every(({ latest }) => latest === step)) {
      for (const frame of open) if (table.startOf(frame.task) === undefined) frame.latest++;
    }
    const candidates = ready.filter(({ latest }) => latest > step).reverse();
    const forceOn = room > 0 && candidates.length > 1 ? forces(frames) : undefined;
    const weighed = candidates.map((frame) => ({
      frame,
      force: Math.round((forceOn?.(frame)(step + 1, frame.latest) ?? 0) / tolerance),
    }));
    const excess = ready.length - room;
    const count = room === 0 ? excess : excess > crowd ? Math.floor(excess / 2) : 1;
    for (const { frame } of weighed.sort((a, b) => a.force - b.force).slice(0, count))
      narrow(frame, step + 1, frame.latest);
    return ready.filter(({ earliest }) => earliest === step);
  };

  for (let step = 0; open.length > 0;) {
    const wave = open.filter(({ task, earliest }) => earliest === step && table.earliest(task) <= step);
    // Wiring goes first, so that whatever follows it competes with the rest.
    const wiring = wave.filter(({ task }) => !task.resource);
    for (let ready of wiring.length > 0 ? [wiring] : groupBy(wave, ({ task }) => task.resource).values()) {
      const room = table.room(ready[0]?.task.resource, step);
      while (ready.length > room) ready = defer(ready, room, step);
      for (const frame of ready) {
        narrow(frame, step, step);
        table.placeFirst(frame.task, step);
      }
    }
    open = open.filter(({ task }) => table.startOf(task) === undefined);
    if (wave.length === 0) step++;
  }
  return table.solution();
}
