import { isGraphFile } from "@wavestep/frontends";
import { groupBy, present } from "@wavestep/ir";
import type { Job, Row } from "@wavestep/workbench";
import type { PortableSettings } from "../configure.js";
import { defaultSeed } from "../given-calls.js";
import type { Input, Survey } from "./evaluate.js";
import { withPoint } from "./points.js";
import type { CompareRequest } from "./request.js";
import type { Setup } from "./setups.js";
import type { Subject } from "./subjects.js";
import type { Work } from "./work.js";

export function inputOf({ source, simulation }: CompareRequest, { files, top, inputs }: Subject): Input {
  if (isGraphFile(files[0])) return { files, source: {}, simulation: {} };
  return {
    files,
    source: { ...source, top: top ?? source?.top },
    simulation: { ...simulation, inputs: inputs ?? simulation?.inputs },
  };
}

/** A design that could not be read has no job. */
export function planRow(
  request: CompareRequest,
  subject: Subject,
  { inputs: sources, isRandom, message }: Survey,
  { variant, point, mentioned, ...setup }: Setup,
  versions: Job["versions"],
): { row: Row; job?: Job } {
  const input = inputOf(request, subject);
  const asked = withPoint(request.settings ?? {}, point).schedulerOptions?.seed;
  const seed = isRandom ? Number(asked ?? defaultSeed) : undefined;
  const { stalls } = input.simulation;
  const seeds = {
    ...setup.seeds[isGraphFile(subject.files[0]) ? "graph" : "design"],
    ...(seed !== undefined && { steps: seed }),
    ...(stalls !== undefined && { stalls }),
  };
  const inputs = { ...sources, ...setup.inputs };
  const row: Row = {
    design: subject.name,
    variant,
    point,
    status: "failed",
    message,
    seeds,
    inputs: { ...inputs, ...mentioned },
  };
  if (message !== undefined) return { row };
  const work: Work = {
    kind: "evaluate",
    input: { ...input, simulation: { ...input.simulation, seed } },
    settings: overList(subject, setup.settings),
  };
  return { row, job: { work, versions, inputs, mentioned } };
}

/** The request's settings override those of a list, as they do a graph's own. */
function overList({ settings: listed = {} }: Subject, settings: PortableSettings): PortableSettings {
  const merged = (table: "units" | "latency" | "cost"): Record<string, number> | undefined =>
    listed[table] ? { ...listed[table], ...settings[table] } : settings[table];
  const clock = settings.clock ?? listed.clock;
  return { ...settings, clock, units: merged("units"), latency: merged("latency"), cost: merged("cost") };
}

/**
 * Each variant's bound is that of the behaviour that its own passes made, so only the least holds for all the rivals.
 * And a row that a rival beats is not optimal, whatever its scheduler says.
 */
export function reconciled(rows: readonly Row[]): Row[] {
  const keyOf = ({ design, point }: Row): string => JSON.stringify([design, point]);
  const groups = groupBy(rows, keyOf);
  return rows.map((row) => {
    const rivals = present(groups.get(keyOf(row)));
    const least = (figure: "cycles" | "lowerBound"): number => Math.min(...rivals.map((it) => it[figure] ?? Infinity));
    return {
      ...row,
      ...(row.lowerBound !== undefined && { lowerBound: least("lowerBound") }),
      ...(row.optimal && { optimal: row.cycles === least("cycles") }),
    };
  });
}
