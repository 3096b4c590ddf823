import type { Location } from "../diagnostics.js";
import { ExpressionBuilder } from "../expressions.js";
import type { Opcode } from "../opcodes.js";
import { newValue, type Operand, type Value } from "../values.js";
import { newBlock, type Block, type Edge, type Process } from "./module.js";
import type { Operation, Poll } from "./operations.js";
import {
  pointerWidth,
  type Channel,
  type DataObject,
  type Memory,
  type Port,
  type Signal,
  type Variable,
} from "./storage.js";

/** Appends operations to a block of a process, and grows control flow around them. */
export class Builder extends ExpressionBuilder {
  constructor(
    readonly process: Process,
    public block: Block,
    /** Given to whatever is built next. */
    public location: Location = block.location,
  ) {
    super();
  }

  append(operation: Operation): void {
    this.block.operations.push(operation);
  }

  address(storage: DataObject): Value {
    const result = newValue(`${storage.name}.addr`, pointerWidth);
    this.append({ opcode: "address", storage, operands: [], result, location: this.location });
    return result;
  }

  peek(pointer: Operand, width: number, alignment: number, name = "loaded"): Value {
    const result = newValue(name, width);
    this.append({ opcode: "peek", alignment, operands: [pointer], result, location: this.location });
    return result;
  }

  poke(pointer: Operand, data: Operand, alignment: number): void {
    this.append({ opcode: "poke", alignment, operands: [pointer, data], location: this.location });
  }

  load(storage: Memory, index: Operand, name = `${storage.name}.word`): Value {
    const result = newValue(name, storage.width);
    this.append({ opcode: "load", storage, operands: [index], result, location: this.location });
    return result;
  }

  store(storage: Memory, index: Operand, data: Operand): void {
    this.append({ opcode: "store", storage, operands: [index, data], location: this.location });
  }

  read(storage: Variable | Port | Signal): Value {
    const result = newValue(storage.name, storage.width);
    this.append({ opcode: "read", storage, operands: [], result, location: this.location });
    return result;
  }

  write(storage: Variable | Port | Signal, data: Operand): void {
    this.append({ opcode: "write", storage, operands: [data], location: this.location });
  }

  call(callee: Process, operands: Operand[], name = callee.name): Value | undefined {
    const result = callee.resultWidth === undefined ? undefined : newValue(name, callee.resultWidth);
    this.append({ opcode: "call", callee, operands, result, location: this.location });
    return result;
  }

  splitThread(callee: Process, operands: Operand[]): void {
    this.append({ opcode: "split", callee, operands, location: this.location });
  }

  joinThread(callee: Process, name = callee.name): Value | undefined {
    const result = callee.resultWidth === undefined ? undefined : newValue(name, callee.resultWidth);
    this.append({ opcode: "join", callee, operands: [], result, location: this.location });
    return result;
  }

  send(storage: Channel, data: Operand): void {
    this.append({ opcode: "send", storage, operands: [data], location: this.location });
  }

  receive(storage: Channel, name = storage.name): Value {
    const result = newValue(name, storage.width);
    this.append({ opcode: "receive", storage, operands: [], result, location: this.location });
    return result;
  }

  poll(opcode: Poll["opcode"], storage: Channel): Value {
    const result = newValue(`${storage.name}.${opcode}`, 1);
    this.append({ opcode, storage, operands: [], result, location: this.location });
    return result;
  }

  print(format: string, operands: Operand[] = []): void {
    this.append({ opcode: "print", format, operands, location: this.location });
  }

  /** Adds an empty block to the process. Building goes on in the current one. */
  addBlock(name: string, parameters: Value[] = []): Block {
    const block = newBlock(name, this.location, parameters);
    this.process.blocks.push(block);
    return block;
  }

  branch(edges: Edge[]): void {
    this.block.terminator = { kind: "branch", edges, location: this.location };
  }

  jump(target: Block, operands: Operand[] = []): void {
    this.branch([{ target, arguments: operands }]);
  }

  /** Ends the block with a wait, and goes on in a new one. */
  wait(name = "resume"): void {
    const target = this.addBlock(name);
    this.branch([{ target, arguments: [], attributes: { wait: true } }]);
    this.block = target;
  }

  return(value?: Operand): void {
    this.block.terminator = { kind: "return", value, location: this.location };
  }

  /**
   * Builds an if-else chain, and goes on after it. The last arm has no condition. If the arms give operands, the
   * result is the operand of the arm that ran.
   */
  choose(name: string, arms: readonly { condition?: Operand; build: () => Operand | undefined }[]): Value | undefined {
    const fork = this.block;
    const join = newBlock(`${name}.end`, this.location);
    const edges = arms.map(({ condition, build }): Edge => {
      const target = (this.block = this.addBlock(name));
      const result = build();
      if (result) join.parameters = [newValue(name, result.width)];
      this.jump(join, result ? [result] : []);
      return { condition, target, arguments: [] };
    });
    fork.terminator = { kind: "branch", edges, location: this.location };
    this.process.blocks.push(join);
    this.block = join;
    return join.parameters[0];
  }

  /** Builds `for (counter = first; test(counter); counter = body(counter))`, and gives the last counter. */
  loop(name: string, first: Operand, test: (counter: Value) => Operand, body: (counter: Value) => Operand): Value {
    const counter = newValue(`${name}.i`, first.width);
    const [header, inside, exit] = [
      this.addBlock(name, [counter]),
      this.addBlock(`${name}.body`),
      this.addBlock(`${name}.end`),
    ];
    this.jump(header, [first]);
    this.block = header;
    this.branch([
      { condition: test(counter), target: inside, arguments: [] },
      { target: exit, arguments: [] },
    ]);
    this.block = inside;
    this.jump(header, [body(counter)]);
    this.block = exit;
    return counter;
  }

  protected emit(opcode: Opcode, operands: Operand[], width: number, name: string): Value {
    const result = newValue(name, width);
    this.append({ opcode, operands, result, location: this.location });
    return result;
  }
}
