import { stallPeriod } from "@wavestep/simulator";
import { complaints, type Stream } from "../../bench.js";
import { zeroOf } from "../names.js";
import { put } from "../printing.js";
import { failIf, type Bench } from "./bench.js";

/** The far end of a source or a sink. Its words lie from `first` up to `end`. */
export class StreamEnd {
  readonly #own: Record<"type" | "words" | "first" | "end" | "stalls", string>;

  constructor(
    readonly stream: Stream,
    private readonly bench: Bench,
  ) {
    const named = (part: string): string => bench.names.fresh(`${part}_of_${stream.name}`);
    this.#own = {
      type: named("queue"),
      words: named("words"),
      first: named("first"),
      end: named("end"),
      stalls: named("stalls"),
    };
  }

  declarations(): string[] {
    const [{ width, capacity, stalls: digits }, { type, words, first, end, stalls }] = [this.stream, this.#own];
    return [
      `type ${type} is array (0 to ${capacity}) of unsigned(${width - 1} downto 0);`,
      `variable ${words} : ${type};`,
      `variable ${first}, ${end} : natural := 0;`,
      `constant ${stalls} : std_logic_vector(${stallPeriod - 1} downto 0) := "${digits}";`,
    ];
  }

  isOpenIn(cycle: string): string {
    return `${this.#own.stalls}(${cycle} mod ${stallPeriod}) = '0'`;
  }

  fill(scalars: readonly bigint[]): string[] {
    const { words, first, end } = this.#own;
    const settings = scalars.map((bits, at) => `${words}(${at}) := ${this.bench.number(bits, this.stream.width)};`);
    return [`${first} := 0; ${end} := ${scalars.length};`, ...settings];
  }

  offer(cycle: string): string[] {
    const [{ stream, bench }, { words, first, end }] = [this, this.#own];
    const [available, isOpen] = [bench.wire(stream.available), this.isOpenIn(cycle)];
    if (stream.kind === "sink")
      return [
        `if ${isOpen} then ${available} <= '1'; else ${available} <= '0'; end if;`,
        failIf(`${end} > ${stream.capacity}`, complaints.overflow(stream)),
      ];
    return [
      `if ${isOpen} and ${first} < ${end} then ${available} <= '1'; ${bench.drive(stream.word, `${words}(${first})`)}`,
      `else ${available} <= '0'; ${bench.wire(stream.word)} <= ${zeroOf(stream.width)}; end if;`,
    ];
  }

  /** At the clock edge. */
  transfer(): string {
    const [{ stream, bench }, { words, first, end }] = [this, this.#own];
    const move =
      stream.kind === "sink"
        ? `${words}(${end}) := ${bench.sample(stream.word)}; ${end} := ${end} + 1;`
        : `${first} := ${first} + 1;`;
    return `if ${bench.wire(stream.enable)} = '1' then ${move} end if;`;
  }

  dump(): string {
    const { words, first, end } = this.#own;
    return `for i in ${first} to ${end} - 1 loop put_hex(${words}(i)); ${put(",")} end loop;`;
  }
}
