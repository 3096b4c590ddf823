import type { Command } from "commander";
import type { ConformanceOptions } from "../conformance/index.js";
import { count, namedValue, number, repeated } from "./options.js";
import { jsonText, type Terminal } from "./terminal.js";

interface ConformOptions extends Omit<ConformanceOptions, "plugins" | "options"> {
  readonly plugin?: string[];
  readonly option?: ConformanceOptions["options"];
  readonly json?: boolean;
}

/** `fail` is told if a pass does not conform. */
export function addConformCommand(wavestep: Command, terminal: Terminal, fail: (reason: string) => void): void {
  wavestep
    .command("conform")
    .description("try a pass on random graphs and programs, and shrink a failure to a small file")
    .argument("<plug-in|pass>", "a plug-in's folder or file, or the name of a pass")
    .option("--plugin <file|package>", "load more passes", repeated)
    .option("--option <name=value>", "set an option of the pass", namedValue)
    .option("--seed <number>", "the seed of the first case (default: 0)", number)
    .option("--count <cases>", "how many graphs, and how many programs, however long they take", count)
    .option("--time-limit <seconds>", "take a run of the pass that is this long to be endless (default: 10)", number)
    .option("--case <file>", "try only this case, which an earlier run wrote")
    .option("-o, --output <folder>", "where to write a failing case (default: out/conformance)")
    .option("--json", "print one JSON value")
    .action(async (subject: string, { plugin: plugins, option: options, json, ...settings }: ConformOptions) => {
      const { runConformance } = await import("../conformance/index.js");
      const { conforms, passes, summary } = await runConformance(subject, { ...settings, plugins, options });
      terminal.out(json ? jsonText({ version: 1, conforms, passes }) : `${summary.join("\n")}\n`);
      const faulty = passes.filter((pass) => !pass.conforms).map(({ name }) => name);
      if (!conforms) fail(`${faulty.join(" and ")} ${faulty.length > 1 ? "do" : "does"} not conform`);
    });
}
