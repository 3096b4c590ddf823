import { stallPeriod } from "@wavestep/simulator";
import { complaints, type Stream } from "../../bench.js";
import type { Names } from "../../names.js";
import { literal, range } from "../names.js";
import { failIf } from "./frame.js";

/** The far end of a source or a sink. Its words lie from `first` up to `end`. */
export class StreamEnd {
  readonly #own: Record<"words" | "first" | "end" | "stalls", string>;

  constructor(
    readonly stream: Stream,
    private readonly names: Names,
  ) {
    const named = (part: string): string => names.fresh(`${stream.name}_${part}`);
    this.#own = { words: named("words"), first: named("first"), end: named("end"), stalls: named("stalls") };
  }

  declarations(): string[] {
    const [{ width, capacity, stalls: digits }, { words, first, end, stalls }] = [this.stream, this.#own];
    return [
      `reg ${range(width)}${words} [0:${capacity - 1}];`,
      `integer ${first} = 0, ${end} = 0;`,
      `reg ${range(stallPeriod)}${stalls} = ${literal(BigInt(`0b${digits}`), stallPeriod)};`,
    ];
  }

  stallsIn(cycle: string): string {
    return `${this.#own.stalls}[${cycle} % ${stallPeriod}]`;
  }

  fill(scalars: readonly bigint[]): string[] {
    const { words, first, end } = this.#own;
    const settings = scalars.map((bits, at) => `${words}[${at}] = ${literal(bits, this.stream.width)};`);
    return [`${first} = 0; ${end} = ${scalars.length};`, ...settings];
  }

  offer(cycle: string): string[] {
    const [{ stream, names }, { words, first, end }] = [this, this.#own];
    const [available, isOpen] = [names.of(stream.available), `!${this.stallsIn(cycle)}`];
    if (stream.kind === "sink")
      return [`${available} = ${isOpen};`, ...failIf(`${end} > ${stream.capacity}`, complaints.overflow(stream))];
    return [
      `${available} = ${isOpen} && ${first} < ${end};`,
      `${names.of(stream.word)} = ${available} ? ${words}[${first}] : ${literal(0n, stream.width)};`,
    ];
  }

  /** At the clock edge. */
  transfer(): string {
    const [{ stream, names }, { words, first, end }] = [this, this.#own];
    const move =
      stream.kind === "sink"
        ? `begin ${words}[${end}] = ${names.of(stream.word)}; ${end} = ${end} + 1; end`
        : `${first} = ${first} + 1;`;
    return `if (${names.of(stream.enable)}) ${move}`;
  }

  dump(index: string): string {
    const { words, first, end } = this.#own;
    return `for (${index} = ${first}; ${index} < ${end}; ${index} = ${index} + 1) $write("%h,", ${words}[${index}]);`;
  }
}
