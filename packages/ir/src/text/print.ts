import type { Attributes, Element } from "../behaviour/element.js";
import { rootsOf, valuesOf, type Block, type Edge, type Module, type Process } from "../behaviour/module.js";
import type { Operation } from "../behaviour/operations.js";
import type { Argument, ScalarType } from "../behaviour/signature.js";
import type { Storage } from "../behaviour/storage.js";
import { groupBy } from "../collections.js";
import { present } from "../diagnostics.js";
import type { Instance, Machine, Schedule, State, Transition } from "../schedule/schedule.js";
import type { Value } from "../values.js";
import { guardText, layoutText, operationText, quoteName, Spelling, textVersion } from "./spelling.js";

export interface PrintOptions {
  /** Whether each line ends with its place in the source. Without that, the text is easier to read. */
  readonly locations?: boolean;
}

/** The text form of a behaviour or a schedule. `parseIr` reads it back. */
export function printIr(design: Module | Schedule, { locations = true }: PrintOptions = {}): string {
  return new Printer(locations).design(design);
}

/** Gives the values of a schedule's machines the names that its text gives them, such as `%sum.1`. */
export function valueNames(schedule: Schedule): (machine: Machine, value: Value) => string {
  const printer = new Printer(false);
  printer.design(schedule);
  return (machine, value) => present(printer.spellings.get(machine)).operand(value);
}

class Printer {
  readonly spellings = new Map<Machine, Spelling>();
  readonly #globals = new Spelling();
  /** Where each operation stands in its process, which is how an instance names its source. */
  readonly #places = new Map<Operation, string>();
  readonly #labels = new Map<Block, string>();

  constructor(private readonly locations: boolean) {}

  design(design: Module | Schedule): string {
    const module = design.form === "schedule" ? design.module : design;
    const sections = [
      [`wavestep ${textVersion}`, this.header(module)],
      module.storage.map((storage) => this.storage(storage)),
      ...module.processes.map((process) => this.process(process)),
      ...(design.form === "schedule" ? design.machines.map((machine) => this.machine(machine)) : []),
    ];
    return `${sections.flatMap((lines) => (lines.length > 0 ? [lines.join("\n")] : [])).join("\n\n")}\n`;
  }

  header(module: Module): string {
    const { name, signature } = module;
    const result = signature.result ? ` -> ${scalarText(signature.result)}` : "";
    const parameters = signature.arguments.map(argumentText).join(", ");
    const { stepping } = signature;
    const steps = stepping ? ` stepped ${stepping.timing} clock ${quoteName(stepping.clock)}` : "";
    const roots = rootsOf(module).map((root) => this.#globals.of("@", root));
    return `module ${quoteName(name)}(${parameters})${result}${steps} top ${roots.join(", ")}${this.#tail(module)}`;
  }

  storage(storage: Storage): string {
    const keyword = storage.kind === "port" ? storage.direction : storage.kind;
    const argument =
      storage.kind === "variable" || storage.argument === undefined ? "" : ` argument ${quoteName(storage.argument)}`;
    const place = storage.kind === "memory" && storage.external ? " external" : argument;
    return `${keyword} ${this.#globals.of("@", storage)}: ${this.#contents(storage)}${place}${this.#tail(storage)}`;
  }

  process(process: Process): string[] {
    const locals = new Spelling();
    for (const block of process.blocks) {
      locals.of("^", block);
      for (const value of valuesOf(block)) locals.of("%", value);
    }
    const result = process.resultWidth === undefined ? "" : ` -> i${process.resultWidth}`;
    const body = process.blocks.flatMap((block) => this.#block(block, locals));
    return [`process ${this.#globals.of("@", process)}${result}${this.#tail(process)}`, ...body, "end"];
  }

  machine(machine: Machine): string[] {
    const [{ process, parameters, clock, states }, locals] = [machine, new Spelling()];
    this.spellings.set(machine, locals);
    const header = `machine ${this.#globals.of("@", process)}(${parameters.map((value) => locals.definition(value)).join(", ")})`;
    const body = states.flatMap((state) => [
      this.#label(state, locals),
      ...this.#stateBody(state, locals).map((line) => `  ${line}`),
      ...state.transitions.map((transition) => `  ${transitionText(transition, locals)}`),
    ]);
    return [`${header} clock ${quoteName(clock)}`, ...body, "end"];
  }

  #label(state: State, locals: Spelling): string {
    const awaits = state.awaits ? ` awaits ${this.#globals.of("@", state.awaits)}` : "";
    const enters = this.#naming(" enters", state.enters);
    const undecided = inBrackets((state.undecided ?? []).map((value) => locals.operand(value)));
    return `${locals.of("^", state)}${awaits}${enters}${undecided && ` undecided${undecided}`}:${this.#tail(state)}`;
  }

  #naming(keyword: string, block: Block | undefined): string {
    return block ? `${keyword} ${present(this.#labels.get(block), "a block of the process")}` : "";
  }

  #stateBody({ instances, cues = [] }: State, locals: Spelling): string[] {
    const byPosition = groupBy(cues, ({ position }) => position);
    const cuesAt = (position: number): string[] =>
      (byPosition.get(position) ?? []).map(({ block, thread, skipsTo, guard }) =>
        [
          this.#naming("cue", block),
          this.#naming(" until", thread),
          this.#naming(" skip", skipsTo),
          guardText(guard, locals),
        ].join(""),
      );
    return [
      ...cuesAt(0),
      ...instances.flatMap((instance, index) => [this.#instance(instance, locals), ...cuesAt(index + 1)]),
    ];
  }

  #contents(storage: Storage): string {
    switch (storage.kind) {
      case "object": {
        const bytes = storage.initial.length > 0 ? ` = "${Buffer.from(storage.initial).toString("hex")}"` : "";
        const pointers = storage.relocations.map(
          ({ offset, target, addend }) => `${offset}: ${this.#globals.of("@", target)} + ${addend}`,
        );
        return `${layoutText(storage.layout)} align ${storage.alignment}${bytes}${pointers.length > 0 ? ` pointers(${pointers.join(", ")})` : ""}`;
      }
      case "memory":
        return `[${storage.depth} x i${storage.width}]${storage.initial.length > 0 ? ` = [${storage.initial.join(", ")}]` : ""}`;
      case "variable":
        return `i${storage.width} = ${storage.initial}`;
      case "port":
        return `i${storage.width}`;
      case "channel":
        return `[${storage.depth} x i${storage.width}]`;
      case "signal": {
        const { width, initial, isImmediate, clear } = storage;
        const clearing = clear
          ? ` clear ${clear.bits} when ${this.#globals.of("@", clear.input)} = ${clear.level}`
          : "";
        return `i${width} = ${initial}${isImmediate ? " immediate" : ""}${clearing}`;
      }
    }
  }

  #block(block: Block, locals: Spelling): string[] {
    const { parameters, operations, terminator } = block;
    const label = locals.of("^", block);
    this.#labels.set(block, label);
    operations.forEach((operation, index) => this.#places.set(operation, `${label}[${index}]`));
    const ending =
      terminator.kind === "branch"
        ? `branch ${terminator.edges.map((edge) => edgeText(edge, locals)).join(", ")}`
        : `return${terminator.value ? ` ${locals.operand(terminator.value)}` : ""}`;
    return [
      `${label}${inBrackets(parameters.map((value) => locals.definition(value)))}:${this.#tail(block)}`,
      ...operations.map((operation) => `  ${operationText(operation, locals, this.#globals)}${this.#tail(operation)}`),
      `  ${ending}${this.#tail(terminator)}`,
    ];
  }

  #instance({ operation, source, guard, latency, iteration, unit }: Instance, locals: Spelling): string {
    return [
      operationText(operation, locals, this.#globals),
      guardText(guard, locals),
      latency === 0 ? "" : ` latency ${latency}`,
      iteration === 0 ? "" : ` iteration ${iteration}`,
      unit === undefined ? "" : ` unit ${unit}`,
      source.opcode === "merge"
        ? ""
        : ` from ${present(this.#places.get(source), "an instance's source in its process")}`,
    ].join("");
  }

  #tail({ attributes, location: { file, line, column } }: Element): string {
    return attributesText(attributes) + (this.locations ? ` at ${JSON.stringify(file)}:${line}:${column}` : "");
  }
}

function inBrackets(items: readonly string[]): string {
  return items.length > 0 ? `(${items.join(", ")})` : "";
}

function scalarText({ signed, width }: ScalarType): string {
  return `${signed ? "s" : "u"}${width}`;
}

function argumentText(argument: Argument): string {
  const { name, kind, length } = argument;
  const [scalar, suffixes] = [scalarText(argument), { value: "", reference: "*", array: `[${length}]` }];
  const isSuffixed = kind === "value" || kind === "reference" || kind === "array";
  return `${quoteName(name)}: ${isSuffixed ? scalar + suffixes[kind] : `${kind} ${scalar}`}`;
}

function attributesText(attributes: Attributes = {}): string {
  const entries = Object.entries(attributes).map(([key, value]) => `${quoteName(key)}: ${JSON.stringify(value)}`);
  return entries.length > 0 ? ` {${entries.join(", ")}}` : "";
}

function edgeText(edge: Edge, locals: Spelling): string {
  const operands = inBrackets(edge.arguments.map((operand) => locals.operand(operand)));
  const condition = edge.condition ? ` if ${locals.operand(edge.condition)}` : "";
  const attributes = attributesText(edge.attributes);
  return `${locals.of("^", edge.target)}${operands}${condition}${attributes && ` with${attributes}`}`;
}

function transitionText(transition: Transition, locals: Spelling): string {
  if (transition.kind === "return") {
    return `return${transition.value ? ` ${locals.operand(transition.value)}` : ""}${guardText(transition.guard, locals)}`;
  }
  const moves = transition.moves.map(
    ({ destination, source }) => `${locals.definition(destination)} = ${locals.operand(source)}`,
  );
  const wait = transition.waits ? " wait" : "";
  return `goto ${locals.of("^", transition.target)}${inBrackets(moves)}${wait}${guardText(transition.guard, locals)}`;
}
