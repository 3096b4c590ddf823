import { operationsOf, type Attributes, type Block, type Location, type Process, type Warning } from "@wavestep/ir";
import type { Pragma } from "../c/pragmas.js";
import type { DebugInfo, Node } from "./debug-info.js";

/** Gives a function and its loops the attributes that pragmas ask for. */
export class Hints {
  /** The source's lines of each loop, by its header. */
  readonly #loops = new Map<Block, { start: Location; end: Location }>();

  constructor(
    private readonly debug: DebugInfo,
    /** Other LLVM IR than our own Clang's may forbid unrolling where no pragma did. */
    private readonly isFromC: boolean,
  ) {}

  /** `node` is the `llvm.loop` of an edge that repeats a loop. It has the loop's ends, and Clang's own pragmas. */
  addLoop(header: Block, node: Node): void {
    const parts = [...node.fields.values()].map((reference) => this.debug.node(reference));
    const [start, end = start] = parts.flatMap(
      (part) => (part?.kind === "!DILocation" && this.debug.location(part)) || [],
    );
    if (start && end) this.#loops.set(header, { start, end });
    for (const part of parts) {
      const attributes = attributesOf(part?.fields.get("0"), Number(part?.fields.get("1")));
      if (this.isFromC || attributes?.unroll !== 1) addAttributes(header, attributes);
    }
  }

  /** Each pragma goes to the function or the innermost loop that it stands in. */
  apply(pragmas: readonly Pragma[], process: Process, warn: (warning: Warning) => void): void {
    for (const [header, { start }] of this.#loops) header.location = start;
    if (pragmas.length === 0) return;
    const { location: start } = process;
    const places = [...operationsOf(process), ...process.blocks.map(({ terminator }) => terminator)].map(
      ({ location }) => location,
    );
    const end = places.reduce(
      (last, place) => (place.file === start.file && place.line > last.line ? place : last),
      start,
    );
    const holds = (span: { start: Location; end: Location }, { file, line }: Location): boolean =>
      file === span.start.file && span.start.line <= line && line <= span.end.line;

    for (const { name, scope, attributes, location } of pragmas.filter((it) => holds({ start, end }, it.location))) {
      const around = [...this.#loops].filter(([, span]) => holds(span, location));
      const [[header] = []] = around.sort(
        ([, a], [, b]) => b.start.line - a.start.line || b.start.column - a.start.column,
      );
      if (scope === "function") addAttributes(process, attributes);
      else if (header) addAttributes(header, attributes);
      else warn({ text: `this pragma is ignored: to ${name} a loop, put it inside the loop's body`, location });
    }
  }
}

function addAttributes(element: Block | Process, attributes: Attributes | undefined): void {
  if (attributes) element.attributes = { ...element.attributes, ...attributes };
}

function attributesOf(hint: string | undefined, number: number): Attributes | undefined {
  switch (hint?.replace(/^!"llvm\.loop\.(.*)"$/, "$1")) {
    case "unroll.enable":
    case "unroll.full":
      return { unroll: true };
    case "unroll.count":
      return { unroll: number };
    case "unroll.disable":
      return { unroll: 1 };
    case "pipeline.initiationinterval":
      return { pipeline: number };
    case "pipeline.disable":
      return { pipeline: false };
    default:
      return undefined;
  }
}
