import { UnitLibrary } from "../../target/library.js";
import type { Target } from "../../target/schema.js";
import type { Instance, Schedule } from "../schedule.js";
import { Timeline } from "../timeline.js";
import { checkEquivalence } from "./equivalence.js";
import { checkChainingOrder, checkResources } from "./resources.js";
import { checkSteps } from "./steps.js";
import { checkStructure } from "./structure.js";
import { checkTiming } from "./timing.js";

/**
 * The legality checker. Throws unless the schedule does what its module does, within the target's clock and limits.
 * It reads only the finished machines, and so shares no logic with any scheduler.
 */
export function checkSchedule(schedule: Schedule, target: Target): void {
  checkStructure(schedule);
  const library = new UnitLibrary(target, schedule.module);
  for (const machine of schedule.machines) {
    const timeline = new Timeline(machine);
    checkTiming(timeline, library);
    checkEquivalence(timeline);
    checkResources(timeline, library);
  }
  checkSteps(schedule, target);
  const kindOf = ({ source }: Instance): string | undefined => {
    const { resource } = library.timing(source);
    return resource && !resource.memory && resource.limit < Infinity ? resource.name : undefined;
  };
  checkChainingOrder(schedule, kindOf, true);
  checkChainingOrder(schedule, (it) => (it.unit === undefined ? undefined : kindOf(it)?.concat(` ${it.unit}`)));
}
