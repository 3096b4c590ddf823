import { counted, formatLocation, present, type Location } from "@wavestep/ir";
import { defineView } from "@wavestep/pass-manager";
import { z } from "zod";
import { falsePaths, type Paths } from "../false-paths/index.js";
import type { ListedPath } from "../false-paths/list.js";
import type { Arc } from "../guards/region.js";
import { reasoningOptions } from "../reasoning/reasoner.js";
import { byProcess } from "./by-process.js";
import { drawFlow } from "./flow.js";
import { inexactNote, Wording } from "./wording.js";

const listOptions = z.object({
  list: z.enum(["none", "infeasible", "feasible", "all"]).default("none").describe("Which paths to list."),
  limit: z.int().positive().default(100).describe("The most paths to list for each process."),
});

/** A listing of false paths gives up after passing this many feasible ones for each that it may list. */
const patience = 100;

export const falsePathsView = defineView({
  name: "false-paths",
  summary: "Counts the paths and the feasible ones, and on request lists them with the conditions that conflict.",
  takes: "behaviour",
  options: reasoningOptions.extend(listOptions.shape),
  async show(module, { list, limit, ...options }, { analyse }) {
    const found = await analyse(falsePaths, module, options);
    return byProcess(module, (process, prefix) => {
      const paths = present(found.get(process));
      const { region, count, feasible } = paths;
      const wording = new Wording(region);
      const describe = (arc: Arc): Choice => ({ choice: wording.choice(arc), ...arc.from.terminator.location });
      const listed = listing(paths, { list, limit }).map(({ choices, end, conflict }) => ({
        feasible: !conflict,
        choices: choices.map(describe),
        ends: end.edge ? "repeats a loop" : "returns",
        conflict: conflict?.map(describe),
      }));
      const wanted = { none: 0n, infeasible: count - feasible, feasible, all: count }[list];
      const lines = listed.flatMap(({ feasible: isFeasible, choices, ends, conflict = [] }) => [
        `  ${isFeasible ? "feasible" : "false"}: ${[...choices.map((it) => `${it.choice} (line ${it.line})`), ends].join(", ")}\n`,
        ...conflict.map(
          (it, index) => `    ${index === 0 ? "never" : "with "} ${it.choice} at ${formatLocation(it)}\n`,
        ),
      ]);
      const rest = wanted > listed.length ? `  and ${counted(wanted - BigInt(listed.length), "more path")}\n` : "";
      const { exact } = paths;
      const heading = `${process.name}: ${counted(count, "path")}, of which ${exact ? "" : "at most "}${feasible.toLocaleString("en")} feasible`;
      return {
        text: `${heading} (reasoning: ${options.reasoning})\n${lines.join("")}${rest}${exact ? "" : inexactNote}`,
        data: {
          reasoning: options.reasoning,
          exact,
          paths: count,
          feasible,
          listed: list === "none" ? undefined : listed,
        },
        drawing: drawFlow(process, prefix, ({ condition }) => (condition ? wording.operand(condition) : "else")),
      };
    });
  },
});

type Choice = { readonly choice: string } & Location;

function listing(paths: Paths, { list, limit }: z.output<typeof listOptions>): ListedPath[] {
  const listed: ListedPath[] = [];
  let passed = 0;
  const isEmpty = list === "none" || (list === "infeasible" && paths.feasible === paths.count);
  for (const path of isEmpty ? [] : paths.list(list === "feasible")) {
    if (list !== "infeasible" || path.conflict) listed.push(path);
    if (listed.length === limit || ++passed > patience * limit) break;
  }
  return listed;
}
