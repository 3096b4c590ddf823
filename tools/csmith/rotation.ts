import { readdirSync } from "node:fs";
import { present } from "@wavestep/ir";
import { loopSchedulers, schedulers } from "@wavestep/schedulers";
import { z, type Settings } from "wavestep";

export const setupSchema = z.object({
  pipeline: z.string(),
  scheduler: z.string(),
  simulator: z.enum(["builtin", "icarus", "ghdl"]),
});

export type Setup = z.output<typeof setupSchema>;

/** Stands for the scheduler that a pipeline names itself. */
const own = "own";

const pipelines = readdirSync(new URL("../../packages/wavestep/pipelines", import.meta.url))
  .map((file) => file.replace(/\.json$/, ""))
  .sort();

/** A pipeline runs as it is before each three replacements of its scheduler. `external` has no algorithm to test. */
const turns = [...schedulers, ...loopSchedulers]
  .filter(({ name }) => name !== "external")
  .flatMap(({ name }, index) => (index % 3 === 0 ? [own, name] : [name]));

/** Their number is a prime, so that each meets every pair of a pipeline and a scheduler. */
const simulators = [
  ...(["icarus", "builtin", "builtin", "builtin"] as const),
  ...(["ghdl", "builtin", "builtin"] as const),
  ...(["icarus", "builtin", "builtin", "builtin"] as const),
];

/** Any legal schedule will do, so the searches are cut short. */
const hurried = new Map<string, Record<string, number>>([
  ["ilp", { timeLimit: 0.1 }],
  ["modulo-ilp", { timeLimit: 0.1 }],
  ["annealing", { effort: 50 }],
]);

export function setupOf(seed: number): Setup {
  const turnOf = <T>(choices: readonly T[], turn: number): T => present(choices[turn % choices.length]);
  return {
    pipeline: turnOf(pipelines, seed),
    scheduler: turnOf(turns, Math.floor(seed / pipelines.length)),
    simulator: turnOf(simulators, seed),
  };
}

export function settingsOf({ pipeline, scheduler, simulator }: Setup): Settings {
  return {
    pipeline,
    hdl: simulator === "ghdl" ? "vhdl" : "verilog",
    ...(scheduler !== own && { scheduler, schedulerOptions: hurried.get(scheduler) }),
  };
}
