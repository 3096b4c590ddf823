import {
  Builder,
  copyBlocks,
  edgesOf,
  getOrInsert,
  isValue,
  newBlock,
  newValue,
  operandsOf,
  present,
  replaceUses,
  sum,
  zip,
  type Block,
  type NameScope,
  type Operand,
  type Operation,
  type Process,
  type Value,
} from "@wavestep/ir";
import type { Compound, StatementBlock } from "./hierarchy.js";
import type { Action } from "./plan.js";
import type { Statement } from "./statements.js";

/** A statement as a process. Its result packs the values that its siblings and the code after them use. */
interface Thread {
  readonly process: Process;
  readonly outputs: readonly Value[];
  /** Its own copies of the processes that it calls, each before those that that one calls. */
  readonly callees: readonly Process[];
}

/** Rebuilds a statement block as its plan says. */
export class Threading {
  readonly threads = new Map<Statement, Thread>();
  readonly #replacements = new Map<Operand, Operand>();

  constructor(
    private readonly process: Process,
    private readonly names: NameScope,
  ) {}

  rebuild({ anchors }: StatementBlock, plan: readonly Action[]): void {
    const { process } = this;
    const [first, last] = [present(anchors[0]), present(anchors.at(-1))];
    const outputs = new Map(
      plan.map(({ kind, statement }) => [statement, kind === "run" ? [] : this.#used(statement)]),
    );
    const start = newBlock(first.name, first.location);
    const builder = new Builder(process, start);
    process.blocks.push(start);
    for (const { kind, statement } of plan) {
      builder.location = statement.location;
      if (kind === "run") run(builder, statement);
      else if (kind === "split") this.#split(builder, statement, present(outputs.get(statement)));
      else this.#join(builder, present(this.threads.get(statement)));
    }
    builder.block.terminator = last.terminator;
    first.operations = [];
    new Builder(process, first).jump(start);
    process.blocks = process.blocks.filter((block) => block === first || !anchors.includes(block));
    replaceUses(process, this.#replacements);
  }

  #used({ body, defined }: Statement): Value[] {
    const inside = new Set<Block | Operation>("operations" in body ? body.operations : body.blocks);
    const outside = this.process.blocks.filter((block) => !inside.has(block));
    const read = outside.flatMap((block) =>
      operandsOf({ ...block, operations: block.operations.filter((it) => !inside.has(it)) }),
    );
    return [...new Set(read)].filter(isValue).filter((value) => defined.has(value));
  }

  #split(caller: Builder, statement: Statement, outputs: readonly Value[]): void {
    const { name, location, inputs } = statement;
    const parameters = inputs.map((input) => newValue(input.name, input.width));
    const entry = newBlock("entry", location, parameters);
    const process: Process = {
      name: this.names.claim(`${this.process.name}.${name}${location.line}`),
      resultWidth: sum(outputs, ({ width }) => width) || undefined,
      blocks: [entry],
      location,
    };
    const builder = new Builder(process, entry);
    run(builder, statement);
    builder.return(outputs.length > 0 ? builder.join(outputs, "results") : undefined);
    if ("blocks" in statement.body) {
      const moved = new Set(statement.body.blocks);
      this.process.blocks = this.process.blocks.filter((block) => !moved.has(block));
      process.blocks.push(...moved);
    }
    replaceUses(process, new Map(zip(inputs, parameters)));
    this.threads.set(statement, { process, outputs, callees: this.#copyCallees(process) });
    caller.splitThread(process, [...inputs]);
  }

  #join(builder: Builder, { process, outputs }: Thread): void {
    const packed = builder.joinThread(process);
    let low = 0;
    for (const output of outputs) {
      this.#replacements.set(output, builder.extract(present(packed), low, output.width, output.name));
      low += output.width;
    }
  }

  /** A process runs in one thread only. Gives the copies, callers first. */
  #copyCallees(thread: Process): Process[] {
    const copies = new Map<Process, Process>();
    const copyOf = (callee: Process): Process => {
      const blocks = [...copyBlocks(callee.blocks).values()];
      redirect(blocks);
      return { ...callee, name: this.names.claim(callee.name), blocks };
    };
    const redirect = (blocks: readonly Block[]): void => {
      for (const block of blocks) {
        block.operations = block.operations.map((it) =>
          it.opcode === "call" ? { ...it, callee: getOrInsert(copies, it.callee, () => copyOf(it.callee)) } : it,
        );
      }
    };
    redirect(thread.blocks);
    return [...copies.values()].reverse();
  }
}

/** Puts a statement where the builder stands, and goes on after it. */
function run(builder: Builder, { body }: Statement): void {
  if ("operations" in body) for (const operation of body.operations) builder.append(operation);
  else attach(builder, body);
}

function attach(builder: Builder, { before, blocks, after }: Compound): void {
  const end = builder.addBlock(after.name, after.parameters);
  builder.block.terminator = before.terminator;
  for (const edge of [before, ...blocks].flatMap(edgesOf)) if (edge.target === after) edge.target = end;
  builder.block = end;
}
