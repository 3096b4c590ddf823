import { formatLocation, type Module, type Warning } from "@wavestep/ir";
import type { PassRecord } from "@wavestep/pass-manager";

/**
 * The passes' warnings, and the pragmas that they left. A pass removes the attribute of a pragma that it has acted on, so
 * one that is still in the scheduled module is unmet.
 */
export function warningsOf(module: Module, records: readonly PassRecord[]): Warning[] {
  const unless = (pass: string, reason: string): string =>
    records.some((record) => record.pass === pass) ? reason : `the pipeline has no ${pass}`;
  const unmet = module.processes.flatMap((process) => {
    const ofLoops = process.blocks.flatMap(({ attributes: { unroll = 1, pipeline = false } = {}, location }) => {
      const texts = [
        unroll !== 1 &&
          `this loop is not unrolled: ${unless("loop-unrolling", "its trip count is not a constant, or it would be too large")}`,
        pipeline !== false &&
          `this loop is not pipelined: ${unless("loop-winding", "its pragma came too late for loop-winding")}`,
      ];
      return texts.flatMap((text) => (text ? { text, location } : []));
    });
    const text = `${process.name} is not inlined: ${unless("inline", "it is the top")}`;
    return process.attributes?.inline === true ? [{ text, location: process.location }, ...ofLoops] : ofLoops;
  });
  return distinct([...records.flatMap(({ warnings }) => warnings), ...unmet]);
}

/** Inlining and unrolling make several loops of one in the source. */
export function distinct(warnings: readonly Warning[]): Warning[] {
  return [...new Map(warnings.map((warning) => [formatWarning(warning), warning])).values()];
}

export function formatWarning({ text, location }: Warning): string {
  return `${location ? `${formatLocation(location)}: ` : ""}warning: ${text}\n`;
}
