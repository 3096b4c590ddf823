// Takes each design given to IRSYD and back, on the inputs beside it. Both RTLs must give the same results, and so must the
// IRSYD executor, with the attributes and without them. Streams exist only as attributes, so a design with any skips
// that last check. `--free` gives stepped designs free timing.
import { basename } from "node:path";
import { isDeepStrictEqual, parseArgs } from "node:util";
import { isStream, sum, type Signature } from "@wavestep/ir";
import { parseIrsyd, printIrsyd } from "@wavestep/irsyd";
import { bitsOf, numberOf } from "@wavestep/simulator";
import { withFiles } from "@wavestep/testing";
import {
  configure,
  firstDifference,
  loadSource,
  readCalls,
  readIrsyd,
  signatureOf,
  simulate,
  synthesise,
  toIrsyd,
  type Call,
  type Outcome,
  type Source,
} from "wavestep";
import { row } from "./tables.js";

const { values, positionals: files } = parseArgs({ allowPositionals: true, options: { free: { type: "boolean" } } });
const inFile = <T>(text: string, use: (file: string) => Promise<T>): Promise<T> =>
  withFiles({ "design.irsyd": text }, (pathOf) => use(pathOf("design.irsyd")));
const cyclesOf = (outcomes: readonly Outcome[]): number => sum(outcomes, ({ cycles = 0 }) => cycles);

/** Only attributes say which port is the result, so a call is run as a bare activation, and gives the values of all ports. */
function executed(
  text: string,
  top: string | undefined,
  signature: Signature,
  calls: readonly Call[],
): Promise<unknown> {
  const portsOf = (call: Call): [string, string][] =>
    signature.arguments.map((argument) => {
      const literal = (bits: bigint): string =>
        argument.width > 1 ? `${numberOf(bits, argument)}` : bits ? "`t" : "`f";
      const words = bitsOf(call, argument).map(literal).join(" ");
      return [argument.name, argument.kind === "array" ? `{ ${words} }` : words];
    });
  return inFile(text, async (file) => {
    const system = readIrsyd(file, { top });
    if (signature.stepping) return system.reference(calls);
    return calls.map((call) => system.execute({ ports: Object.fromEntries(portsOf(call)) }));
  });
}

row("Design", "Cycles", "After the round trip", "RTL", "Executor", "Without attributes");
row("-", "-:", "-:", "-", "-", "-");
process.chdir(process.env.INIT_CWD ?? ".");
for (const file of files) {
  const source = await loadSource([file], { timing: values.free ? "free" : undefined });
  const signature = signatureOf(source.design());
  const calls = readCalls(file.replace(/\.\w+$/, ".inputs.json"), signature);
  const inRtl = async (it: Source): Promise<Outcome[]> =>
    simulate((await synthesise(it.design(), await configure({ pipeline: "textbook" }))).hdl, calls);
  const text = await toIrsyd(source.design());
  const back = await inFile(text, (it) => loadSource([it]));
  const [before, after] = [await inRtl(source), await inRtl(back)];
  const bare = printIrsyd(parseIrsyd(text, file), { attributes: false });
  const differences = [after, await back.reference(calls)].map((outcomes) => firstDifference(before, outcomes));
  const [, top] = /"top=(\w+)"/.exec(text) ?? [];
  if (!signature.arguments.some(isStream)) {
    const [annotated, stripped] = [
      await executed(text, top, signature, calls),
      await executed(bare, top, signature, calls),
    ];
    differences.push(isDeepStrictEqual(annotated, stripped) ? undefined : "differs");
  }
  row(`\`${basename(file)}\``, cyclesOf(before), cyclesOf(after), ...differences.map((it) => it ?? "same"));
  if (differences.some((it) => it !== undefined)) process.exitCode = 1;
}
