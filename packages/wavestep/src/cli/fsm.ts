import { printKiss2, readKiss2, tableOfController, type StateTable } from "@wavestep/controllers";
import { demand, encodings, suggest } from "@wavestep/ir";
import { synthesiseTable, type TableSettings } from "../state-tables.js";
import { synthesise } from "../synthesise.js";
import { isStateTable, prepare, settingsOf } from "./job.js";
import type { CommonOptions } from "./options.js";
import { jsonText, writeFiles, type Terminal } from "./terminal.js";

export interface FsmOptions extends CommonOptions {
  readonly minimize?: boolean;
  readonly machine?: string;
  readonly output?: string;
  readonly simulator: NonNullable<TableSettings["simulator"]>;
}

const forDesigns = [
  "machine",
  "top",
  "pipeline",
  "scheduler",
  "binder",
  "pins",
  "with",
  "architecture",
  "target",
  "clock",
  "units",
] as const;

/** The result is KISS2, unless `--hdl` or the output's name asks for HDL. */
export async function fsm(files: string[], options: FsmOptions, terminal: Terminal): Promise<void> {
  const { minimize, output, simulator } = options;
  const implied = /\.vhdl?$/i.test(output ?? "") ? "vhdl" : /\.v$/i.test(output ?? "") ? "verilog" : undefined;
  const language = options.hdl ?? implied;
  demand(language === (implied ?? language), `${output} is a name for ${implied}, but --hdl asks for ${language}`);
  const original = await tableIn(files, { ...options, hdl: language }, terminal);
  const { table, lowerBound, hdl, cycles } = await synthesiseTable(original, {
    minimize,
    simulator,
    encoding: encodings.find((name) => name === options.encoding),
    reset: options.reset === "asynchronous" ? options.reset : undefined,
    hdl: language,
    hdlOptions: settingsOf(options).passOptions?.[`${language}`],
  });
  const text = language === undefined ? printKiss2(table) : hdl.text;
  if (output !== undefined) writeFiles(new Map([[output, text]]));

  const [before, states] = [original.states.length, table.states.length];
  if (options.json) {
    const { name, inputs, outputs } = table;
    const bound = lowerBound !== undefined && { lowerBound, optimal: lowerBound === states };
    const result = output === undefined ? { text } : { files: [output] };
    return terminal.out(
      jsonText({
        version: 1,
        name,
        inputs,
        outputs,
        statesBefore: before,
        states,
        ...bound,
        simulator,
        cycles,
        ...result,
      }),
    );
  }
  if (output === undefined) terminal.out(text);
  const outcome =
    lowerBound === undefined
      ? ""
      : `, minimised to ${states} (${lowerBound === states ? "proved least" : `at least ${lowerBound}`}) and proved equivalent`;
  terminal.error(
    `${table.name}: ${before} states${outcome}; the RTL matches for ${cycles} cycles in ${simulator === "builtin" ? "the built-in simulator" : simulator}\n`,
  );
}

async function tableIn(files: string[], options: FsmOptions, terminal: Terminal): Promise<StateTable> {
  const [file = "", another] = files;
  if (isStateTable(file)) {
    demand(another === undefined, "fsm takes one state table at a time");
    const stray = forDesigns.find((name) => options[name] !== undefined);
    demand(stray === undefined, `--${stray} is for a design, not for a state table`);
    return readKiss2(file);
  }
  const { design, configuration, manager } = await prepare(files, options, terminal);
  const { netlist } = (await synthesise(design, configuration, manager)).hdl;
  const controllers = new Map(
    netlist.cells
      .filter((cell) => cell.kind === "controller")
      .map((cell) => [cell.name === "state" ? netlist.name : cell.name.replace(/\.state$/, ""), cell]),
  );
  const { machine: name = netlist.name } = options;
  const controller = controllers.get(name);
  demand(controller !== undefined, `there is no machine "${name}"; ${suggest(name, controllers.keys())}`);
  return { ...tableOfController(netlist, controller), name: `${name}_controller` };
}
