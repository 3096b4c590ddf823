import { existsSync } from "node:fs";
import { join } from "node:path";
import { demand, JsonInput, WavestepError } from "@wavestep/ir";
import { z } from "zod";
import { configure } from "../configure.js";
import { linesOf, type Conformance, type PassConformance } from "./report.js";
import { loadSubject, memberNamed } from "./subject.js";
import { Suite } from "./suite.js";

export interface ConformanceOptions {
  /** Files, folders or packages to load, if the subject is the name of one of their passes. */
  readonly plugins?: readonly string[];
  /** The options of the pass. */
  readonly options?: Readonly<Record<string, string | number | boolean>>;
  /** That of the first case. Each case after it takes the next. The default is 0. */
  readonly seed?: number;
  /** How many graphs, and how many programs. The default run ends within some tens of seconds; this lifts that limit. */
  readonly count?: number;
  /** The seconds of work after which a run of the pass is taken to be endless. The default is 10. */
  readonly timeLimit?: number;
  /** The folder for a failing case. The default is `out/conformance`. */
  readonly output?: string;
  /** A case that an earlier run has written, to try in place of random ones. */
  readonly case?: string;
}

const optionsSchema = z.strictObject({
  plugins: z.array(z.string()).default([]),
  options: z.record(z.string(), z.union([z.string(), z.number(), z.boolean()])).default({}),
  seed: z.int32().nonnegative().default(0),
  count: z.int().positive().optional(),
  timeLimit: z.number().positive().default(10),
  output: z.string().default(join("out", "conformance")),
  case: z.string().optional(),
});

/** Tries a pass, or every pass and view of a plug-in, on random cases. A failing case is shrunk and written out. */
export async function runConformance(subject: string, given: ConformanceOptions = {}): Promise<Conformance> {
  const { plugins: others, options, ...settings } = new JsonInput(given).as(optionsSchema, "the conformance suite");
  const { names, plugins } = await subjectsIn(subject, others);
  const isPlain = Object.keys(options).length === 0 && settings.case === undefined;
  demand(names.length === 1 || isPlain, `${subject} holds ${names.join(", ")}; name one, and load it as a plug-in`);

  const passes: PassConformance[] = [];
  for (const name of names) passes.push(await new Suite(await loadSubject({ name, plugins, options }), settings).run());
  return { conforms: passes.every(({ conforms }) => conforms), passes, summary: passes.flatMap(linesOf) };
}

/**
 * Throws unless a pass conforms. `subject` is its name, or the path of a plug-in, all of whose passes are then tried.
 * The error says which check failed, and has the command that reproduces that on a small file.
 */
export async function checkConformance(subject: string, options?: ConformanceOptions): Promise<Conformance> {
  const conformance = await runConformance(subject, options);
  if (!conformance.conforms) throw new WavestepError(conformance.summary.join("\n"));
  return conformance;
}

async function subjectsIn(subject: string, others: string[]): Promise<{ names: string[]; plugins: string[] }> {
  demand(
    typeof subject === "string",
    "give the name of a pass or the path of a plug-in, since another thread loads it",
  );
  const { registry } = await configure({ plugins: others });
  const isKnown = [...registry.passes, ...registry.views].some(({ name }) => name === subject);
  const isPath = existsSync(subject) || /[/\\]|\.[cm]?[jt]s$/.test(subject);
  if (isKnown || !isPath) return { names: [memberNamed(subject, registry).name], plugins: others };

  const plugins = [subject, ...others];
  const { registry: loaded } = await configure({ plugins });
  const members = [...loaded.passes, ...loaded.views].filter((it) => loaded.originOf(it)?.specifier === subject);
  demand(members.length > 0, `the plug-in ${subject} has no pass or view to try`);
  return { names: members.map(({ name }) => name), plugins };
}
