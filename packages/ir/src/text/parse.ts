import { checkModule } from "../behaviour/check.js";
import type { Module, Process } from "../behaviour/module.js";
import type { Argument, ScalarType, Stepping } from "../behaviour/signature.js";
import type { DataObject, Signal, Storage } from "../behaviour/storage.js";
import { present } from "../diagnostics.js";
import { checkStructure } from "../schedule/legality/structure.js";
import type { Machine, Schedule } from "../schedule/schedule.js";
import { BodyParser } from "./parse-body.js";
import { Reader } from "./reader.js";
import { textVersion } from "./spelling.js";

/** Reads the text form. Text that has machines is a schedule, whose legality on a target is still to be checked. */
export function parseIr(text: string, file: string): Module | Schedule {
  const design = new ModuleParser(new Reader(file, text)).parse();
  checkModule(design.form === "schedule" ? design.module : design);
  if (design.form === "schedule") checkStructure(design);
  return design;
}

class ModuleParser {
  readonly #globals = new Map<string, Storage | Process>();
  /** What names a global is read once all of them are declared. */
  readonly #deferred: { position: number; read: () => void }[] = [];

  constructor(private readonly reader: Reader) {}

  parse(): Module | Schedule {
    const { reader } = this;
    reader.expect("wavestep");
    const version = reader.natural();
    if (version !== textVersion)
      reader.fail(`this is version ${version} of the IR, and this Wavestep reads ${textVersion}`);
    reader.endLine();

    const { location } = reader;
    reader.expect("module");
    const name = reader.name();
    const parameters = reader.bracketed("(", ")", () => this.#argument());
    if (new Set(parameters.map((it) => it.name)).size < parameters.length)
      reader.fail("two arguments have one name", location);
    const result = reader.accept("->") ? this.#scalar() : undefined;
    const signature = {
      arguments: parameters,
      result,
      ...(reader.accept("stepped") && { stepping: this.#stepping() }),
    };
    reader.expect("top");
    const rootNames = reader.separated(() => reader.name("@"));
    const element = reader.tail(location);

    const machines: Machine[] = [];
    while (reader.peek() !== "" && reader.peek() !== "machine") this.#declaration();
    const end = reader.position;
    for (const { position, read } of this.#deferred) {
      reader.position = position;
      read();
    }
    reader.position = end;
    while (reader.peek() !== "") {
      reader.expect("machine");
      machines.push(new BodyParser(reader, this.#globals).machine());
    }

    const processes = [...this.#globals.values()].filter((global) => "blocks" in global);
    const storage = [...this.#globals.values()].filter((global) => "kind" in global);
    const [top, ...peers] = rootNames.map(
      (root) => processes.find((it) => it.name === root) ?? reader.fail(`there is no process @${root}`, location),
    );
    const module: Module = {
      form: "behaviour",
      name,
      signature,
      top: present(top),
      peers,
      processes,
      storage,
      ...element,
    };
    return machines.length > 0 ? { form: "schedule", module, machines } : module;
  }

  #stepping(): Stepping {
    const timing = this.reader.take(/^(fixed|free)$/, '"fixed" or "free"') === "fixed" ? "fixed" : "free";
    this.reader.expect("clock");
    return { timing, clock: this.reader.name() };
  }

  #scalar(): ScalarType {
    return {
      signed: this.reader.peek().startsWith("s"),
      width: this.reader.width(/^[su]\d+$/, "a type such as s32 or u8"),
    };
  }

  #argument(): Argument {
    const { reader } = this;
    const name = reader.name();
    reader.expect(":");
    const kind = (["input", "output", "source", "sink"] as const).find((word) => reader.accept(word));
    const scalar = this.#scalar();
    if (kind) return { name, ...scalar, kind, length: 1 };
    if (reader.peek() !== "[") return { name, ...scalar, kind: reader.accept("*") ? "reference" : "value", length: 1 };
    const [length = 0] = reader.bracketed("[", "]", () => reader.natural());
    return length > 0 ? { name, ...scalar, kind: "array", length } : reader.fail("an array needs a length");
  }

  #declaration(): void {
    const { reader } = this;
    const { location } = reader;
    const keyword = reader.take(
      /^(process|object|memory|variable|input|output|signal|channel)$/,
      "storage, a process or a machine",
    );
    const name = reader.name("@");
    if (this.#globals.has(name)) reader.fail(`@${name} is defined twice`, location);
    this.#globals.set(
      name,
      keyword === "process" ? this.#process(name, location) : this.#storage(keyword, name, location),
    );
  }

  #process(name: string, location: Process["location"]): Process {
    const { reader } = this;
    const resultWidth = reader.accept("->") ? reader.width() : undefined;
    const process: Process = { name, resultWidth, blocks: [], ...reader.tail(location) };
    this.#deferred.push({
      position: reader.position,
      read: () => void (process.blocks = new BodyParser(reader, this.#globals).blocks()),
    });
    while (reader.peek() !== "end" || reader.peek(-1) !== "\n") reader.take(/^/, '"end"');
    reader.next();
    reader.endLine();
    return process;
  }

  #storage(keyword: string, name: string, location: Storage["location"]): Storage {
    const { reader } = this;
    reader.expect(":");
    const layout = reader.layout();
    const argument = (): string | undefined => (reader.accept("argument") ? reader.name() : undefined);
    const word = (width: number): bigint => reader.fitted(reader.integer(), width, location);
    if (keyword === "object") {
      const relocations: DataObject["relocations"] = [];
      const alignment = reader.accept("align") ? reader.natural() : 1;
      const digits = reader.accept("=") ? reader.take(/^"[\da-f]*"$/i, "bytes in hex").slice(1, -1) : "";
      if (digits.length % 2 === 1) reader.fail("each byte needs two hex digits", location);
      const initial = Buffer.from(digits, "hex");
      if (reader.accept("pointers")) this.#deferRelocations(relocations);
      return {
        kind: "object",
        name,
        layout,
        alignment,
        initial,
        relocations,
        argument: argument(),
        ...reader.tail(location),
      };
    }
    if (keyword === "memory" || keyword === "channel") {
      if (layout.kind !== "array" || layout.element.kind !== "scalar")
        return reader.fail(`a ${keyword} is an array of words`, location);
      const { width } = layout.element;
      if (keyword === "channel")
        return { kind: "channel", name, width, depth: layout.length, argument: argument(), ...reader.tail(location) };
      const initial = reader.accept("=") ? reader.bracketed("[", "]", () => word(width)) : [];
      return {
        kind: "memory",
        name,
        width,
        depth: layout.length,
        initial,
        ...(reader.accept("external") ? { external: true } : { argument: argument() }),
        ...reader.tail(location),
      };
    }
    const { width } = layout.kind === "scalar" ? layout : reader.fail(`this ${keyword} must be one word`, location);
    if (keyword === "variable") {
      return {
        kind: "variable",
        name,
        width,
        initial: reader.accept("=") ? word(width) : 0n,
        ...reader.tail(location),
      };
    }
    if (keyword === "signal") {
      const initial = reader.accept("=") ? word(width) : 0n;
      const isImmediate = reader.accept("immediate");
      const signal: Signal = { kind: "signal", name, width, initial, isImmediate, location };
      if (reader.accept("clear")) this.#deferClear(signal, word(width));
      return Object.assign(signal, { argument: argument() }, reader.tail(location));
    }
    const direction = keyword === "input" ? "input" : "output";
    return {
      kind: "port",
      name,
      width,
      direction,
      argument: argument() ?? reader.unexpected('"argument"'),
      ...reader.tail(location),
    };
  }

  #deferClear(signal: Signal, bits: bigint): void {
    const { reader } = this;
    reader.expect("when");
    const { position } = reader;
    reader.name("@");
    reader.expect("=");
    const level = reader.fitted(reader.integer(), 1, signal.location);
    const read = (): void => {
      const named = reader.reference("@", this.#globals);
      const input = "kind" in named && named.kind === "signal" ? named : reader.fail(`@${named.name} is not a signal`);
      signal.clear = { input, level, bits };
    };
    this.#deferred.push({ position, read });
  }

  #deferRelocations(relocations: DataObject["relocations"]): void {
    const { reader } = this;
    const relocation = (): void => {
      const offset = reader.natural();
      reader.expect(":");
      const named = reader.reference("@", this.#globals);
      const target =
        "kind" in named && named.kind === "object" ? named : reader.fail(`@${named.name} is not an object`);
      relocations.push({ offset, target, addend: reader.accept("+") ? Number(reader.integer()) : 0 });
    };
    this.#deferred.push({ position: reader.position, read: () => void reader.bracketed("(", ")", relocation) });
    while (reader.next() !== ")");
  }
}
