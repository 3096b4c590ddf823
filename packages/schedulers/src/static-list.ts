import { defineGraphScheduler } from "./driver/define.js";
import { placeInOrder } from "./graph/reservation-table.js";

/**
 * Static-list scheduling (Gajski et al. 1992, §7.2.2). Sorts once, by latest and then by earliest start, and gives each
 * operation the first step with room, even one before those already filled. Minimises latency under limits; heuristic.
 */
export const staticList = defineGraphScheduler({
  name: "static-list",
  summary: "Sorts the operations once, and gives each the first step that has room.",
  schedule: (problem) => placeInOrder(problem, problem.byUrgency()),
});
