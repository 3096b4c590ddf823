import {
  argumentsOf,
  conditionOf,
  indexWidth,
  isAlways,
  isComputation,
  isConstant,
  present,
  WavestepError,
  when,
  zip,
} from "@wavestep/ir";
import type { Channel, Machine, Operand, Operation, Process, Storage } from "@wavestep/ir";
import { attributesFor } from "../hints.js";
import { quote, type Attribute, type ProcessSyntax } from "../syntax/tree.js";
import { Body, type Term } from "./body.js";
import { computed, selection } from "./computations.js";
import { stagesOf, type Exit, type Stage } from "./stages.js";
import { attribute, declaration, edge, location, node, phrase, shapeOf, type Glossary, type Shape } from "./text.js";

/** The variables through which a thread is started. */
export interface Service {
  readonly flag: string;
  readonly parameters: readonly Term[];
  readonly result: Term | undefined;
}

/** What the file's processes share. */
export interface Globals {
  readonly glossary: Glossary;
  readonly clock: string | undefined;
  /** What is read and what is written for some storage. They differ for a signal. */
  storage(storage: Storage): { readonly read: Term; readonly written: Term };
  service(thread: Process): Service;
}

const int: Shape = { width: 64, kind: "int" };

/** Writes a process or a machine as a flow chart. */
export class ProcessWriter {
  readonly body: Body;

  constructor(
    private readonly globals: Globals,
    ports: ReadonlyMap<Operand, Term>,
  ) {
    this.body = new Body(globals.glossary, ports);
  }

  write(code: Process | Machine, name: string, result: Term | undefined, begin?: () => void): ProcessSyntax {
    const [{ body }, stages] = [this, stagesOf(code)];
    for (const stage of stages) body.label(stage.name, stage.key);
    const [start, end] = [body.label("start"), body.label("end")];
    body.nodes.push(node("entry", start, [edge(body.label("", present(stages[0]).key))]));
    for (const stage of stages) {
      body.open(body.label("", stage.key), attributesFor(stage.attributes, location));
      if (stage === stages[0]) begin?.();
      for (const { operation, guard } of stage.operations) {
        const condition = conditionOf(operation);
        body.when(guard, () =>
          condition ? body.when(when(condition), () => this.#operation(operation)) : this.#operation(operation),
        );
      }
      this.#leave(stage, end, result);
    }
    if (stages.some(({ exits }) => exits.some(({ target }) => !target))) body.nodes.push(node("exit", end, []));
    return {
      kind: "prc",
      name,
      sections: body.declarations("states" in code),
      nodes: body.nodes,
      attributes: [],
      location,
    };
  }

  /** A chain of tests, and a node for each exit that has something to do. */
  #leave({ name, exits, ending }: Stage, end: string, result: Term | undefined): void {
    const { body } = this;
    const taken = exits.slice(0, exits.findIndex(({ guard }) => isAlways(guard)) + 1);
    const [only] = taken;
    if (only && taken.length === 1 && !ending && attributesFor(only.attributes, location).length === 0)
      return this.#take(only, end, result);
    const subjects = taken.slice(0, -1).map(({ guard }, place) => body.test(guard, place));
    const isBare = ({ target, moves, waits, attributes }: Exit): boolean =>
      !!target && !moves.length && !waits && !attributes && taken.length > 1;
    const ways = taken.map((exit) => (isBare(exit) ? body.label("", exit.target) : body.label(`${name}_exit`)));
    const tests = [...subjects.map(() => body.label(`${name}_test`)), present(ways.at(-1))];
    body.close(edge(present(tests[0])));
    for (const [place, subject] of subjects.entries())
      body.branch(
        present(tests[place]),
        subject,
        present(ways[place]),
        present(tests[place + 1]),
        attributesFor(place ? undefined : ending, location),
      );
    for (const [exit, way] of zip(taken, ways).filter(([it]) => !isBare(it))) {
      body.open(
        way,
        attributesFor(
          exit.attributes?.mark === undefined && taken.length === 1
            ? { ...ending, ...exit.attributes }
            : exit.attributes,
          location,
        ),
      );
      this.#take(exit, end, result);
    }
  }

  #take({ target, value, moves, waits }: Exit, end: string, result: Term | undefined): void {
    const [{ body }, { clock }] = [this, this.globals];
    // The moves are made at once, so a source that an earlier one overwrites is saved first.
    const sources = moves.map(([, source], place) => {
      const isOverwritten = moves.slice(0, place).some(([destination]) => destination === source);
      return isOverwritten ? body.held(body.term(source), shapeOf(source), place + 3) : body.term(source);
    });
    for (const [[destination, source], term] of zip(moves, sources))
      if (destination !== source) body.assign(body.term(destination), term);
    if (value && result) body.assign(result, body.term(value));
    if (waits && clock) body.await(`! ${clock}`);
    body.close(edge(target ? body.label("", target) : end, waits ? (clock ?? "`t") : undefined));
  }

  #operation(operation: Operation): void {
    const { body } = this;
    const attributes = [
      ...attributesFor(operation.attributes, location),
      ...(operation.opcode === "match" ? [attribute("decode")] : []),
    ];
    const value = isComputation(operation) ? computed(operation, body) : this.#effect(operation, attributes);
    if (value && operation.result) body.assign(body.term(operation.result), value, attributes);
    else if (value) body.statement(`\`nil ${value.text}`, attributes);
  }

  /** Gives the expression that is left to evaluate, if any. */
  #effect(operation: Operation, attributes: readonly Attribute[]): Term | undefined {
    const [{ body, globals }, { glossary }, operands] = [this, this.globals, argumentsOf(operation)];
    const terms = (): Term[] => operands.map((operand) => body.term(operand));
    switch (operation.opcode) {
      case "read":
        return globals.storage(operation.storage).read;
      case "write":
        return void body.assign(globals.storage(operation.storage).written, present(terms()[0]), attributes);
      case "load":
      case "store": {
        const [{ text, shape }, { depth }, index] = [
          globals.storage(operation.storage).read,
          operation.storage,
          present(operands[0]),
        ];
        const [place, data] = [body.as(index, "int"), terms()[1]];
        if (data) return { text: `\`wr ${body.converted(data, shape)} ${text} 1 ${place}`, shape };
        if (isConstant(index) ? index.bits < depth : depth === 2 ** indexWidth(depth))
          return { text: `\`rd ${text} 1 ${place}`, shape };
        // Past the end, IRSYD reads nil and the IR reads 0.
        const arms = [
          `< position ${glossary.constant(BigInt(depth), int)}`,
          `\`rd ${text} 1 position`,
          glossary.constant(0n, shape),
        ];
        return {
          text: `\`act ${glossary.choice(`load_${text}`, { position: { ...int, width: index.width } }, shape, arms, false)} 1 ${place}`,
          shape,
        };
      }
      case "call": {
        const name = glossary.name(operation.callee, operation.callee.name);
        return {
          text: ["`act", name, operands.length, ...terms().map(({ text }) => text)].join(" "),
          shape: shapeOf(operation.result ?? { width: 1 }),
        };
      }
      case "split":
      case "join": {
        const { flag, parameters, result } = globals.service(operation.callee);
        body.await(`! ${flag}`);
        if (operation.opcode === "join") return result;
        for (const [parameter, term] of zip(parameters, terms())) body.assign(parameter, term);
        return void body.statement(`${flag} \`t`);
      }
      case "merge": {
        const all = terms();
        const pick = (rest: Term, guard: (typeof operation.guards)[number], place: number): Term =>
          body.held(selection(body.test(guard), present(all[place]), rest, body), rest.shape, 1);
        return operation.guards.reduceRight(pick, present(all.at(-1)));
      }
      case "print":
        return void this.#print(operation.format, operands);
      case "send":
      case "receive":
      case "can_send":
      case "can_receive":
        return this.#exchange(operation.opcode, operation.storage, operation.result ?? operands[0]);
      default:
        throw new WavestepError(
          "IRSYD has no arithmetic on pointers, so memory-assignment must run first",
          operation.location,
        );
    }
  }

  #exchange(opcode: string, channel: Channel, message: Operand | undefined): Term | undefined {
    const [{ body }, { glossary }, id] = [this, this.globals, this.globals.storage(channel).read.text];
    const hasRoom = (): string => `< \`bfsz ${id} ${glossary.constant(BigInt(channel.depth), int)}`;
    const { text } = body.term(present(message));
    if (opcode === "send") return void body.await(`& ${hasRoom()} \`snd ${text} ${id} 0 \`f`);
    if (opcode === "receive") return void body.await(`\`rcv ${text} ${id} 0 \`t`);
    return {
      text: opcode === "can_send" ? hasRoom() : `> \`bfsz ${id} ${glossary.constant(0n, int)}`,
      shape: shapeOf({ width: 1 }),
    };
  }

  #print(format: string, operands: readonly Operand[]): void {
    const [{ body }, { glossary }] = [this, this.globals];
    const text = glossary.declared(`format ${format}`, "text", (name) =>
      glossary.constants.push(declaration(name, { kind: "str" }, quote(format))),
    );
    const names = [text, ...operands.map((operand, place) => body.as(operand, "usgn", place + 3))];
    const subject = phrase(glossary.printer(operands.map(({ width }) => ({ width, kind: "usgn" }))));
    const [label, next] = [body.label("print"), body.label("printed")];
    body.close(edge(label));
    body.nodes.push(
      node("act", label, [edge(next)], {
        subject,
        connections: names.map((name) => ({ ...phrase(name), isCopy: true })),
      }),
    );
    body.open(next);
  }
}
