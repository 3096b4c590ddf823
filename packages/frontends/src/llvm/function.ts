import {
  constant,
  demand,
  edgesOf,
  entryOf,
  getOrInsert,
  newBlock,
  newValue,
  orderBlocks,
  present,
  zip,
  type Block,
  type Edge,
  type Location,
  type Operand,
  type Warning,
} from "@wavestep/ir";
import { lowerCall } from "./calls.js";
import { copyBytes } from "./copying.js";
import type { Node } from "./debug-info.js";
import { returnZero } from "./exits.js";
import { Hints } from "./hints.js";
import { lowerInstruction, skipFlags } from "./instructions.js";
import { declaredLayout } from "./program.js";
import { nameOf, type LlvmReader, type Type } from "./reader.js";
import type { Scope } from "./scope.js";
import { widthOf } from "./types.js";
import type { Definition, Header } from "./unit.js";

/** A block of the LLVM function. Lowering may make several of ours from it. */
interface Label {
  readonly block: Block;
  /** For each phi, its operand by the label that it comes from. */
  readonly phis: Map<Label, Operand>[];
  isDefined: boolean;
}

/** Lowers one function's body as it is read. Phis become block parameters, and each alloca becomes an object. */
export class FunctionLowering {
  readonly #reader: LlvmReader;
  readonly #labels = new Map<string, Label>();
  readonly #edges: { edge: Edge; from: Label; to: Label; location: Location }[] = [];
  /** The source's variable that each pointer holds. */
  readonly #variables = new Map<string, Node | undefined>();
  readonly #hints: Hints;
  /** Undefined after a terminator. */
  #current: Label | undefined;

  constructor(
    private readonly scope: Scope,
    private readonly definition: Definition,
  ) {
    this.#reader = scope.reader;
    this.#hints = new Hints(scope.unit.debug, scope.reader.origin !== undefined);
  }

  run(warn: (warning: Warning) => void): void {
    const [reader, { scope }] = [this.#reader, this];
    reader.position = this.definition.position;
    reader.origin &&= this.definition.location;
    const header = scope.unit.header();
    reader.skipLine();
    reader.at(reader.position, () => this.#findVariables());
    this.#receive(header);
    const { block: lastOfPrologue } = scope.builder;

    while (reader.accept("\n"));
    const firstName =
      reader.peek(1) === ":"
        ? nameOf(reader.peek())
        : `${header.parameters.filter(({ name }) => /^\d+$/.test(name)).length}`;
    lastOfPrologue.terminator = {
      kind: "branch",
      edges: [{ target: this.#label(firstName).block, arguments: [] }],
      location: scope.process.location,
    };
    if (reader.peek(1) !== ":") this.#begin(firstName);
    for (; reader.peek() !== "}"; reader.skipLine()) this.#line();
    if (this.#current) reader.unexpected("a terminator");

    for (const { edge, from, to, location } of this.#edges) {
      demand(to.isDefined, `the label ${to.block.name} is not defined`, location);
      edge.arguments = to.phis.map(
        (phi) => phi.get(from) ?? reader.fail(`a phi in ${to.block.name} has no operand for this branch`, location),
      );
    }
    scope.finish();
    this.#hints.apply(scope.unit.pragmas, scope.process, warn);
    orderBlocks(scope.process);
  }

  #findVariables(): void {
    const reader = this.#reader;
    for (; reader.peek() !== "}"; reader.skipLine()) {
      const line = Array.from({ length: 10 }, (_, ahead) => reader.peek(ahead));
      const start = line.slice(0, 3).findIndex((token) => token === "#dbg_declare" || token === "@llvm.dbg.declare");
      const [pointer, variable] = start < 0 ? [] : line.slice(start).filter((token) => /^[%!]/.test(token));
      if (pointer) this.#variables.set(nameOf(pointer.slice(1)), this.scope.unit.debug.node(variable));
    }
  }

  /** A record that is passed by value arrives as a pointer, and the callee makes its own copy. */
  #receive({ parameters, isVariadic }: Header): void {
    const { scope } = this;
    if (isVariadic) scope.fail(`${scope.process.name} takes a variable number of arguments, which is not supported`);
    scope.builder.block = scope.builder.addBlock(scope.process.name);
    scope.prologue.jump(scope.builder.block);
    for (const [{ name, record, alignment }, value] of zip(parameters, entryOf(scope.process).parameters)) {
      const own = record && !record.isResult ? this.#allocate(name, record.type, alignment) : value;
      if (record && own !== value) copyBytes(scope.builder, own, value, constant(record.type.size, 32), alignment);
      scope.define(name, own);
    }
  }

  #line(): void {
    const [reader, { scope }] = [this.#reader, this];
    if (reader.peek() === "\n" || reader.peek().startsWith("#dbg_")) return;
    if (reader.peek(1) === ":") return this.#begin(nameOf(reader.peek()));
    const label = this.#current ?? reader.unexpected("a label");
    const { debug } = scope.unit;
    const fallback = this.definition.debug ? scope.builder.location : reader.location;
    scope.builder.location = debug.location(debug.node(reader.afterInLine("!dbg"))) ?? fallback;
    reader.origin &&= scope.builder.location;
    if (label.block.operations.length === 0) label.block.location = scope.builder.location;

    const name = reader.peek(1) === "=" ? reader.name("%") : undefined;
    reader.accept("=");
    while (/^(tail|musttail|notail)$/.test(reader.peek())) reader.next();
    const opcode = reader.take(/^[a-z]/, "an instruction");
    const loop = opcode === "br" ? debug.node(reader.afterInLine("!llvm.loop")) : undefined;
    if (this.#terminate(opcode, label)) {
      const { target: header } =
        (loop && edgesOf(scope.builder.block).find(({ target }) => scope.process.blocks.includes(target))) ?? {};
      if (loop && header) this.#hints.addLoop(header, loop);
      this.#current = undefined;
      return;
    }
    const result = this.#instruction(opcode, name, label);
    if (name !== undefined && result) scope.define(name, result);
  }

  #instruction(opcode: string, name: string | undefined, label: Label): Operand | undefined {
    if (opcode === "call") return lowerCall(this.scope, name);
    if (opcode === "alloca") return this.#alloca(name ?? "local");
    const hint = name === undefined || /^\d+$/.test(name) ? undefined : name.replace(/\d+$/, "");
    return opcode === "phi" ? this.#phi(hint ?? "merged", label) : lowerInstruction(this.scope, opcode, hint);
  }

  #label(name: string): Label {
    const { location } = this.scope.builder;
    return getOrInsert(this.#labels, name, () => ({
      block: newBlock(name.replace(/^\d/, "block$&"), location),
      phis: [],
      isDefined: false,
    }));
  }

  #begin(name: string): void {
    if (this.#current) this.#reader.unexpected("a terminator");
    const label = (this.#current = this.#label(name));
    if (label.isDefined) this.#reader.fail(`the label ${name} is defined twice`);
    label.isDefined = true;
    this.scope.process.blocks.push(label.block);
    this.scope.builder.block = label.block;
  }

  #phi(name: string, label: Label): Operand {
    const reader = this.#reader;
    skipFlags(reader);
    const type = reader.type();
    const operands = new Map<Label, Operand>();
    do {
      reader.expect("[");
      const operand = this.scope.operand(type);
      reader.expect(",");
      operands.set(this.#label(reader.name("%")), operand);
      reader.expect("]");
    } while (reader.accept(",") && reader.peek() === "[");
    label.phis.push(operands);
    label.block.parameters.push(newValue(name, widthOf(type)));
    return present(label.block.parameters.at(-1));
  }

  #alloca(name: string): Operand {
    const reader = this.#reader;
    let type = reader.type();
    if (reader.accept(",") && reader.atType()) {
      const count = this.scope.typedOperand();
      if (count.kind !== "constant") this.scope.fail("an array whose length is not a constant cannot be synthesised");
      type = {
        kind: "array",
        length: Number(count.bits),
        element: type,
        size: Number(count.bits) * type.size,
        alignment: type.alignment,
      };
    }
    return this.#allocate(name, type, reader.alignment(type));
  }

  /** A scalar starts each call at 0, so that it never seems to carry a value from the call before. */
  #allocate(name: string, type: Type, alignment: number): Operand {
    const { program, unit, prologue, builder } = this.scope;
    const variable = this.#variables.get(name);
    const layout = declaredLayout(unit, variable, type);
    const sourceName = unit.debug.text(variable, "name") ?? name.replace(/\.addr$/, "").replace(/^\d/, "local$&");
    const object = program.addObject(sourceName, layout, alignment, unit.debug.location(variable) ?? builder.location);
    program.automatic.add(object);
    const pointer = prologue.address(object);
    if (layout.kind === "scalar") prologue.poke(pointer, constant(0, layout.width), alignment);
    return pointer;
  }

  #terminate(opcode: string, from: Label): boolean {
    const [reader, { scope }] = [this.#reader, this];
    const edgeTo = (condition?: Operand): Edge => {
      reader.accept(",");
      reader.expect("label");
      const to = this.#label(reader.name("%"));
      const attributes = condition && scope.expectations.attributesFor(condition, scope.builder.block);
      const edge = { condition, target: to.block, arguments: [], attributes };
      this.#edges.push({ edge, from, to, location: scope.builder.location });
      return edge;
    };
    if (opcode === "ret") scope.builder.return(reader.accept("void") ? undefined : scope.typedOperand());
    else if (opcode === "unreachable") returnZero(scope.builder);
    else if (opcode === "br")
      scope.builder.branch(reader.peek() === "label" ? [edgeTo()] : [edgeTo(scope.typedOperand()), edgeTo()]);
    else if (opcode === "switch") scope.builder.branch(this.#switch(edgeTo));
    else return false;
    return true;
  }

  #switch(edgeTo: () => Edge): Edge[] {
    const [reader, { scope }] = [this.#reader, this];
    const subject = scope.typedOperand();
    const otherwise = edgeTo();
    const arms = new Map<Block, { edge: Edge; cases: Operand[] }>();
    for (reader.expect("["); !reader.accept("]");) {
      if (reader.accept("\n")) continue;
      const [value, edge] = [scope.typedOperand(), edgeTo()];
      if (edge.target !== otherwise.target)
        getOrInsert(arms, edge.target, () => ({ edge, cases: [] })).cases.push(value);
    }
    for (const { edge, cases } of arms.values())
      edge.condition = scope.builder.compute("match", [subject, ...cases], "case");
    return [...[...arms.values()].map(({ edge }) => edge), otherwise];
  }
}
