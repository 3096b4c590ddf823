import { demand, isScalarInput, WavestepError, type Argument, type Signature } from "@wavestep/ir";
import { readOutputs, type Outcome } from "@wavestep/simulator";

/** Starts each line that a test bench itself prints. Whatever comes between such lines, the design printed. */
export const reportMarker = "#wavestep:";

/** Reads what a test bench printed, one character to a byte. */
export function readBenchReport(text: string, signature: Signature): Outcome[] {
  const parts = text.split(new RegExp(`\n${reportMarker} (.*)\n`));
  const stored = signature.arguments.filter((argument) => !isScalarInput(argument));
  return Array.from({ length: (parts.length - 1) / 2 }, (_, call): Outcome => {
    const [printed = "", line = ""] = parts.slice(2 * call);
    if (line.startsWith("error: "))
      throw new WavestepError(`in call ${call + 1} of the test bench, ${line.replace("error: ", "")}`);
    const [, cycles, , result = "", ...lists] = line.split(" ");
    const bits = (digits: string): bigint => {
      demand(
        /^[\da-f]+$/.test(digits),
        `in call ${call + 1} of the test bench, an output has undefined bits: ${digits}`,
      );
      return BigInt(`0x${digits}`);
    };
    const wordsOf = (argument: Argument): bigint[] =>
      (lists[stored.indexOf(argument)] ?? "").split(",").slice(0, -1).map(bits);
    const outputs = readOutputs(
      signature,
      result === "blocked" ? undefined : bits(result),
      wordsOf,
      result === "blocked",
    );
    return { ...outputs, printed, cycles: Number(cycles) };
  });
}

/** Reads what a bench of cycles printed: the outputs in each cycle of all the runs. */
export function readCycleReport(text: string): bigint[][] {
  return [...text.matchAll(new RegExp(`^${reportMarker} outputs(.*)$`, "gm"))].map(([, line = ""], cycle) => {
    demand(/^[\da-f ]*$/.test(line), `in cycle ${cycle + 1} of the test bench, an output has undefined bits:${line}`);
    return line
      .split(" ")
      .slice(1)
      .map((digits) => BigInt(`0x${digits}`));
  });
}
