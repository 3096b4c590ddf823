import type { Clear, Operand, Phase } from "@wavestep/ir";
import { indent } from "../layout.js";
import type { Names } from "../names.js";

/** What overrides a process's work: a statement for `ap_rst`, and one for an input that clears. */
export interface Overrides {
  /** In place of the master clock. */
  readonly clock?: Phase;
  readonly reset?: string;
  readonly clear?: Omit<Clear<Operand>, "bits"> & { readonly statement: string };
}

/** A process that runs one statement, of any number of lines, at each clock edge. */
export function clocked(names: Names, statement: readonly string[], { clock, reset, clear }: Overrides = {}): string[] {
  const [events, tests]: [string[], string[]] = [
    [`${clock?.polarity === "low" ? "negedge" : "posedge"} ${names.control(clock)}`],
    [],
  ];
  if (clear) {
    const [input, isHigh] = [names.net(clear.input), clear.level === 1n];
    events.push(`${isHigh ? "posedge" : "negedge"} ${input}`);
    tests.push(`if (${isHigh ? "" : "!"}${input}) ${clear.statement}`);
  }
  if (reset !== undefined && names.reset !== "none") {
    if (names.reset === "asynchronous") events.push("posedge ap_rst");
    tests.push(`if (ap_rst) ${reset}`);
  }
  const body = [...tests, ...statement].map((line, index) =>
    index > 0 && index <= tests.length ? `else ${line}` : line,
  );
  const start = `always @(${events.join(" or ")})`;
  return body.length > 1 ? [start, ...indent(body)] : body.map((line) => `${start} ${line}`);
}
