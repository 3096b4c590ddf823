import { InvalidArgumentError, type Command } from "commander";

/** The options that `synth`, `sim` and `opt` share, as commander gives them. */
export interface CommonOptions {
  readonly top?: string;
  readonly I?: string[];
  readonly D?: string[];
  readonly print: boolean;
  readonly pipeline?: string;
  readonly plugin?: string[];
  readonly scheduler?: string;
  readonly hdl?: string;
  readonly target?: string;
  readonly clock?: number;
  readonly units?: Record<string, number>;
  readonly args?: string[];
  readonly inputs?: string;
  readonly maxCycles?: number;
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

function count(value: string): number {
  if (Number.isSafeInteger(Number(value)) && Number(value) > 0) return Number(value);
  throw new InvalidArgumentError("Give a whole number above 0.");
}

function unitLimits(value: string, earlier: Record<string, number> = {}): Record<string, number> {
  const entries = commaSeparated(value).map((item): [string, number] => {
    const [, kind, limit] = /^([^=\s]+)\s*=\s*(\d+)$/.exec(item) ?? [];
    if (kind === undefined) throw new InvalidArgumentError("Give limits such as mul=2,alu=1.");
    return [kind, Number(limit)];
  });
  return { ...earlier, ...Object.fromEntries(entries) };
}

export function addCommonOptions(command: Command): Command {
  return command
    .argument("<file...>", "C (.c), LLVM IR (.ll) or Wavestep IR (.ir)")
    .option("--json", "print one JSON value, and send all else to standard error")
    .optionsGroup("Source:")
    .option("--top <function>", "the function to synthesise (default: main, the file's name, or the only one uncalled)")
    .option("-I <folder>", "look here for included files", repeated)
    .option("-D <name[=value]>", "define a macro", repeated)
    .option("--no-print", "drop the design's print calls")
    .optionsGroup("Pipeline:")
    .option("--pipeline <name|file>", 'the passes to run (default: "default")')
    .option("--scheduler <name>", "swap this scheduler into the pipeline")
    .option("--hdl <language>", "swap this back end into the pipeline")
    .option("--plugin <file|package>", "load more passes", repeated)
    .option("--target <name|file>", "the technology: xc7 (the default), unit, or a file")
    .option("--clock <ns>", "the clock period", nanoseconds)
    .option("--units <limits>", "the most units of each kind, as in mul=2,alu=1", unitLimits)
    .optionsGroup("Calls:")
    .option("--args <list>", "the arguments of a call, as in 12,18 or [1,2,3],4; repeat it for more calls", repeated)
    .option("--inputs <file>", "a file of calls (default: FILE.inputs.json, if there is one)")
    .option("--max-cycles <count>", "give up on a call after this many cycles (default: 20000000)", count)
    .optionsGroup("Debugging:")
    .option("--print-after <passes>", 'print the design after these passes, or after "all"', commaSeparated)
    .option("--time-passes", "print the time that each pass took")
    .option("--check-each", "run the calls after every pass, and name the first that changes the outcome");
}
