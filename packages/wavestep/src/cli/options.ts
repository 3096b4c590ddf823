import { encodings, type Stepping } from "@wavestep/ir";
import { InvalidArgumentError, Option, type Command } from "commander";
import { parseValue, splitAssignment } from "../option-values.js";

/** The options that `synth`, `sim` and `opt` share, as commander gives them. */
export interface CommonOptions {
  readonly top?: string;
  readonly I?: string[];
  readonly D?: string[];
  readonly print: boolean;
  readonly timing?: Stepping["timing"];
  readonly pipeline?: string;
  readonly plugin?: string[];
  readonly scheduler?: string;
  readonly binder?: string;
  readonly pins?: string;
  readonly with?: string[];
  readonly encoding?: string;
  readonly architecture?: string;
  readonly reset?: string;
  readonly hdl?: string;
  readonly target?: string;
  readonly clock?: number;
  readonly units?: Record<string, number>;
  readonly latency?: Record<string, number>;
  readonly pipelined?: string[];
  readonly cost?: Record<string, number>;
  readonly option?: Record<string, unknown>;
  readonly deadline?: number;
  readonly seed?: number;
  readonly timeLimit?: number;
  readonly args?: string[];
  readonly inputs?: string;
  readonly maxCycles?: number;
  readonly stalls?: number;
  readonly printAfter?: string[];
  readonly timePasses?: boolean;
  readonly checkEach?: boolean;
  readonly json?: boolean;
}

export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function commaSeparated(value: string, earlier: string[] = []): string[] {
  return [
    ...earlier,
    ...value
      .split(",")
      .map((item) => item.trim())
      .filter(Boolean),
  ];
}

function nanoseconds(value: string): number {
  const period = Number(value.replace(/\s*ns$/, ""));
  if (period > 0 && period < Infinity) return period;
  throw new InvalidArgumentError("Give the period in nanoseconds, such as 10 or 3.3.");
}

export function count(value: string): number {
  if (Number.isSafeInteger(Number(value)) && Number(value) > 0) return Number(value);
  throw new InvalidArgumentError("Give a whole number above 0.");
}

export function number(value: string): number {
  if (value.trim() !== "" && Number.isFinite(Number(value))) return Number(value);
  throw new InvalidArgumentError("Give a number.");
}

/** Reads lists such as `mul=2,alu=1`, whose numbers have this shape. */
function byKind(shape: RegExp): (value: string, earlier?: Record<string, number>) => Record<string, number> {
  return (value, earlier = {}) => {
    const entries = commaSeparated(value).map((item): [string, number] => {
      const [, kind, figure = ""] = /^([^=\s]+)\s*=\s*(.*)$/.exec(item) ?? [];
      if (kind === undefined || !shape.test(figure)) throw new InvalidArgumentError("Give a list such as mul=2,alu=1.");
      return [kind, Number(figure)];
    });
    return { ...earlier, ...Object.fromEntries(entries) };
  };
}

export function namedValue(item: string, earlier: Record<string, unknown> = {}): Record<string, unknown> {
  const [name, text = ""] = splitAssignment(item) ?? [];
  if (name === undefined) throw new InvalidArgumentError("Give a name and a value, such as priority=mobility.");
  return { ...earlier, [name]: parseValue(text) };
}

export function simulatorOption(): Option {
  return new Option("--simulator <name>", "what runs the RTL")
    .choices(["builtin", "icarus", "verilator", "ghdl"])
    .default("builtin");
}

function addSimOptions(command: Command): void {
  command
    .option("--random <count>", "run this many random steps (default: 200, if nothing gives any)", count)
    .addOption(new Option("--reference <name>", "what runs a VHDL source").choices(["builtin", "ghdl"]));
}

export function addCommonOptions(
  command: Command,
  files = "C (.c), LLVM IR (.ll), VHDL (.vhd, .vhdl), IRSYD (.irsyd) or Wavestep IR (.ir)",
): Command {
  if (command.name() === "sim") addSimOptions(command);
  return addDesignOptions(command.argument("<file...>", files))
    .optionsGroup("Debugging:")
    .option("--print-after <passes>", 'print the design after these passes, or after "all"', commaSeparated)
    .option("--time-passes", "print the time that each pass took")
    .option("--check-each", "run the calls after every pass, and name the first that changes the outcome");
}

/** The options that say what is built. */
export function addDesignOptions(command: Command): Command {
  return command
    .option("--json", "print one JSON value, and send all else to standard error")
    .optionsGroup("Source:")
    .option(
      "--top <name>",
      "the function or entity to synthesise (default: main, the file's name, or the only one unused)",
    )
    .option("-I <folder>", "look here for included files", repeated)
    .option("-D <name[=value]>", "define a macro, or set a generic of the top", repeated)
    .option("--no-print", "drop the design's print calls")
    .addOption(
      new Option(
        "--timing <mode>",
        "whether each clock cycle of the source takes just one cycle (default: fixed if it can)",
      ).choices(["fixed", "free"]),
    )
    .optionsGroup("Pipeline:")
    .option("--pipeline <name|file>", 'the passes to run (default: "default")')
    .option("--scheduler <name>", "swap this scheduler into the pipeline")
    .option(
      "--option <name=value>",
      "set an option of the scheduler or the analysis, or as PASS.NAME of any pass",
      namedValue,
    )
    .option("--deadline <steps>", "the most steps for a graph, or for each block", count)
    .option("--seed <number>", "the seed of --random, or else of a scheduler that takes one", number)
    .option("--time-limit <seconds>", "the time that an exact scheduler has for each graph or block", number)
    .option(
      "--with <passes>",
      "add passes, such as buses, register-files, port-registers or a partitioner",
      commaSeparated,
    )
    .option("--plugin <file|package>", "load more passes", repeated)
    .optionsGroup("Hardware:")
    .option("--binder <name>", "swap this binder into the pipeline")
    .option("--pins <file>", "fix the units of some operations and the registers of some values")
    .addOption(new Option("--encoding <name>", "the codes of the states").choices(encodings))
    .addOption(
      new Option("--architecture <style>", "the division into modules").choices([
        "merged",
        "separate",
        "units",
        "sliced",
      ]),
    )
    .addOption(new Option("--reset <kind>", "how ap_rst acts").choices(["synchronous", "asynchronous"]))
    .option("--hdl <language>", "swap this back end into the pipeline: verilog or vhdl")
    .optionsGroup("Target:")
    .option("--target <name|file>", "the technology: xc7, osu018, unit, or a file (default: xc7, but unit for a graph)")
    .option("--clock <ns>", "the clock period", nanoseconds)
    .option("--units <limits>", "the most units of each kind, as in mul=2,alu=1", byKind(/^\d+$/))
    .option("--latency <cycles>", "the cycles that kinds take, as in mul=2", byKind(/^\d+$/))
    .option("--pipelined <kinds>", "the kinds that can start an operation in every cycle", commaSeparated)
    .option("--cost <areas>", "what one unit of each kind costs, as in mul=8,alu=1", byKind(/^\d+(\.\d+)?$/))
    .optionsGroup("Calls:")
    .option("--args <list>", "the arguments of a call, as in 12,18 or [1,2,3],4; repeat it for more calls", repeated)
    .option("--inputs <file>", "a file of calls or steps (default: FILE.inputs.json, if there is one)")
    .option("--max-cycles <count>", "give up on a call after this many cycles (default: 20000000)", count)
    .option("--stalls <seed>", "stall the streams at random", number);
}
