import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { graphToJson } from "@wavestep/frontends";
import { demand, entryAt, formatVersion, JsonInput, suggest, WavestepError } from "@wavestep/ir";
import { z } from "zod";
import { checkSolution } from "./graph/check.js";
import { defineGraphScheduler } from "./driver/define.js";
import type { Problem, Solution, Task } from "./graph/problem.js";
import { listSchedule } from "./list.js";
import { graphOf } from "./views/to-graph.js";

/** What `wavestep schedule --json` prints will do. Its other fields are worked out again, never believed. */
const scheduleSchema = z.looseObject({
  version: formatVersion(1).optional(),
  start: z.record(z.string(), z.int().nonnegative()),
});

/** Takes each schedule from an outside program. Fails if there is none for a graph and no fallback is named. */
export const external = defineGraphScheduler({
  name: "external",
  summary: "Reads schedules that an outside program has made, or runs the program.",
  honoursMaxima: true,
  options: z.object({
    path: z.string().optional().describe("A schedule, or a folder with NAME.schedule.json for each block."),
    command: z.string().optional().describe("A shell command that reads a graph's JSON and prints its schedule."),
    fallback: z.enum(["none", "list"]).default("none").describe("What schedules a block that has no file."),
  }),
  schedule(problem, { path, command, fallback }, context) {
    if (command !== undefined && path === undefined) return solutionIn(runSolver(command, problem), problem);
    demand(
      path !== undefined && command === undefined,
      'the pass "external" needs either the option "path" or "command"',
    );
    const isFolder = entryAt(path)?.isDirectory() ?? false;
    const file = isFolder ? join(path, `${problem.name}.schedule.json`) : path;
    if (!isFolder || existsSync(file) || fallback === "none") return solutionIn(JsonInput.read(file), problem);
    context.note(`${problem.name} has no schedule in ${path}, so list made one`);
    return listSchedule(problem);
  },
});

function runSolver(command: string, problem: Problem): JsonInput {
  const input = graphToJson(graphOf(problem));
  const { status, stdout, stderr } = spawnSync(command, { shell: true, input, encoding: "utf8", maxBuffer: Infinity });
  demand(
    status === 0,
    `"${command}" failed on ${problem.name}: ${stderr.trim().split("\n").at(-1) || `status ${status}`}`,
  );
  return JsonInput.parse(stdout.replace(/^\uFEFF/, ""), `the output of "${command}"`);
}

function solutionIn(input: JsonInput, problem: Problem): Solution {
  const tasks = new Map(problem.tasks.map((task) => [task.name, task]));
  const steps = Object.entries(input.as(scheduleSchema, "the schedule").start).map(([name, step]): [Task, number] => {
    const task = tasks.get(name);
    if (task) return [task, step];
    throw new WavestepError(
      `${problem.name} has no node "${name}"; ${suggest(name, tasks.keys())}`,
      input.at("start").at(name).location,
    );
  });
  const solution = { start: new Map(steps) };
  try {
    checkSolution(problem, solution);
  } catch (fault) {
    if (!(fault instanceof WavestepError)) throw fault;
    throw new WavestepError(`this schedule of ${problem.name} is illegal: ${fault.reason}`, input.at("start").location);
  }
  return solution;
}
