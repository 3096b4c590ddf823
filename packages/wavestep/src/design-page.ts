import { formatLocation, type Module, type Schedule, type Warning } from "@wavestep/ir";
import type { ManagerOptions } from "@wavestep/pass-manager";
import { designPage, PassHistory } from "@wavestep/workbench";
import type { Configuration } from "./configure.js";
import type { Report } from "./report.js";
import { synthesise, type Synthesis } from "./synthesise.js";
import { distinct } from "./warnings.js";

export interface PageOptions extends Omit<ManagerOptions, "leaves"> {
  /** The files that the design was read from. The page also shows the other sources that its locations name. */
  readonly files?: readonly string[];
  /** The front end's, to be listed with those of the passes. */
  readonly warnings?: readonly Warning[];
}

/** Does what `synthesise` does, and also makes the design's report: one HTML file that works offline. */
export async function synthesiseWithPage(
  design: Module | Schedule,
  configuration: Configuration,
  { files = [], warnings = [], ...options }: PageOptions = {},
): Promise<Synthesis & { readonly page: string }> {
  const history = new PassHistory(design);
  const synthesis = await synthesise(design, configuration, {
    ...options,
    afterPass(pass, current, context) {
      options.afterPass?.(pass, current, context);
      history.afterPass(pass, current);
    },
  });
  const { binding, report, records } = synthesis;
  const page = await designPage({
    binding,
    target: configuration.pipeline.target,
    files,
    headline: [
      ["target", `${report.target.name} at ${report.target.clock} ns`],
      ["states", `${report.states}`],
      ["cycles", cyclesOf(report)],
      ["registers", `${report.registers.count}`],
    ],
    summary: summaryOf(report, distinct([...warnings, ...report.warnings])),
    passes: history.runs(records),
  });
  return { ...synthesis, page };
}

function cyclesOf({ cycles: { least, most }, timing }: Report): string {
  if (timing) return timing === "fixed" ? "1 a step" : "1 or more a step";
  if (least === null) return "unbounded";
  return most === null ? `${least} or more` : least === most ? `${least}` : `${least} to ${most}`;
}

function summaryOf(report: Report, warnings: readonly Warning[]): [string, string][] {
  const { units, target, registers, machines, memories, pins, notes } = report;
  const tally = (counts: object): string[] => Object.entries(counts).map(([kind, count]) => `${count} ${kind}`);
  const facts = {
    units: tally(units).join(", "),
    limits: tally(target.limits).join(", "),
    registers: `${registers.count} (${registers.bits} bits)`,
    "states by machine": machines.map(({ name, states }) => `${name} ${states}`).join(", "),
    memories: memories.map((it) => `${it.name} ${it.depth}×${it.width}${it.readOnly ? " ROM" : ""}`).join(", "),
    pins: pins.map(({ name, width }) => (width > 1 ? `${name}[${width}]` : name)).join(", "),
    notes: notes.map(({ pass, text }) => `${pass}: ${text}`).join("\n"),
    warnings: warnings
      .map(({ text, location }) => (location ? `${formatLocation(location)}: ${text}` : text))
      .join("\n"),
  };
  return Object.entries(facts).map(([name, text]) => [name, text || "none"]);
}
