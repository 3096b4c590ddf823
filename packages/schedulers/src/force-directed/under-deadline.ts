import type { Task } from "../graph/problem.js";
import { tolerance, type Forces } from "./forces.js";
import { narrow, type Frame } from "./frames.js";

export interface Decision {
  readonly task: Task;
  readonly step: number;
  readonly force: number;
}

/**
 * Fixes one task after another, each time the task and the step with the least force, until every unit's work is fixed.
 */
export function balance(frames: readonly Frame[], forces: Forces): Decision[] {
  const decisions: Decision[] = [];
  for (;;) {
    const forceOn = forces(frames);
    let best: { frame: Frame; step: number; force: number } | undefined;
    for (const frame of frames) {
      if (!frame.task.resource || frame.earliest === frame.latest) continue;
      const forceOf = forceOn(frame);
      for (let step = frame.earliest; step <= frame.latest; step++) {
        const force = forceOf(step, step);
        if (!best || force < best.force - tolerance) best = { frame, step, force };
      }
    }
    if (!best) return decisions;
    narrow(best.frame, best.step, best.step);
    decisions.push({ task: best.frame.task, step: best.step, force: best.force });
  }
}
