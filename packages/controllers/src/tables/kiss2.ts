import { parse } from "node:path";
import { demand, getOrInsert, groupBy, limits, readTextFile, startOfFile, type Location } from "@wavestep/ir";
import { cubesMeet, type Row, type StateTable } from "./table.js";

const anyState = ["*", "-", "ANY"];

interface Line {
  readonly words: readonly string[];
  readonly location: Location;
}

export function readKiss2(file: string): StateTable {
  return parseKiss2(readTextFile(file), file);
}

/** Reads the KISS2 of SIS and the MCNC benchmarks. A row whose state is `*` holds for every state. */
export function parseKiss2(text: string, file: string): StateTable {
  const lines = text.split("\n").flatMap((line, index) => {
    const words = line.replace(/#.*/, "").split(/\s+/).filter(Boolean);
    return words.length > 0 ? { words, location: { file, line: index + 1, column: 0 } } : [];
  });
  const byKeyword = groupBy(lines, ({ words: [first = ""] }) => (first.startsWith(".") ? first.toLowerCase() : "row"));
  const known = [
    "row",
    ".i",
    ".o",
    ".p",
    ".s",
    ".r",
    ".ilb",
    ".ob",
    ".code",
    ".e",
    ".end",
    ".model",
    ".start_kiss",
    ".end_kiss",
  ];
  for (const [keyword, [first, second]] of byKeyword) {
    demand(known.includes(keyword), `KISS2 has no ${keyword}`, first?.location);
    demand(!second || keyword === "row" || keyword === ".code", `${keyword} is given twice`, second?.location);
  }
  const directive = (keyword: string): Line | undefined => byKeyword.get(keyword)?.[0];
  const count = (keyword: string): number => {
    const { words = [], location = startOfFile(file) } = directive(keyword) ?? {};
    demand(
      words.length === 2 && /^\d{1,6}$/.test(`${words[1]}`),
      `there must be a line with ${keyword} and a number`,
      location,
    );
    return Number(words[1]);
  };
  const [inputs, outputs] = [count(".i"), count(".o")];
  const written = (byKeyword.get("row") ?? []).map((line) => parseRow(line, inputs, outputs));
  const named = new Set([...written.map(({ state }) => state), ...written.flatMap(({ next }) => next ?? [])]);
  for (const name of anyState) named.delete(name);
  demand(named.size > 0, "the table names no state", startOfFile(file));
  for (const [keyword, found, what] of [
    [".p", written.length, "rows"],
    [".s", named.size, "states"],
  ] as const) {
    const { location } = directive(keyword) ?? {};
    if (location)
      demand(count(keyword) === found, `${keyword} says ${count(keyword)}, but there are ${found} ${what}`, location);
  }
  const reset = directive(".r");
  demand(
    !reset || (reset.words.length === 2 && named.has(`${reset.words[1]}`)),
    ".r must name a state of the table",
    reset?.location,
  );

  const states = [...new Set([...(reset?.words.slice(1) ?? []), ...named])];
  const general = written.filter(({ state }) => anyState.includes(state));
  demand(
    general.length * states.length <= limits.edges,
    `the rows for every state come to more than the limit of ${limits.edges}`,
    general.at(-1)?.location,
  );
  const rows = written.flatMap((row) =>
    anyState.includes(row.state) ? states.map((state) => ({ ...row, state })) : row,
  );
  checkAgreement(rows);
  const labels = (keyword: string, wanted: number): string[] | undefined => {
    const line = directive(keyword);
    demand(!line || line.words.length === wanted + 1, `${keyword} must give ${wanted} names`, line?.location);
    return line?.words.slice(1);
  };
  return {
    name: directive(".model")?.words[1] ?? parse(file).name,
    inputs,
    outputs,
    inputNames: labels(".ilb", inputs),
    outputNames: labels(".ob", outputs),
    states,
    hasReset: reset !== undefined,
    rows,
    codes: parseCodes(byKeyword.get(".code") ?? [], states),
  };
}

function parseRow({ words, location }: Line, inputs: number, outputs: number): Row {
  const fields = [...(inputs > 0 ? [] : [""]), ...words, ...(outputs > 0 ? [] : [""])];
  const [input = "", state = "", next = "", output = ""] = fields;
  demand(fields.length === 4, "a row has the inputs, the state, the next state and the outputs", location);
  for (const [cube, length, what] of [
    [input, inputs, "inputs"],
    [output, outputs, "outputs"],
  ] as const) {
    demand(/^[01-]*$/.test(cube), `the ${what} "${cube}" may have only 0, 1 and -`, location);
    demand(cube.length === length, `this row has ${cube.length} ${what}, but .${what[0]} says ${length}`, location);
  }
  return { input, state, next: anyState.includes(next) ? undefined : next, output, location };
}

function checkAgreement(rows: readonly Row[]): void {
  for (const [state, own] of groupBy(rows, (row) => row.state)) {
    // Inputs without a "-" meet only their equals and those that have one, so a full truth table is not compared in pairs.
    const [byInput, loose]: [Map<string, Row[]>, Row[]] = [new Map(), []];
    for (const [index, current] of own.entries()) {
      const { input, next, output, location } = current;
      const isLoose = input.includes("-");
      const peers = isLoose ? loose : getOrInsert(byInput, input, () => []);
      const earlier = isLoose ? own.slice(0, index) : [...loose, ...peers];
      const contradicts = (row: Row): boolean =>
        (row.next ?? next) !== (next ?? row.next) || !cubesMeet(row.output, output);
      const rival = earlier.find((row) => cubesMeet(row.input, input) && contradicts(row));
      demand(!rival, `this row contradicts line ${rival?.location?.line}, for some inputs in state ${state}`, location);
      if (!peers.some((row) => row.input === input && row.next === next && row.output === output)) peers.push(current);
    }
  }
}

function parseCodes(lines: readonly Line[], states: readonly string[]): Map<string, string> | undefined {
  const codes = new Map<string, string>();
  for (const { words, location } of lines) {
    const [, state = "", code = ""] = words;
    demand(
      words.length === 3 && states.includes(state) && /^[01]+$/.test(code),
      ".code takes a state of the table and its bits",
      location,
    );
    const isNew =
      !codes.has(state) && [...codes.values()].every((other) => other !== code && other.length === code.length);
    demand(isNew, "each state needs one code of its own, and all of one length", location);
    codes.set(state, code);
  }
  const uncoded = states.find((state) => !codes.has(state));
  demand(lines.length === 0 || uncoded === undefined, `the state ${uncoded} has no code`, lines[0]?.location);
  return lines.length > 0 ? codes : undefined;
}

export function printKiss2({
  inputs,
  outputs,
  inputNames,
  outputNames,
  states,
  hasReset,
  rows,
  codes,
}: StateTable): string {
  const [mentioned, free] = [
    new Set(rows.flatMap(({ state, next }) => [state, next])),
    (length: number): string => "-".repeat(length),
  ];
  // A state that no row mentions gets one that specifies nothing.
  const blanks = states
    .filter((state) => !mentioned.has(state))
    .map((state): Row => ({ input: free(inputs), state, output: free(outputs) }));
  const order = new Map(states.map((state, index) => [state, index]));
  const all = [...rows, ...blanks].sort((a, b) => (order.get(a.state) ?? 0) - (order.get(b.state) ?? 0));
  return [
    `.i ${inputs}`,
    `.o ${outputs}`,
    ...(inputNames ? [`.ilb ${inputNames.join(" ")}`] : []),
    ...(outputNames ? [`.ob ${outputNames.join(" ")}`] : []),
    `.p ${all.length}`,
    `.s ${states.length}`,
    ...(hasReset || all[0]?.state !== states[0] ? [`.r ${states[0]}`] : []),
    ...all.map(({ input, state, next = "*", output }) => `${input} ${state} ${next} ${output}`.trim()),
    ...[...(codes ?? [])].map(([state, code]) => `.code ${state} ${code}`),
    ".e",
    "",
  ].join("\n");
}
