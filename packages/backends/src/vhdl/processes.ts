import type { Clear, Operand, Phase } from "@wavestep/ir";
import { indent } from "../layout.js";
import type { Names } from "../names.js";

/** What overrides a process's work, as a statement for `ap_rst` and one for an input that clears; and its variables. */
export interface Extras {
  /** In place of the master clock. */
  readonly clock?: Phase;
  readonly reset?: string;
  readonly clear?: Omit<Clear<Operand>, "bits"> & { readonly statement: string };
  readonly declarations?: readonly string[];
}

/** A process that runs some statements at each clock edge. */
export function clocked(
  names: Names,
  statements: readonly string[],
  { clock, reset, clear, declarations = [] }: Extras = {},
): string[] {
  const overrides = [
    ...(clear ? [{ ...clear, input: names.net(clear.input) }] : []),
    ...(reset !== undefined && names.reset === "asynchronous"
      ? [{ input: "ap_rst", level: 1n, statement: reset }]
      : []),
  ];
  const atEdge =
    reset !== undefined && names.reset === "synchronous"
      ? ["if ap_rst = '1' then", ...indent([reset]), "else", ...indent(statements), "end if;"]
      : statements;
  const arms = [
    ...overrides.map(({ input, level, statement }) => ({ test: `${input} = '${level}'`, body: [statement] })),
    { test: `${clock?.polarity === "low" ? "falling" : "rising"}_edge(${names.control(clock)})`, body: atEdge },
  ].flatMap(({ test, body }, index) => [`${index > 0 ? "elsif" : "if"} ${test} then`, ...indent(body)]);
  const start = `process (${[names.control(clock), ...overrides.map(({ input }) => input)].join(", ")})`;
  const heading = declarations.length > 0 ? [start, ...indent(declarations), "begin"] : [`${start} begin`];
  return [...heading, ...indent([...arms, "end if;"]), "end process;"];
}
