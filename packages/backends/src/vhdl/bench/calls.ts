import { isScalarInput, present, type Argument, type Pin } from "@wavestep/ir";
import { bitsOf, type Call } from "@wavestep/simulator";
import { reportMarker } from "../../bench-report.js";
import { complaints, holdingsOf, inputPinOf, streamsOf, type BenchOptions, type Holding } from "../../bench.js";
import { indent } from "../../layout.js";
import { zeroOf } from "../names.js";
import { put } from "../printing.js";
import { cycleLimit, failIf, type Bench } from "./bench.js";
import { StreamEnd } from "./streams.js";

export class CallBench {
  readonly #holdings: readonly Holding[];
  readonly #streams: readonly StreamEnd[];
  readonly #mayBlock: boolean;

  constructor(
    private readonly bench: Bench,
    private readonly calls: readonly Call[],
    private readonly options: BenchOptions,
  ) {
    this.#holdings = holdingsOf(bench.netlist);
    this.#streams = streamsOf(bench.netlist, calls, options.stalls).map((stream) => new StreamEnd(stream, bench));
    this.#mayBlock = bench.netlist.pins.some(({ role }) => role === "blocked");
  }

  text(): string {
    const [{ bench }, holdings, streams] = [this, this.#holdings, this.#streams];
    const declarations = holdings.flatMap((held) => {
      const type = bench.names.fresh(`${held.name}_words`);
      return [
        `type ${type} is array (0 to ${held.length - 1}) of unsigned(${held.width - 1} downto 0);`,
        `variable ${this.#contents(held)} : ${type};`,
      ];
    });
    const servers = [
      ...holdings.flatMap((held) => this.#serve(held)),
      ...streams.map((stream) => stream.transfer()),
      ...(this.#mayBlock ? ["blocked := ap_blocked = '1';"] : []),
    ];
    return bench.frame(
      [
        ...declarations,
        ...streams.flatMap((stream) => stream.declarations()),
        ...(this.#mayBlock ? ["variable blocked : boolean := false;"] : []),
        ...bench.tick(servers),
        ...this.#makeCall(),
      ],
      [
        ...holdings.flatMap((held) => this.#fill(held, held.initial ?? [])),
        "tick; tick;",
        ...bench.awaitPrimaryCycle(),
        "ap_rst <= '0';",
        ...this.calls.flatMap((call) => ["", ...this.#arguments(call), "make_call;"]),
      ],
    );
  }

  #arguments(call: Call): string[] {
    const { bench } = this;
    const settings = bench.netlist.signature.arguments.flatMap((argument) => {
      const [scalars, pin] = [bitsOf(call, argument), inputPinOf(bench.netlist, argument)];
      const held = this.#holdings.find(({ name }) => name === argument.name);
      return [
        ...(pin ? [bench.drive(pin, bench.number(scalars[0] ?? 0n, argument.width))] : []),
        ...(held ? this.#fill(held, scalars) : []),
      ];
    });
    return [...settings, ...this.#streams.flatMap((end) => end.fill(bitsOf(call, end.stream)))];
  }

  #serve(held: Holding): string[] {
    const [contents, isHigh] = [this.#contents(held), (pin: Pin): string => `${this.bench.wire(pin)} = '1'`];
    const ports = held.ports.flatMap(({ address, enable, write, data, word }) => {
      if (!address || !enable || !write || !data || !word) return [];
      const [place, inside] = [
        `${contents}(to_integer(${this.bench.sample(address)}))`,
        `${this.bench.sample(address)} < ${held.length}`,
      ];
      return {
        read: `if ${isHigh(enable)} and ${inside} then ${this.bench.drive(word, place)} elsif ${isHigh(enable)} then ${this.bench.wire(word)} <= ${zeroOf(held.width)}; end if;`,
        write: `if ${isHigh(enable)} and ${isHigh(write)} and ${inside} then ${place} := ${this.bench.sample(data)}; end if;`,
      };
    });
    const { valid, output } = held.ports[0] ?? {};
    const reference =
      valid && output ? [`if ${isHigh(valid)} then ${contents}(0) := ${this.bench.sample(output)}; end if;`] : [];
    return [...reference, ...ports.map(({ read }) => read), ...ports.map(({ write }) => write)];
  }

  #makeCall(): string[] {
    const [{ bench }, { maxCycles }, mayBlock] = [this, this.options, this.#mayBlock];
    const result = bench.netlist.pins.find(({ role }) => role === "result");
    const offers = this.#streams.flatMap((stream) => stream.offer("cycles"));
    const isStill = ["blocked", ...this.#streams.map((stream) => stream.isOpenIn("cycles"))].join(" and ");
    const heading = (outcome: string): string =>
      `${put(`\n${reportMarker} cycles `)} put(integer'image(cycles) & " result "); ${outcome}`;
    const ending = [
      ...(result ? [`result := ${bench.sample(result)};`] : []),
      "tick;",
      "ap_start <= '0';",
      failIf("readies /= 1 or ap_done /= '0' or ap_ready /= '0'", complaints.pulses),
      "tick;",
      heading("put_hex(result);"),
    ];
    const body = [
      ...(mayBlock ? [failIf("blocked", complaints.blocked)] : []),
      ...bench.awaitPrimaryCycle(),
      failIf("ap_idle /= '1'", complaints.idle),
      "ap_start <= '1';",
      ...offers,
      "while ap_done /= '1' loop",
      ...indent([
        "tick;",
        ...(mayBlock ? [`blocked := ${isStill};`, "exit when blocked;"] : []),
        "cycles := cycles + 1;",
        ...offers,
        "if ap_ready = '1' then readies := readies + 1; end if;",
        failIf(`cycles > ${cycleLimit(maxCycles)}`, complaints.endless(maxCycles)),
      ]),
      "end loop;",
      ...(mayBlock
        ? ["if blocked then", ...indent([heading(put("blocked"))]), "else", ...indent(ending), "end if;"]
        : ending),
      ...bench.netlist.signature.arguments
        .filter((it) => !isScalarInput(it))
        .map((it) => `${put(" ")} ${this.#dump(it)}`),
      put("\n"),
    ];
    const variables = [
      "variable cycles, readies : natural := 0;",
      `variable result : unsigned(${(result?.net.width ?? 1) - 1} downto 0) := (others => '0');`,
    ];
    return ["procedure make_call is", ...indent(variables), "begin", ...indent(body), "end;"];
  }

  #dump({ name, length }: Argument): string {
    const held = this.#holdings.find((it) => it.name === name);
    if (!held) return present(this.#streams.find(({ stream }) => stream.name === name)).dump();
    return `for i in 0 to ${length - 1} loop put_hex(${this.#contents(held)}(i)); ${put(",")} end loop;`;
  }

  #fill(held: Holding, scalars: readonly bigint[]): string[] {
    const words = scalars.flatMap((bits, at) =>
      bits === 0n ? [] : `${this.#contents(held)}(${at}) := ${this.bench.number(bits, held.width)};`,
    );
    return [`${this.#contents(held)} := (others => (others => '0'));`, ...words];
  }

  #contents(held: Holding): string {
    return this.bench.names.of(held, "contents_of_");
  }
}
