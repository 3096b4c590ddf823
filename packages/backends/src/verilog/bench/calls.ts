import { isScalarInput, present, type Argument, type Hdl, type Netlist } from "@wavestep/ir";
import { bitsOf, type Call } from "@wavestep/simulator";
import { reportMarker } from "../../bench-report.js";
import {
  complaints,
  holdingsOf,
  inputPinOf,
  streamsOf,
  type BenchOptions,
  type Holding,
  type Stream,
} from "../../bench.js";
import { indent } from "../../layout.js";
import type { Names } from "../../names.js";
import { literal, range, VerilogNames } from "../names.js";
import { awaitPrimaryCycle, failIf, frame, task } from "./frame.js";
import { StreamEnd } from "./streams.js";

export function benchForCalls({ netlist }: Hdl, calls: readonly Call[], { maxCycles, stalls }: BenchOptions): string {
  const bench = new Bench(netlist, streamsOf(netlist, calls, stalls));
  const script = [
    ...bench.powerUp(),
    "repeat (2) @(negedge ap_clk);",
    ...awaitPrimaryCycle(netlist),
    "ap_rst = 1'b0;",
    ...calls.flatMap((call) => bench.call(call)),
  ];
  const servers = ["always @(posedge ap_clk) begin", ...indent(bench.servers()), "end"];
  return frame(
    netlist,
    bench.names,
    [...bench.declarations(), "", ...servers, "", ...bench.callTask(maxCycles)],
    script,
  );
}

class Bench {
  readonly names: Names;
  readonly #holdings: readonly Holding[];
  readonly #streams: readonly StreamEnd[];
  readonly #own: Record<"cycles" | "result" | "index" | "readies" | "task", string>;
  /** The flag that all threads are blocked while no stream stalls, if they can be. */
  readonly #blocked: string | undefined;

  constructor(
    private readonly netlist: Netlist,
    streams: readonly Stream[],
  ) {
    const names = (this.names = new VerilogNames(netlist));
    this.#holdings = holdingsOf(netlist);
    const [cycles, result, index] = [names.fresh("cycles"), names.fresh("result"), names.fresh("index")];
    this.#own = { cycles, result, index, readies: names.fresh("readies"), task: names.fresh("make_call") };
    this.#streams = streams.map((stream) => new StreamEnd(stream, names));
    this.#blocked = netlist.pins.some(({ role }) => role === "blocked") ? names.fresh("blocked") : undefined;
  }

  declarations(): string[] {
    const { cycles, result, index, readies } = this.#own;
    return [
      ...this.#holdings.map(
        (argument) => `reg ${range(argument.width)}${this.#contents(argument)} [0:${argument.length - 1}];`,
      ),
      `reg ${range(this.netlist.signature.result?.width ?? 1)}${result};`,
      `reg [63:0] ${cycles};`,
      `integer ${index}, ${readies};`,
      ...this.#streams.flatMap((stream) => stream.declarations()),
      ...(this.#blocked ? [`reg ${this.#blocked} = 1'b0;`] : []),
    ];
  }

  servers(): string[] {
    const isStill = ["ap_start", "ap_blocked", ...this.#streams.map((it) => `!${it.stallsIn(this.#own.cycles)}`)];
    const watch = this.#blocked ? [`${this.#blocked} <= ${isStill.join(" && ")};`] : [];
    return [...this.#memories(), ...this.#streams.map((stream) => stream.transfer()), ...watch];
  }

  #memories(): string[] {
    return this.#holdings.flatMap((argument) => {
      const contents = this.#contents(argument);
      return argument.ports.flatMap((pins) => {
        const { valid, output, address, enable, write, data, word } = Object.fromEntries(
          Object.entries(pins).map(([role, pin]) => [role, this.names.of(pin)]),
        );
        if (argument.kind === "reference") return valid ? [`if (${valid}) ${contents}[0] <= ${output};`] : [];
        return [
          `if (${enable}) ${word} <= ${address} < ${argument.length} ? ${contents}[${address}] : ${literal(0n, argument.width)};`,
          `if (${enable} && ${write} && ${address} < ${argument.length}) ${contents}[${address}] <= ${data};`,
        ];
      });
    });
  }

  callTask(maxCycles: number): string[] {
    const [{ cycles, result, readies }, blocked] = [this.#own, this.#blocked];
    const offers = this.#streams.flatMap((stream) => stream.offer(cycles));
    const ending = [
      `${result} = ${this.netlist.signature.result ? "ap_return" : "1'b0"};`,
      "@(negedge ap_clk);",
      "ap_start = 1'b0;",
      ...failIf(`${readies} != 1 || ap_done !== 1'b0 || ap_ready !== 1'b0`, complaints.pulses),
      "@(negedge ap_clk);",
      `$write("\\n${reportMarker} cycles %0d result %h", ${cycles}, ${result});`,
    ];
    const stuck = `$write("\\n${reportMarker} cycles %0d result blocked", ${cycles} - 1);`;
    return task(this.#own.task, [
      ...(blocked ? failIf(blocked, complaints.blocked) : []),
      ...awaitPrimaryCycle(this.netlist),
      ...failIf("ap_idle !== 1'b1", complaints.idle),
      `ap_start = 1'b1; ${cycles} = 0; ${readies} = 0;`,
      ...offers,
      `while (ap_done !== 1'b1${blocked ? ` && !${blocked}` : ""}) begin`,
      ...indent([
        "@(negedge ap_clk);",
        `${cycles} = ${cycles} + 1;`,
        ...offers,
        `if (ap_ready) ${readies} = ${readies} + 1;`,
        ...failIf(`${cycles} > 64'd${maxCycles}`, complaints.endless(maxCycles)),
      ]),
      "end",
      ...(blocked ? [`if (${blocked}) ${stuck}`, "else begin", ...indent(ending), "end"] : ending),
      ...this.netlist.signature.arguments
        .filter((it) => !isScalarInput(it))
        .flatMap((it) => ['$write(" ");', this.#dump(it)]),
      '$write("\\n");',
    ]);
  }

  #dump({ name, length }: Argument): string {
    const [{ index }, held] = [this.#own, this.#holdings.find((it) => it.name === name)];
    if (!held) return present(this.#streams.find(({ stream }) => stream.name === name)).dump(index);
    return `for (${index} = 0; ${index} < ${length}; ${index} = ${index} + 1) $write("%h,", ${this.#contents(held)}[${index}]);`;
  }

  powerUp(): string[] {
    return this.#holdings.flatMap((held) => (held.initial ? this.#fill(held, held.initial) : []));
  }

  call(call: Call): string[] {
    const settings = this.netlist.signature.arguments.flatMap((argument) => {
      const scalars = bitsOf(call, argument);
      const [pin, held] = [
        inputPinOf(this.netlist, argument),
        this.#holdings.find(({ name }) => name === argument.name),
      ];
      const driving = pin ? [`${this.names.of(pin)} = ${literal(scalars[0] ?? 0n, argument.width)};`] : [];
      return held ? [...driving, ...this.#fill(held, scalars)] : driving;
    });
    const words = this.#streams.flatMap((end) => end.fill(bitsOf(call, end.stream)));
    return ["", ...settings, ...words, `${this.#own.task};`];
  }

  #fill(argument: Holding, scalars: readonly bigint[]): string[] {
    const [{ index }, { width, length }, contents] = [this.#own, argument, this.#contents(argument)];
    return [
      `for (${index} = 0; ${index} < ${length}; ${index} = ${index} + 1) ${contents}[${index}] = ${literal(0n, width)};`,
      ...scalars.flatMap((bits, at) => (bits === 0n ? [] : [`${contents}[${at}] = ${literal(bits, width)};`])),
    ];
  }

  #contents(argument: Holding): string {
    return this.names.of(argument, "contents_of_");
  }
}
