import { demand, messageOf } from "@wavestep/ir";
import { InvalidArgumentError, Option, type Command } from "commander";
import { defaults } from "../compare/defaults.js";
import { parseValues } from "../compare/points.js";
import { splitAssignment, type OptionValue } from "../option-values.js";
import { formats, type CompareCommandOptions } from "./compare-options.js";
import { addDesignOptions, commaSeparated, count, number, repeated, simulatorOption } from "./options.js";
import type { Terminal } from "./terminal.js";

/** The options that stored results can take. */
const showing = ["load", "baseline", "output", "format", "json"];

export function addCompareCommand(wavestep: Command, terminal: Terminal, fail: (reason?: string) => void): void {
  const [names, endings] = [formats.map(({ name }) => name), formats.map(({ ending }) => ending)];
  const list = (flags: string, description: string, single: string): Option =>
    new Option(flags, description).argParser(commaSeparated).conflicts(single);
  const command = wavestep
    .command("compare")
    .description(
      "build and verify designs or graphs under several schedulers, pipelines or settings, and tabulate them",
    )
    .argument("[path...]", "designs, graphs, folders of them, or CSV files that list them")
    .optionsGroup("Rivals:")
    .addOption(
      list("--schedulers <names>", "as in list,ilp:timeLimit=5; or graph, control-flow, loop, all", "scheduler"),
    )
    .addOption(list("--pipelines <names|files>", "as in default,fast,mine.json", "pipeline"))
    .addOption(list("--binders <names>", "as in first-fit-binder,coloring-binder:order=H3", "binder"))
    .option("--sweep <name=values>", "as in clock=5..10:0.5, units.mul=1,2 or PASS.OPTION=a,b; repeat it", swept)
    .option("--baseline <variant|point>", "what the means are measured against (default: the first)")
    .optionsGroup("Output:")
    .option("-o, --output <file>", `also write a file: ${endings.join(", ")}; repeat it`, repeated)
    .addOption(new Option("--format <name>", "what is printed").choices(names).default("text"))
    .option("--load <file>", "show the results in this .json file, and run nothing")
    .optionsGroup("Running:")
    .addOption(simulatorOption())
    .option("-j, --jobs <count>", "the jobs at once (default: all cores), or the tasks of a Slurm array (32)", count)
    .option("--timeout <seconds>", `the time for each job (default: ${defaults.timeout})`, positive)
    .option("--memory <megabytes>", `the memory for each job (default: ${defaults.memory})`, count)
    .option("--cache <folder>", `where results are kept (default: ${defaults.cache})`)
    .option("--fresh", "run again what the cache holds")
    .option("--retry", "run again what it holds and is not verified")
    .option("--slurm", "run the jobs as a Slurm array")
    .addOption(
      new Option("--sbatch <argument>", "pass this to sbatch, as in --sbatch=--time=60; repeat it")
        .argParser(repeated)
        .implies({ slurm: true }),
    )
    .optionsGroup("Options:");
  addDesignOptions(command).action(async (paths: string[], options: CompareCommandOptions) => {
    if (paths.length > 0 === (options.load !== undefined)) command.error("error: give either paths or --load");
    const idle = command.options.find(
      (option) => command.getOptionValueSource(option.attributeName()) === "cli" && !showing.includes(option.name()),
    );
    if (options.load !== undefined && idle)
      command.error(`error: --load runs nothing, so it cannot take ${idle.flags}`);
    const { compareFiles } = await import("./compare-files.js");
    fail(await compareFiles(paths, options, terminal));
  });
}

function swept(item: string, earlier: Record<string, OptionValue[]> = {}): Record<string, OptionValue[]> {
  try {
    const [name, values = ""] = splitAssignment(item) ?? [];
    demand(name !== undefined, "give a name and its values, such as clock=5,10 or units.mul=1..4");
    return { ...earlier, [name]: [...(earlier[name] ?? []), ...parseValues(values)] };
  } catch (error) {
    throw new InvalidArgumentError(`${messageOf(error).replace(/^./, (first) => first.toUpperCase())}.`);
  }
}

function positive(value: string): number {
  if (number(value) > 0) return number(value);
  throw new InvalidArgumentError("Give a number above 0.");
}
