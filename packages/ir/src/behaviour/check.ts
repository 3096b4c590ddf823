import { getOrInsert } from "../collections.js";
import { demand, WavestepError, type Location } from "../diagnostics.js";
import { DominatorTree, reversePostorder } from "../flow.js";
import { limits } from "../limits.js";
import { typingFault } from "../opcodes.js";
import { parseFormat, printsFloat } from "../print-format.js";
import { exactLog2, indexWidth, isValue, type Operand, type Value } from "../values.js";
import { checkConcurrency } from "./check-concurrency.js";
import { sizeOf } from "./layout.js";
import {
  edgesOf,
  entryOf,
  flowOf,
  operationsOf,
  rootsOf,
  terminatorOperands,
  type Block,
  type Module,
  type Process,
} from "./module.js";
import {
  argumentsOf,
  conditionOf,
  isComputation,
  isStart,
  namedBy,
  storageOf,
  type Call,
  type Computation,
  type Operation,
  type Split,
} from "./operations.js";
import { pointerWidth, type Storage } from "./storage.js";

/** Throws unless the module is well formed: typed, in SSA form, closed, free of recursion and within the limits. */
export function checkModule(module: Module): void {
  const known = new Set<Storage | Process>([...module.storage, ...module.processes]);
  for (const root of rootsOf(module))
    demand(known.has(root), `${root.name} is not among the processes`, module.location);
  for (const process of module.processes) checkProcess(process, known);
  for (const storage of module.storage) checkStorage(storage, module, known);
  checkTop(module);
  refuseRecursion(module);
  checkConcurrency(module);

  const bytes = module.storage.reduce((sum, storage) => sum + bytesOf(storage), 0);
  const [largest = module] = module.storage.toSorted((a, b) => bytesOf(b) - bytesOf(a));
  const tooLarge = `the design's storage takes ${bytes} bytes, more than the limit of ${limits.storageBytes}`;
  demand(bytes <= limits.storageBytes, tooLarge, largest.location);
  const count = operationsOf(module).length;
  const tooMany = `the design has ${count} operations, more than the limit of ${limits.operations}`;
  demand(count <= limits.operations, tooMany, module.location);
}

function bytesOf(storage: Storage): number {
  if (storage.kind === "object") return sizeOf(storage.layout);
  return Math.ceil(storage.width / 8) * ("depth" in storage ? storage.depth : 1);
}

const widthsOf = (items: readonly ({ width: number } | undefined)[]): string =>
  `(${items.flatMap((item) => (item ? [`i${item.width}`] : [])).join(", ")})`;

function haveWidths(operands: readonly Operand[], widths: readonly number[]): boolean {
  return operands.length === widths.length && operands.every(({ width }, index) => width === widths[index]);
}

function checkTop({ top, signature }: Module): void {
  const declared = widthsOf(signature.arguments.filter(({ kind }) => kind === "value"));
  const matches = declared === widthsOf(entryOf(top).parameters) && signature.result?.width === top.resultWidth;
  demand(matches, `the parameters or the result of ${top.name} differ from the module's signature`, top.location);
}

function checkStorage(storage: Storage, { signature, storage: all }: Module, known: ReadonlySet<unknown>): void {
  const { name, location } = storage;
  if (storage.kind === "object") {
    const size = sizeOf(storage.layout);
    const fits = storage.relocations.every(({ offset }) => offset + pointerWidth / 8 <= size);
    demand(fits && storage.initial.length <= size, `the initial contents of ${name} do not fit in it`, location);
    demand(
      storage.relocations.every(({ target }) => known.has(target)),
      `${name} points outside the module`,
      location,
    );
    demand(exactLog2(BigInt(storage.alignment)) !== undefined, `the alignment of ${name} is no power of two`, location);
  } else if (storage.kind === "memory") {
    demand(storage.depth >= Math.max(1, storage.initial.length), `${name} has too few words`, location);
    const isNameFree = !storage.external || signature.arguments.every((argument) => argument.name !== name);
    demand(isNameFree, `the external memory ${name} has the name of an argument`, location);
  } else if (storage.kind === "channel") {
    demand(storage.depth >= 1, `${name} needs room for a word`, location);
  }
  if (storage.kind === "variable" || storage.argument === undefined) return;
  const argument = signature.arguments.find((candidate) => candidate.name === storage.argument);
  const suits =
    argument !== undefined &&
    argumentKinds[storage.kind].includes(argument.kind) &&
    (storage.kind === "object" || argument.width === storage.width) &&
    (storage.kind !== "memory" || argument.length === storage.depth);
  demand(suits, `${name} does not suit any argument named ${storage.argument}`, location);
  if (storage.kind !== "signal" && storage.kind !== "channel") return;
  const first = all.find((other) => "argument" in other && other.argument === storage.argument);
  demand(first === storage, `both ${first?.name} and ${name} stand for ${storage.argument}`, location);
}

/** The arguments that each kind of storage may stand for. */
const argumentKinds = {
  object: ["reference", "array"],
  memory: ["array"],
  port: ["reference"],
  signal: ["input", "output"],
  channel: ["source", "sink"],
};

function checkProcess(process: Process, known: ReadonlySet<unknown>): void {
  demand(process.blocks.length > 0, `${process.name} has no blocks`, process.location);
  const blocks = new Set(process.blocks);
  for (const block of process.blocks) {
    for (const { width } of block.parameters) checkWidth(width, block.location);
    checkTerminator(block, process, blocks);
    for (const operation of block.operations) {
      const named = namedBy(operation);
      if (named && !known.has(named)) throw new WavestepError(`${named.name} is not in the module`, operation.location);
      demand(operation.opcode !== "merge", "only a machine may have a merge", operation.location);
      checkOperation(operation);
    }
  }
  checkDefinitions(process);
}

function checkTerminator(block: Block, process: Process, blocks: ReadonlySet<Block>): void {
  const { terminator } = block;
  const { location } = terminator;
  if (terminator.kind === "return") {
    return demand(
      terminator.value?.width === process.resultWidth,
      `this is not the result that ${process.name} declares`,
      location,
    );
  }
  demand(terminator.edges.length > 0, "a branch needs an edge", location);
  for (const edge of edgesOf(block)) {
    const { target, condition } = edge;
    if (!blocks.has(target)) throw new WavestepError(`the block ${target.name} is not in ${process.name}`, location);
    demand(target !== entryOf(process), "no edge may lead to the entry block", location);
    const isLast = edge === terminator.edges.at(-1);
    demand(
      isLast ? !condition : condition?.width === 1,
      "every edge but the last needs a 1-bit condition, and the last has none",
      location,
    );
    if (
      haveWidths(
        edge.arguments,
        target.parameters.map(({ width }) => width),
      )
    )
      continue;
    const [given, wanted] = [widthsOf(edge.arguments), widthsOf(target.parameters)];
    throw new WavestepError(`the block ${target.name} takes ${wanted}, not ${given}`, location);
  }
}

function checkWidth(width: number, location: Location): void {
  if (width >= 1 && width <= limits.width) return;
  throw new WavestepError(`a value of ${width} bits is outside the limits of 1 to ${limits.width}`, location);
}

/** Throws unless the operands and the result have the widths that the opcode needs. */
export function checkOperation(operation: Operation): void {
  const { opcode, operands, result, location } = operation;
  const width = result?.width ?? 1;
  checkWidth(width, location);
  if (opcode === "poke") checkWidth(operands[1]?.width ?? 1, location);
  if (isComputation(operation)) {
    const fault = typingFault(operation.opcode, width, operands);
    if (fault) throw new WavestepError(fault, location);
    return;
  }
  const [operandWidths, resultWidth] = effectTyping(operation);
  demand((conditionOf(operation)?.width ?? 1) === 1, `the condition of this ${opcode} must have 1 bit`, location);
  if (!haveWidths(argumentsOf(operation), operandWidths) || (result?.width ?? 0) !== (resultWidth ?? 0)) {
    const wanted = `${widthsOf(operandWidths.map((bits) => ({ width: bits })))} to ${resultWidth ?? 0} bits`;
    const given = `${widthsOf(argumentsOf(operation))} to ${result?.width ?? 0} bits`;
    throw new WavestepError(`this ${opcode} needs ${wanted}, not ${given}`, location);
  }
  if (operation.opcode === "peek" || operation.opcode === "poke") {
    demand(exactLog2(BigInt(operation.alignment)) !== undefined, "the alignment is no power of two", location);
  }
  const storage = storageOf(operation);
  if (storage?.kind === "port") {
    demand(
      (opcode === "read") === (storage.direction === "input"),
      `cannot ${opcode} the ${storage.direction} ${storage.name}`,
      location,
    );
  }
}

function effectTyping(operation: Exclude<Operation, Computation>): [operands: number[], result?: number] {
  const wholeBytes = (data: Operand | undefined): number => 8 * Math.ceil((data?.width ?? 8) / 8);
  switch (operation.opcode) {
    case "address":
      return [[], pointerWidth];
    case "peek":
      return [[pointerWidth], wholeBytes(operation.result)];
    case "poke":
      return [[pointerWidth, wholeBytes(operation.operands[1])]];
    case "load":
      return [[indexWidth(operation.storage.depth)], operation.storage.width];
    case "store":
      return [[indexWidth(operation.storage.depth), operation.storage.width]];
    case "read":
    case "receive":
      return [[], operation.storage.width];
    case "write":
    case "send":
      return [[operation.storage.width]];
    case "can_send":
    case "can_receive":
      return [[], 1];
    case "call":
    case "split": {
      const { blocks, resultWidth } = operation.callee;
      const widths = (blocks[0]?.parameters ?? []).map(({ width }) => width);
      return [widths, operation.opcode === "call" ? resultWidth : undefined];
    }
    case "join":
      return [[], operation.callee.resultWidth];
    case "merge": {
      const { width } = operation.result;
      return [[...operation.guards.map(() => width), width], width];
    }
    case "print": {
      const conversions = parseFormat(operation.format, operation.location).filter(
        (piece) => typeof piece !== "string",
      );
      demand(
        conversions.every(({ letter }) => letter !== "s"),
        "a print in the IR cannot hold %s",
        operation.location,
      );
      return [
        conversions.map((conversion, index) =>
          printsFloat(conversion) ? 64 : Math.min(64, operation.operands[index]?.width ?? 32),
        ),
      ];
    }
  }
}

/** Each value is defined once, and that definition dominates its uses. */
function checkDefinitions(process: Process): void {
  const dominators = new DominatorTree(flowOf(process));
  const homes = new Map<Value, Block>();
  for (const block of dominators.order) {
    const define = (value: Value, location: Location): void => {
      if (homes.has(value)) throw new WavestepError(`%${value.name} is defined twice`, location);
      homes.set(value, block);
    };
    const use = (operands: readonly Operand[], location: Location): void => {
      for (const value of operands) {
        if (!isValue(value)) continue;
        const home = homes.get(value);
        if (home === block || (home && dominators.dominates(home, block))) continue;
        throw new WavestepError(`%${value.name} is used where it may not have been defined`, location);
      }
    };
    for (const parameter of block.parameters) define(parameter, block.location);
    for (const { operands, result, location } of block.operations) {
      use(operands, location);
      if (result) define(result, location);
    }
    use(terminatorOperands(block.terminator), block.terminator.location);
  }
}

/** In reverse postorder of the calls, only a call that closes a cycle leads backwards. */
function refuseRecursion(module: Module): void {
  const calls = new Map<Process, (Call | Split)[]>();
  const callsOf = (process: Process): (Call | Split)[] =>
    getOrInsert(calls, process, () => operationsOf(process).filter(isStart));
  const order = reversePostorder<Module | Process>({
    entry: module,
    successors: (node) =>
      "blocks" in node ? callsOf(node).map(({ callee }) => callee) : [...node.processes, node.top],
  });
  const ranks = new Map(order.map((node, rank) => [node, rank]));
  for (const caller of module.processes) {
    const call = callsOf(caller).find(({ callee }) => (ranks.get(callee) ?? 0) <= (ranks.get(caller) ?? 0));
    if (!call) continue;
    const cycle = call.callee === caller ? "itself" : `${call.callee.name}, which leads back to ${caller.name}`;
    throw new WavestepError(`recursion cannot be synthesised: ${caller.name} calls ${cycle}`, call.location);
  }
}
