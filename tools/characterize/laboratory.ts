import {
  execute,
  inScratchFolder,
  mappingCommands,
  readStatistics,
  routingAllowance,
  statistics,
} from "@wavestep/backends";
import { getOrInsert, present, type Target } from "@wavestep/ir";
import type { Probe } from "./probes.js";

export interface Figures {
  readonly area: number;
  /** From any input, to any output or register. */
  readonly delay: number;
  /** From the clock edge to any output. */
  readonly outputDelay: number;
}

/**
 * Runs `describe` twice. The first time only collects the probes that it asks about. They are then all taken through
 * Yosys at once, with the commands that `synth` writes but for the mapper, and the second time has their figures.
 */
export async function withFigures<T>(target: Target, describe: (measure: (probe: Probe) => Figures) => T): Promise<T> {
  const names = new Map<string, string>();
  const nameOf = ({ ports, body }: Probe): string =>
    getOrInsert(names, `(${ports}); ${body}`, () => `probe${names.size}`);
  describe((probe) => ({ area: nameOf(probe).length, delay: 1, outputDelay: 1 }));
  const modules = [...names].map(([text, name]) => `(* keep_hierarchy *) module ${name}${text} endmodule`);
  const top = `module probes; ${[...names.values()].map((name) => `(* keep *) ${name} ${name}();`).join(" ")} endmodule`;

  const figures = await inScratchFolder([["probes.v", [...modules, top].join("\n")]], (folder) =>
    measureAll(target, [...names.values()], folder),
  );
  return describe((probe) => present(figures.get(nameOf(probe))));
}

async function measureAll(target: Target, names: readonly string[], folder: string): Promise<Map<string, Figures>> {
  const { technology } = target;
  const timing =
    technology.flow === "liberty"
      ? ["write_verilog -noattr -noexpr -simple-lhs gates.v"]
      : ["read_verilog -lib -specify -overwrite +/xilinx/cells_sim.v", "sta probe*/*"];
  const script = [
    "read_verilog probes.v",
    // Alone, each probe is its own longest path, and the figures should not be those of logic that is mapped for speed.
    ...mappingCommands(target, "probes", "abc"),
    "log MAPPED",
    statistics(target),
    ...timing,
  ];
  const [, log = ""] = (await execute(["yosys", ...script.flatMap((line) => ["-p", line])], folder)).split(/^MAPPED$/m);
  const part = (text: string, start: string, end: RegExp): string =>
    text.slice(text.indexOf(start) + start.length).split(end)[0] ?? "";
  const paths = technology.flow === "liberty" ? await openSta(technology, names, folder) : undefined;
  return new Map(
    names.map((name) => {
      const area = readStatistics(part(log, `=== ${name} ===`, /===/), target).area ?? 0;
      if (!paths)
        return [name, { area, ...routed(part(log, `Latest arrival time in '${name}' is`, /Arrival histogram/)) }];
      const [delay = 0, outputDelay = 0] = ["inputs", "clock"].map(
        (start) => 100 - Number(/(\S+) +slack/.exec(part(paths, `${name} from ${start}\n`, /^probe/m))?.[1] ?? 100),
      );
      return [name, { area, delay, outputDelay }];
    }),
  );
}

/** Yosys gives only the slowest path, which starts either at an input or at the clock. */
function routed(report: string): Omit<Figures, "area"> {
  const routes = report.match(/\((LUT\d\.I|INV\.|DSP48E1\.[ABC]-|RAM\w+\.A)/g)?.length ?? 0;
  const time = parseInt(report) / 1000 + routes * routingAllowance;
  return report.includes("ap_clk") ? { delay: 0, outputDelay: time } : { delay: time, outputDelay: 0 };
}

/** A flip-flop's output stage drives each input, and each output drives 20 fF, which is about two gates. */
function openSta(
  { library, driver }: { library: string; driver: string },
  names: readonly string[],
  folder: string,
): Promise<string> {
  const commands = names.flatMap((name) => [
    `read_verilog gates.v; link_design ${name}`,
    "set clock [get_ports -quiet ap_clk]; set inputs [lsearch -all -inline -not -exact [all_inputs] $clock]",
    "create_clock -name clock -period 100 $clock; set_input_delay 0 -clock clock $inputs; set_output_delay 0 -clock clock [all_outputs]",
    `set_driving_cell -lib_cell ${driver} $inputs; set_load 0.02 [all_outputs]`,
    `puts "${name} from inputs"; report_checks -digits 3 -from $inputs`,
    `puts "${name} from clock"; if {$clock ne ""} { report_checks -digits 3 -from [all_registers -clock_pins] -to [all_outputs] }`,
  ]);
  return inScratchFolder([["all.tcl", [`read_liberty {${library}}`, ...commands].join("\n")]], (scratch) =>
    execute(["sta", "-no_splash", "-exit", `${scratch}/all.tcl`], folder),
  );
}
