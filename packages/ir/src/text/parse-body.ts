import { newBlock, type Block, type Edge, type Process, type Terminator } from "../behaviour/module.js";
import { mayBeConditional, withCondition, type Merge, type Operation } from "../behaviour/operations.js";
import type { Storage } from "../behaviour/storage.js";
import { getOrInsert } from "../collections.js";
import { suggest, type Location } from "../diagnostics.js";
import { always, type Guard, type Term } from "../guard.js";
import { isOpcode, opcodes } from "../opcodes.js";
import type { Cue, Instance, Machine, State, Transition } from "../schedule/schedule.js";
import { constant, newValue, type Operand, type Value } from "../values.js";
import type { Reader } from "./reader.js";

export type Globals = ReadonlyMap<string, Storage | Process>;

const effects = ["address", "peek", "poke", "load", "store", "read", "write", "call", "print"];
const exchanges = ["split", "join", "send", "receive", "can_send", "can_receive"];

/**
 * Parses the lines of one process or machine, up to its `end`. Values and labels may be used before they are defined.
 */
export class BodyParser {
  readonly #values = new Map<string, Value>();

  constructor(
    private readonly reader: Reader,
    private readonly globals: Globals,
  ) {
    reader.lookAhead("end", () => {
      if (!reader.peek().startsWith("%") || reader.peek(1) !== ":") return;
      const [name] = [reader.name("%"), reader.next()];
      const width = reader.width();
      const known = getOrInsert(this.#values, name, () => newValue(name, width));
      if (known.width !== width) reader.fail(`%${name} has ${known.width} bits elsewhere`);
    });
  }

  blocks(): Block[] {
    const { reader } = this;
    const blocks = this.#labels(newBlock);
    do {
      const block = reader.reference("^", blocks);
      if (reader.peek() === "(") block.parameters = reader.bracketed("(", ")", () => this.#definition());
      reader.expect(":");
      Object.assign(block, reader.tail(block.location));
      while (reader.peek() !== "branch" && reader.peek() !== "return") {
        const operation = this.#operation();
        block.operations.push(Object.assign(operation, reader.tail(operation.location)));
      }
      block.terminator = this.#terminator(blocks);
    } while (!reader.accept("end"));
    reader.endLine();
    return [...blocks.values()];
  }

  machine(): Machine {
    const { reader } = this;
    const process = this.#process();
    const parameters = reader.bracketed("(", ")", () => this.#definition());
    reader.expect("clock");
    const clock = reader.name();
    reader.endLine();
    const blocks = new Map(process.blocks.map((block) => [block.name, block]));
    const states = this.#labels((name, location): State => ({ name, location, instances: [], transitions: [] }));
    const atTransition = (): boolean => reader.peek() === "goto" || reader.peek() === "return";
    do {
      const state = reader.reference("^", states);
      if (reader.accept("awaits")) state.awaits = this.#process();
      if (reader.accept("enters")) state.enters = reader.reference("^", blocks);
      if (reader.accept("undecided"))
        state.undecided = reader.bracketed("(", ")", () => reader.reference("%", this.#values));
      reader.expect(":");
      Object.assign(state, reader.tail(state.location));
      while (!atTransition()) {
        if (reader.accept("cue")) (state.cues ??= []).push(this.#cue(blocks, state.instances.length));
        else state.instances.push(this.#instance(blocks));
      }
      while (atTransition()) state.transitions.push(this.#transition(states));
    } while (!reader.accept("end"));
    reader.endLine();
    return { process, parameters, clock, states: [...states.values()] };
  }

  #labels<T>(create: (name: string, location: Location) => T): Map<string, T> {
    const { reader } = this;
    const labels = new Map<string, T>();
    reader.lookAhead("end", (startsLine) => {
      if (!startsLine || !reader.peek().startsWith("^")) return;
      const { location } = reader;
      const name = reader.name("^");
      if (labels.has(name)) reader.fail(`^${name} is defined twice`, location);
      labels.set(name, create(name, location));
    });
    return labels;
  }

  #definition(): Value {
    const value = this.reader.reference("%", this.#values);
    this.reader.expect(":");
    this.reader.width();
    return value;
  }

  #atOperand(): boolean {
    return /^[-%\d]/.test(this.reader.peek());
  }

  #operand(): Operand {
    const { reader } = this;
    if (reader.peek().startsWith("%")) return reader.reference("%", this.#values);
    const { location } = reader;
    const bits = reader.integer();
    reader.expect(":");
    const width = reader.width();
    return constant(reader.fitted(bits, width, location), width);
  }

  #process(): Process {
    const { location } = this.reader;
    const named = this.reader.reference("@", this.globals);
    return "blocks" in named ? named : this.reader.fail(`@${named.name} is not a process`, location);
  }

  #operation(): Operation {
    const operation = this.#plainOperation();
    return mayBeConditional(operation) && this.reader.accept("if")
      ? withCondition(operation, this.#operand())
      : operation;
  }

  #plainOperation(): Operation {
    const { reader } = this;
    const { location } = reader;
    const result = reader.peek().startsWith("%") ? this.#definition() : undefined;
    if (result) reader.expect("=");
    const opcode = reader.take(/^(?!end$)[a-z]/, "an operation or a terminator");
    const named = reader.peek().startsWith("@") ? reader.reference("@", this.globals) : undefined;
    const format = reader.peek().startsWith('"') ? reader.string() : undefined;
    const hasOperands = named || format !== undefined ? reader.accept(",") : this.#atOperand();
    const operands = hasOperands ? reader.separated(() => this.#operand()) : [];
    const alignment = reader.accept("align") ? reader.natural() : 1;
    const common = { operands, location };

    const storage = named && "kind" in named ? named : undefined;
    const register =
      storage?.kind === "variable" || storage?.kind === "port" || storage?.kind === "signal" ? storage : undefined;
    const [callee, channel] = [named && "blocks" in named && named, storage?.kind === "channel" && storage];
    if ((opcode === "call" || opcode === "join") && callee) return { ...common, opcode, callee, result };
    if (result) {
      if (opcode === "receive" && channel) return { ...common, opcode, storage: channel, result };
      if ((opcode === "can_send" || opcode === "can_receive") && channel)
        return { ...common, opcode, storage: channel, result };
      if (isOpcode(opcode) && !named) return { ...common, opcode, result };
      if (opcode === "address" && storage?.kind === "object") return { ...common, opcode, storage, result };
      if (opcode === "peek" && !named) return { ...common, opcode, alignment, result };
      if (opcode === "load" && storage?.kind === "memory") return { ...common, opcode, storage, result };
      if (opcode === "read" && register) return { ...common, opcode, storage: register, result };
    } else {
      if (opcode === "split" && callee) return { ...common, opcode, callee };
      if (opcode === "send" && channel) return { ...common, opcode, storage: channel };
      if (opcode === "poke" && !named) return { ...common, opcode, alignment };
      if (opcode === "store" && storage?.kind === "memory") return { ...common, opcode, storage };
      if (opcode === "write" && register) return { ...common, opcode, storage: register };
      if (opcode === "print" && format !== undefined) return { ...common, opcode, format };
    }
    const known = [...Object.keys(opcodes), ...effects, ...exchanges];
    if (!known.includes(opcode)) reader.fail(`there is no operation "${opcode}"; ${suggest(opcode, known)}`, location);
    return reader.fail(`this ${opcode} has the wrong kind of storage or result`, location);
  }

  #terminator(blocks: ReadonlyMap<string, Block>): Terminator {
    const { reader } = this;
    const { location } = reader;
    if (reader.next() === "return") {
      return { kind: "return", value: this.#atOperand() ? this.#operand() : undefined, ...reader.tail(location) };
    }
    const edges = reader.separated((): Edge => ({
      target: reader.reference("^", blocks),
      arguments: reader.peek() === "(" ? reader.bracketed("(", ")", () => this.#operand()) : [],
      condition: reader.accept("if") ? this.#operand() : undefined,
      attributes: reader.accept("with") ? reader.attributes() : undefined,
    }));
    return { kind: "branch", edges, ...reader.tail(location) };
  }

  #guard(): Guard {
    const { reader } = this;
    if (!reader.accept("when")) return always;
    const terms: Term[] = [];
    do terms.push(reader.separated(() => ({ holds: !reader.accept("!"), condition: this.#operand() })));
    while (reader.accept("|"));
    return terms;
  }

  #merge(): Merge {
    const { reader } = this;
    const [{ location }, result] = [reader, this.#definition()];
    const [operands, guards]: [Operand[], Guard[]] = [[], []];
    reader.expect("=");
    reader.expect("merge");
    while (reader.accept("(")) {
      operands.push(this.#operand());
      guards.push(this.#guard());
      reader.expect(")");
      reader.expect(",");
    }
    return { opcode: "merge", operands: [...operands, this.#operand()], guards, result, location };
  }

  #instance(blocks: ReadonlyMap<string, Block>): Instance {
    const { reader } = this;
    const operation = reader.peek(3) === "=" && reader.peek(4) === "merge" ? this.#merge() : this.#operation();
    const guard = this.#guard();
    const latency = reader.accept("latency") ? reader.natural() : 0;
    const iteration = reader.accept("iteration") ? reader.natural() : 0;
    const unit = reader.accept("unit") ? reader.natural() : undefined;
    const source = operation.opcode === "merge" ? operation : this.#source(blocks);
    reader.endLine();
    operation.location = source.location;
    return { operation, source, guard, latency, iteration, unit };
  }

  #cue(blocks: ReadonlyMap<string, Block>, position: number): Cue {
    const { reader } = this;
    const block = reader.reference("^", blocks);
    const thread = reader.accept("until") ? reader.reference("^", blocks) : undefined;
    const skipsTo = reader.accept("skip") ? reader.reference("^", blocks) : undefined;
    const guard = this.#guard();
    reader.endLine();
    return { block, guard, position, thread, skipsTo };
  }

  #source(blocks: ReadonlyMap<string, Block>): Operation {
    const { reader } = this;
    reader.expect("from");
    const block = reader.reference("^", blocks);
    const [index = -1] = reader.bracketed("[", "]", () => reader.natural());
    return block.operations[index] ?? reader.fail(`^${block.name} has no operation ${index}`);
  }

  #transition(states: ReadonlyMap<string, State>): Transition {
    const { reader } = this;
    let transition: Transition;
    if (reader.next() === "return") {
      transition = { kind: "return", value: this.#atOperand() ? this.#operand() : undefined, guard: this.#guard() };
    } else {
      const target = reader.reference("^", states);
      const moves = reader.peek() === "(" ? reader.bracketed("(", ")", () => this.#move()) : [];
      transition = { kind: "goto", target, moves, waits: reader.accept("wait"), guard: this.#guard() };
    }
    reader.endLine();
    return transition;
  }

  #move(): { destination: Value; source: Operand } {
    const destination = this.#definition();
    this.reader.expect("=");
    return { destination, source: this.#operand() };
  }
}
