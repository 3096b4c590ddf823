import { demand, getOrInsert, operationsOf, present, rootsOf, Threads, zip } from "@wavestep/ir";
import type { Argument, Machine, Module, Operand, Process, Schedule, Signal, Storage } from "@wavestep/ir";
import { attributesFor } from "../hints.js";
import { convention } from "../interface.js";
import { printIrsyd } from "../syntax/print.js";
import type { Item, ModuleSyntax, Section } from "../syntax/tree.js";
import type { Term } from "./body.js";
import { channelNumber, initialText, interfaceSections, renaming } from "./declarations.js";
import { ProcessWriter, type Globals, type Service } from "./process.js";
import { parametersOf } from "./stages.js";
import {
  arrayOf,
  attribute,
  declaration,
  Glossary,
  location,
  section,
  shapeOf,
  typeOf,
  valueText,
  type Shape,
} from "./text.js";

/** Whether a design has objects or pointers, which must become memories before it can be written. */
export function needsMemories(design: Module | Schedule): boolean {
  if (design.form === "schedule") return false;
  return (
    design.storage.some(({ kind }) => kind === "object") ||
    operationsOf(design).some(({ opcode }) => opcode === "peek" || opcode === "poke")
  );
}

/** A behaviour or a schedule as IRSYD, in the convention that docs/irsyd.md describes. */
export function writeIrsyd(design: Module | Schedule): string {
  return printIrsyd(new SystemWriter(design).system());
}

type Access = ReturnType<Globals["storage"]>;

class SystemWriter implements Globals {
  readonly glossary = new Glossary();
  readonly clock: string | undefined;
  readonly #module: Module;
  readonly #ports = new Map<string | undefined, Term>();
  readonly #accesses = new Map<Storage, Access>();
  readonly #services = new Map<Process, Service>();
  readonly #shared: Section["declarations"][number][] = [];

  constructor(private readonly design: Module | Schedule) {
    this.#module = design.form === "schedule" ? design.module : design;
    const { arguments: all, stepping } = this.#module.signature;
    for (const it of all)
      this.#ports.set(it.name, { text: this.glossary.name(it, it.name), shape: shapeOf(it, it.signed) });
    this.clock = stepping && this.glossary.name(stepping, stepping.clock);
  }

  system(): ModuleSyntax {
    const [module, { glossary }] = [this.#module, this];
    const { signature } = module;
    const top = glossary.name(module, module.name);
    const result = signature.result && {
      text: glossary.name(signature, "result"),
      shape: shapeOf(signature.result, signature.result.signed),
    };
    for (const storage of module.storage) this.storage(storage);
    const roots = rootsOf(module).map((root) => this.#root(root, result));
    const functions = module.processes.filter((it) => !rootsOf(module).includes(it)).map((it) => this.#function(it));
    for (const thread of new Threads(module).all.slice(roots.length)) this.service(thread);
    this.#writeSignals(module.storage.filter((it) => it.kind === "signal"));
    const settings = [
      `version=${convention.version}`,
      `top=${top}`,
      `name=${module.name}`,
      ...(signature.stepping ? [`timing=${signature.stepping.timing}`] : []),
    ];
    const items: Item[] = [
      ...interfaceSections(module, this.#ports, this.clock, result),
      ...section("const", glossary.constants),
      ...section("shvar", this.#shared),
      { kind: "mdl", name: top, items: roots, attributes: [], location },
      ...functions,
      ...glossary.items,
    ];
    return { kind: "mdl", name: top, items, attributes: [attribute(convention.name, ...settings)], location };
  }

  storage(storage: Storage): Access {
    return getOrInsert(this.#accesses, storage, () => {
      demand(
        storage.kind !== "object",
        "IRSYD has no arithmetic on pointers, so memory-assignment must run first",
        storage.location,
      );
      const port = storage.kind === "variable" ? undefined : this.#ports.get(storage.argument);
      const shape = port?.shape ?? shapeOf(storage);
      const hints = [
        ...attributesFor(storage.attributes, location),
        ...("external" in storage && storage.external ? [attribute("external")] : []),
      ];
      const own = (suffix = ""): Term => {
        const text = this.glossary.name({}, storage.name + suffix);
        const attributes = [
          ...hints,
          ...("external" in storage && storage.external ? renaming(text, storage.name) : []),
        ];
        const type = storage.kind === "memory" ? arrayOf(storage.depth, shape) : typeOf(shape);
        if (storage.kind === "channel")
          this.glossary.constants.push(
            declaration(text, { kind: "int" }, channelNumber(storage, this.#module), [
              attribute("depth", `${storage.depth}`),
            ]),
          );
        else this.#shared.push(declaration(text, type, initialText(storage, shape), attributes));
        return { text, shape };
      };
      if (storage.kind !== "signal") {
        const term = storage.kind === "port" && this.#isCopiedIn(storage) ? own("_in") : (port ?? own());
        return { read: term, written: term };
      }
      if (port && this.#argument(storage)?.kind === "input") return { read: port, written: port };
      return storage.isImmediate && port
        ? { read: own("_now"), written: port }
        : { read: port ?? own(), written: own("_next") };
    });
  }

  service(thread: Process): Service {
    return getOrInsert(this.#services, thread, () => {
      const { glossary } = this;
      const shared = (suffix: string, shape: Shape): Term => {
        const text = glossary.name({}, `${thread.name}_${suffix}`);
        this.#shared.push(declaration(text, typeOf(shape), valueText(0n, shape)));
        return { text, shape };
      };
      const flag = shared("running", shapeOf({ width: 1 })).text;
      const parameters = parametersOf(this.#codeOf(thread)).map((it) => shared(it.name, shapeOf(it)));
      const result =
        thread.resultWidth === undefined ? undefined : shared("result", shapeOf({ width: thread.resultWidth }));
      const call = [
        "`act",
        glossary.name(thread, thread.name),
        parameters.length,
        ...parameters.map(({ text }) => text),
      ].join(" ");
      glossary.add(`prc ${glossary.name({}, `${thread.name}_thread`)} { entry start run \`( ${flag} );
        op run [ ${result?.text ?? "`nil"} ${call} ] [ ${flag} \`f ] run \`( ${flag} ); }`);
      return { flag, parameters, result };
    });
  }

  #codeOf(process: Process): Process | Machine {
    return (this.design.form === "schedule" && this.design.machines.find((it) => it.process === process)) || process;
  }

  #argument({ argument }: { readonly argument?: string }): Argument | undefined {
    return this.#module.signature.arguments.find(({ name }) => name === argument);
  }

  /** The IR's input port keeps its value when the output port of the same argument is written. */
  #isCopiedIn(storage: Storage): boolean {
    if (storage.kind !== "port" || storage.direction === "output") return false;
    return this.#module.storage.some(
      (it) => it.kind === "port" && it.direction === "output" && it.argument === storage.argument,
    );
  }

  #root(root: Process, result: Term | undefined): Item {
    const [code, writer, { signature, storage }] = [
      this.#codeOf(root),
      new ProcessWriter(this, new Map()),
      this.#module,
    ];
    const values = signature.arguments.filter(({ kind }) => kind === "value");
    return writer.write(
      code,
      this.glossary.name(root, root.name === this.#module.name ? "main" : root.name),
      result,
      () => {
        const { body } = writer;
        for (const [parameter, { name }] of zip(parametersOf(code), values))
          body.assign(body.term(parameter), present(this.#ports.get(name)));
        for (const it of storage)
          if (it.kind === "port" && this.#isCopiedIn(it))
            body.assign(this.storage(it).read, present(this.#ports.get(it.argument)));
      },
    );
  }

  /** Every function has a result, so one that gives none returns `bool`. */
  #function(process: Process): ModuleSyntax {
    const [code, { glossary }] = [this.#codeOf(process), this];
    const ports = new Map<Operand, Term>(
      parametersOf(code).map((it) => [it, { text: glossary.name(it, it.name), shape: shapeOf(it) }]),
    );
    const [writer, name] = [new ProcessWriter(this, ports), glossary.name(process, process.name)];
    const result = writer.body.variable("returned", "returned", shapeOf({ width: process.resultWidth ?? 1 }));
    const declared = [...ports.values()].map(({ text, shape }) =>
      declaration(text, typeOf(shape), undefined, [], "in"),
    );
    const items = [...section("port", declared), writer.write(code, name, result)];
    return {
      kind: "mdl",
      name,
      result: { text: result.text, location },
      items,
      attributes: attributesFor(process.attributes, location),
      location,
    };
  }

  /** One process updates all the signals, and each clear has its own. */
  #writeSignals(signals: readonly Signal[]): void {
    const [{ glossary, clock }, driven] = [this, signals.filter((it) => this.#argument(it)?.kind !== "input")];
    if (driven.length === 0) return;
    const copies = driven.map((it) => `[ ${this.storage(it).read.text} ${this.storage(it).written.text} ]`);
    glossary.add(`prc ${glossary.name({}, "update")} { entry start copy \`( \`idle );
      op copy ${copies.join(" ")} pause \`( ${clock} ); op pause copy \`( \`idle ); }`);
    for (const signal of driven) {
      if (!signal.clear) continue;
      const [{ input, level, bits }, { read, written }] = [signal.clear, this.storage(signal)];
      const [pin, value] = [this.storage(input).read, glossary.constant(bits, read.shape)];
      const event = `\`( & = ${pin.text} ${glossary.constant(level, pin.shape)} /= ${read.text} ${value} )`;
      glossary.add(`prc ${glossary.name({}, `clear_${signal.name}`)} { entry start clear ${event};
        op clear [ ${read.text} ${value} ] [ ${written.text} ${value} ] clear ${event}; }`);
    }
  }
}
