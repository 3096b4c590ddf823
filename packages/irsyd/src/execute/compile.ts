import { demand, present, type Location } from "@wavestep/ir";
import { partsOf, type Call, type Expression, type Name, type Operation, type Statement } from "../check/program.js";
import { isReceivable } from "../check/types.js";
import type { Context, Thread } from "./activation.js";
import type { Channels } from "./channels.js";
import { elementAt, evaluatorOf, indicesBetween } from "./operators.js";
import {
  blank,
  converter,
  copy,
  firstIndex,
  ModulePointer,
  Pointer,
  readElement,
  writeElement,
  type Cell,
  type Value,
} from "./values.js";

export type Code = (context: Context) => Value;

/** Gives true if it has called a function, and its thread must stand until that returns. */
export type Step = (thread: Thread) => boolean;

/** What expressions need of the engine. */
export interface Services {
  readonly channels: Channels;
  readonly isIdle: boolean;
  nextBirth(): number;
  /** Runs a function to its end. */
  callAtOnce(call: Call, context: Context, values: readonly Value[]): Value;
  /** Starts a function, whose result goes into a temporary. Gives whether the thread must wait for that. */
  call(call: Call, caller: Thread, values: readonly Value[], temporary: number): boolean;
}

/** Turns expressions into closures. */
export class Compiler {
  constructor(private readonly services: Services) {}

  /** For an event or an initial value, which is evaluated without a break. */
  atomic(expression: Expression): Code {
    const operands = partsToEvaluate(expression).map((part) => this.atomic(part));
    if (expression.kind !== "call") return this.#apply(expression, operands);
    return (context) => this.services.callAtOnce(expression, context, valuesOf(operands, context));
  }

  /** A function may wait, so a statement that calls one is cut into steps that keep their results in temporaries. */
  statement({ target, value }: Statement): Step[] {
    const steps: Step[] = [];
    const inSteps = (expression: Expression): Code => {
      const operands = partsToEvaluate(expression).map(inSteps);
      const slot = steps.length;
      if (expression.kind === "call") {
        steps.push((context) => this.services.call(expression, context, valuesOf(operands, context), slot));
      } else {
        steps.push(assigning(this.#apply(expression, operands), (it, result) => (it.temporaries[slot] = result)));
      }
      return ({ temporaries }) => temporaries[slot];
    };
    const code = partsOf(value).some(({ kind }) => kind === "call") ? inSteps(value) : this.atomic(value);
    return [...steps, assigning(code, ({ frame }, result) => target && (frame.cellAt(target).value = result))];
  }

  #apply(expression: Exclude<Expression, Call>, operands: readonly Code[]): Code {
    switch (expression.kind) {
      case "literal":
        return () => expression.value;
      case "name":
        return ({ frame }) => frame.cellAt(expression).value;
      case "module":
        return ({ frame }) => new ModulePointer(expression.module, present(frame.display[expression.module.depth - 1]));
      case "operation": {
        const [evaluate, [a, b]] = [evaluatorOf(expression), operands];
        if (evaluate && a && operands.length <= 2)
          return b ? (context) => evaluate(a(context), b(context)) : (context) => evaluate(a(context));
        if (evaluate) return (context) => evaluate(...valuesOf(operands, context));
        return (context) => this.#effect(expression, valuesOf(operands, context), context);
      }
    }
  }

  #effect(operation: Operation, values: readonly Value[], context: Context): Value {
    const [{ operator, operands, location }, [first, second]] = [operation, values];
    switch (operator) {
      case "wr":
      case "wrs":
        return writeArray(operation, values);
      case "fetch":
        return dereference(first, context, location)?.value;
      case "put": {
        const cell = dereference(second, context, location);
        return cell && (cell.value = first);
      }
      case "point":
        return pointTo(nameIn(operands[0]), context);
      case "new": {
        const [birth, { type }] = [this.services.nextBirth(), operation];
        return new Pointer(`${birth}`, { value: blank(type.kind === "pnt" ? type.target() : type) }, birth);
      }
      case "del":
        if (!(first instanceof Pointer) || !dereference(first, context, location)) return undefined;
        demand(!first.owner, "this points to a variable, and not to what `new has made", location);
        first.isDeleted = true;
        return undefined;
      case "idle":
        return BigInt(this.services.isIdle);
      case "bfsz":
        return typeof first === "bigint" ? this.services.channels.size(first) : undefined;
      default:
        return this.#exchange(operation, values, context);
    }
  }

  #exchange(
    { operator, operands }: Operation,
    [value, channel, index, flag]: readonly Value[],
    context: Context,
  ): Value {
    if (typeof channel !== "bigint" || typeof index !== "bigint" || flag === undefined) return undefined;
    const [{ channels }, { type }] = [this.services, present(operands[0])];
    if (operator === "snd")
      return value === undefined
        ? value
        : BigInt(channels.send(channel, { value: copy(value), type }, index, flag === 1n));
    const message = channels.receive(channel, index, flag === 1n);
    if (!message || !isReceivable(message.type, type)) return 0n;
    context.frame.cellAt(nameIn(operands[0])).value = converter(message.type, type)(message.value);
    return 1n;
  }
}

function partsToEvaluate(expression: Expression): readonly Expression[] {
  if (expression.kind === "call") return [expression.callee, ...expression.operands];
  return expression.kind === "operation" ? expression.operands : [];
}

function valuesOf(operands: readonly Code[], context: Context): Value[] {
  return operands.map((operand) => operand(context));
}

function assigning(code: Code, store: (context: Context, result: Value) => unknown): Step {
  return (context) => {
    store(context, code(context));
    return false;
  };
}

function nameIn(expression: Expression | undefined): Name {
  return present(expression?.kind === "name" ? expression : undefined, "a name");
}

function pointTo(name: Name, { frame }: Context): Pointer {
  const owner = present(frame.display[name.variable.owner.depth]);
  return new Pointer([owner.birth, name.variable.slot, ...name.path].join("."), frame.cellAt(name), owner.birth, owner);
}

function dereference(pointer: Value, { frame }: Context, location: Location): Cell | undefined {
  if (!(pointer instanceof Pointer) || !pointer.isValid) return undefined;
  demand(pointer.birth >= frame.horizon, "a closed function cannot follow a pointer to data outside it", location);
  return pointer.cell;
}

/** Outside the array, it does nothing and gives nil. */
function writeArray(
  { operator, operands, type, location }: Operation,
  [value, whole, ...indices]: readonly Value[],
): Value {
  const [array, arrayType] = elementAt(whole, present(operands[1]).type, operator === "wr" ? indices.slice(0, -1) : []);
  if (arrayType.kind !== "arr") return undefined;
  if (operator === "wr") return writeElement(array, arrayType, indices.at(-1), value) ? value : undefined;
  if (type.kind !== "arr") return undefined;
  const written = indicesBetween(indices[0], indices[1], location).map((index, place) =>
    writeElement(array, arrayType, index, copy(readElement(value, type, firstIndex(type) + BigInt(place)))),
  );
  return written.length > 0 && written.every(Boolean) ? value : undefined;
}
