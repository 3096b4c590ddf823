import { groupBy, type Resource } from "@wavestep/ir";
import { DifferenceSystem } from "../graph/difference-system.js";
import { latencyOf, usageOf, type Problem, type Task } from "../graph/problem.js";

/** The orders that the search may try, times the tasks that each try looks at. */
const budget = 1_000_000;

/**
 * A limit is no difference constraint, so it is met by ordering the tasks that share a resource. A linear order is
 * tried first, and if that contradicts the maximum distances or misses the deadline, a search. The result may be late,
 * and is undefined if no order was found that keeps the maximum distances.
 */
export function orderForUnits(problem: Problem): DifferenceSystem | undefined {
  const { deadline = Infinity } = problem;
  const linear = orderLinearly(problem);
  if (linear && latencyOf(linear.solution()) <= deadline) return linear;
  return (
    searchOrders(problem, deadline) ?? linear ?? (deadline < Infinity ? searchOrders(problem, Infinity) : undefined)
  );
}

/** With `n` units, each task waits for the one `n` places before it, by latest and then by earliest start. */
function orderLinearly(problem: Problem): DifferenceSystem | undefined {
  const system = new DifferenceSystem(problem);
  const queues = new Map<Resource, Task[]>(problem.resources.map((resource) => [resource, []]));
  for (const task of problem.byUrgency()) {
    const queue = task.resource && queues.get(task.resource);
    const earlier = task.resource && queue?.[queue.length - task.resource.limit];
    if (earlier && !system.require(earlier, task, earlier.interval)) return undefined;
    queue?.push(task);
  }
  return system;
}

/**
 * Backtracking. Of more tasks than there are units, some two must not overlap, so trying each order of each pair at
 * the first overfull step misses no schedule.
 */
function searchOrders(problem: Problem, deadline: number): DifferenceSystem | undefined {
  const system = new DifferenceSystem(problem);
  const stack: { mark: number; untried: [Task, Task][] }[] = [];
  for (let tries = 0, isAlive = true; tries * problem.tasks.length < budget; tries++) {
    if (isAlive && latencyOf(system.solution()) <= deadline) {
      const rivals = firstCrowd(problem, system);
      if (!rivals) return system;
      stack.push({ mark: system.mark, untried: ordersAmong(rivals, problem, system) });
    }
    while (stack.at(-1)?.untried.length === 0) stack.pop();
    const [frame, order] = [stack.at(-1), stack.at(-1)?.untried.pop()];
    if (!frame || !order) return undefined;
    system.rewind(frame.mark);
    isAlive = system.require(order[0], order[1], order[0].interval);
  }
  return undefined;
}

/** One task more than there are units, at the first step that has too many. */
function firstCrowd(problem: Problem, system: DifferenceSystem): Task[] | undefined {
  const overfull = [...usageOf(system.solution())].map(([resource, levels]) => ({
    resource,
    step: levels.findIndex((it) => it > resource.limit),
  }));
  const [first] = overfull.filter(({ step }) => step >= 0).sort((a, b) => a.step - b.step);
  if (!first) return undefined;
  const isBusy = (task: Task): boolean =>
    system.startOf(task) <= first.step && first.step < system.startOf(task) + task.interval;
  const busy = groupBy(problem.tasks.filter(isBusy), ({ resource }) => resource).get(first.resource) ?? [];
  return busy.sort((a, b) => problem.height(b) - problem.height(a)).slice(0, first.resource.limit + 1);
}

/** The order that lengthens the schedule least comes last, to be tried first. */
function ordersAmong(rivals: readonly Task[], problem: Problem, system: DifferenceSystem): [Task, Task][] {
  const end = ([first, second]: [Task, Task]): number =>
    system.startOf(first) + first.interval + problem.height(second);
  const pairs = rivals.flatMap((first) =>
    rivals.filter((second) => second !== first).map((second): [Task, Task] => [first, second]),
  );
  return pairs.sort((a, b) => end(b) - end(a));
}
