import { fileURLToPath } from "node:url";
import { JsonInput, messageOf, WavestepError } from "@wavestep/ir";
import { Command, CommanderError, Option } from "commander";
import { analyzeFiles, type AnalyzeOptions } from "./analyze.js";
import { addCompareCommand } from "./compare.js";
import { addConformCommand } from "./conform.js";
import { fsm, type FsmOptions } from "./fsm.js";
import { addNewCommand } from "./new.js";
import { opt, type OptOptions } from "./opt.js";
import { addCommonOptions, commaSeparated, count, repeated, simulatorOption } from "./options.js";
import { passes, type PassesOptions } from "./passes.js";
import { portValue, run, type RunFileOptions } from "./run.js";
import { schedule, type ScheduleOptions } from "./schedule.js";
import { sim, type SimOptions } from "./sim.js";
import { addSynthOptions, synth, type SynthOptions } from "./synth.js";
import { jsonText, type Terminal } from "./terminal.js";

const [done, badInput, badUsage] = [0, 1, 2];

/** Runs a command line, and gives its exit status. */
export async function main(words: readonly string[], terminal: Terminal): Promise<number> {
  let failure: string | undefined;
  try {
    await program(terminal, (reason) => (failure = reason)).parseAsync(words, { from: "user" });
    if (failure === undefined) return done;
    terminal.error(`error: ${failure}\n`);
    return badInput;
  } catch (error) {
    if (error instanceof CommanderError && error.exitCode === 0) return done;
    return reportFailure(error, words, terminal);
  }
}

/** Says what went wrong, and gives the exit status for it. */
export function reportFailure(error: unknown, words: readonly string[], terminal: Terminal): number {
  const known = error instanceof WavestepError ? error : undefined;
  const message = known?.reason ?? messageOf(error).replace(/^error: /, "");
  if (words.includes("--json")) terminal.out(jsonText({ error: { message, ...known?.location } }));
  if (error instanceof CommanderError) return badUsage;
  const unexpected = `a fault in Wavestep or a plug-in: ${message}; WAVESTEP_DEBUG=1 shows where`;
  terminal.error(`error: ${known?.message ?? unexpected}\n`);
  if (process.env.WAVESTEP_DEBUG) console.error(error);
  return badInput;
}

function program(terminal: Terminal, fail: (reason: string | undefined) => void): Command {
  const manifest = JsonInput.read(fileURLToPath(new URL("../../package.json", import.meta.url)));
  const wavestep = new Command("wavestep")
    .description("High-level synthesis from pluggable passes: C, VHDL or IRSYD in, working Verilog or VHDL out.")
    .version(String(manifest.at("version").value))
    .configureOutput({ writeOut: terminal.out, writeErr: terminal.error })
    .exitOverride();

  const synthCommand = wavestep
    .command("synth")
    .description("write a design's HDL, a test bench, scripts and report.json");
  addSynthOptions(synthCommand);
  addCommonOptions(synthCommand).action((files: string[], options: SynthOptions) => synth(files, options, terminal));

  const simCommand = wavestep.command("sim").description("synthesise, run the RTL, and compare it with the source");
  simCommand.addOption(simulatorOption()).option("--vcd <file>", "write the waveforms here");
  addCommonOptions(simCommand).action(async (files: string[], options: SimOptions) =>
    fail(await sim(files, options, terminal)),
  );

  const optCommand = wavestep
    .command("opt")
    .description("run passes, and print the IR")
    .addOption(
      new Option("--passes <names>", "the passes to run, as in inline,promote")
        .argParser(commaSeparated)
        .conflicts("pipeline"),
    )
    .addOption(new Option("--emit <language>", "what to print").choices(["ir", "irsyd"]).default("ir"))
    .option("-o, --output <file>", "write the IR here")
    .option("--no-locations", "leave out the places in the source");
  addCommonOptions(optCommand).action((files: string[], options: OptOptions) => opt(files, options, terminal));

  wavestep
    .command("run")
    .description("execute IRSYD, synthesisable or not, and print its ports and shared variables")
    .argument("<file>", "a system (.irsyd)")
    .option("--top <module>", "the module to activate (default: the system, or its only module)")
    .option("--set <port=value>", "give a port a value, written as an IRSYD constant", portValue)
    .option("-I <folder>", "look here for imported packages", repeated)
    .option("--plugin <file|package>", "load foreign modules", repeated)
    .option("--max-steps <count>", "give up after this many nodes (default: 100000000)", count)
    .option("--json", "print one JSON value")
    .action((file: string, options: RunFileOptions) => run(file, options, terminal));

  const analyzeCommand = wavestep
    .command("analyze")
    .description("show a design's guards, exclusive operations, false paths, probabilities, cycles or estimates")
    .requiredOption("--analysis <name>", 'one of those that "wavestep passes" lists')
    .option("--draw <file>", "draw its graph as .svg or .dot", repeated);
  addCommonOptions(analyzeCommand).action((files: string[], options: AnalyzeOptions) =>
    analyzeFiles(files, options, terminal),
  );

  const scheduleCommand = wavestep
    .command("schedule")
    .description("schedule a graph, or the blocks of a design, and show the result with its lower bound")
    .option("--block <name>", "only this block of a design")
    .option("--export <path>", "write the graph as .json or .dot, or every block's into a folder")
    .option("--draw <file>", "draw the schedule as .svg or .dot", repeated);
  addCommonOptions(scheduleCommand, "a graph (.dot, .json, .graphml or .mlir), or a design").action(
    (files: string[], options: ScheduleOptions) => schedule(files, options, terminal),
  );

  addCompareCommand(wavestep, terminal, fail);

  const fsmCommand = wavestep
    .command("fsm")
    .description("minimise and encode a state table or a design's controller, and write it as KISS2 or HDL")
    .option("--minimize", "merge states, using whatever the table leaves unspecified")
    .option("--machine <name>", "which of a design's controllers (default: the top's)")
    .option("-o, --output <file>", "write the result here")
    .addOption(simulatorOption());
  addCommonOptions(fsmCommand, "a state table (.kiss2 or .kiss), or a design").action(
    (files: string[], options: FsmOptions) => fsm(files, options, terminal),
  );

  wavestep
    .command("passes")
    .description("list the passes and the analyses, or describe one")
    .argument("[name]", "a pass")
    .option("--plugin <file|package>", "include a plug-in's passes", repeated)
    .option("--pipeline <name|file>", "include the passes of a pipeline's plug-ins")
    .option("--schema", "print the JSON Schema of pipeline files")
    .option("--json", "print one JSON value")
    .action((name: string | undefined, options: PassesOptions) => passes(name, options, terminal));

  addNewCommand(wavestep, terminal);
  addConformCommand(wavestep, terminal, fail);
  return wavestep;
}
