import {
  Builder,
  checkModule,
  constant,
  demand,
  entryOf,
  orderBlocks,
  present,
  type Module,
  type Operand,
  type Process,
  type Warning,
} from "@wavestep/ir";
import { buildDispatchers } from "./calls.js";
import { Exits } from "./exits.js";
import { FunctionLowering } from "./function.js";
import { readDeclarations } from "./header/declarations.js";
import { withDeclarations } from "./header/design.js";
import { separateThreads } from "./header/threads.js";
import { newProcess, Program } from "./program.js";
import { Scope } from "./scope.js";
import type { TopInterface } from "./top.js";
import { layoutOf, widthOf } from "./types.js";
import type { Unit } from "./unit.js";

/** Links units of LLVM IR, and lowers all that the top can reach. */
export function importLlvm(
  units: readonly Unit[],
  top: TopInterface,
  warn: (warning: Warning) => void = () => undefined,
): Module {
  const program = new Program(units, readDeclarations(units));
  for (const { definitions } of units) {
    const automatic = definitions.get("llvm.global_ctors") ?? definitions.get("llvm.global_dtors");
    demand(
      !automatic,
      "constructor and destructor functions are not supported; call them from the top",
      automatic?.location,
    );
  }
  const exits = new Exits(program);
  const { name, location } = program.processFor(top.definition);
  for (const declaration of program.declarations.values())
    if (declaration.kind === "process") program.processFor(declaration.body);
  for (const [definition, process] of program.functions) {
    new FunctionLowering(new Scope(program, exits, definition.unit, process), definition).run(warn);
    program.initialiseGlobals();
  }
  // The top has no caller but the wrapper, so nothing keeps it out of that.
  program.processFor(top.definition).attributes = undefined;
  buildDispatchers(program);
  const functions = [...program.functions.values(), ...program.dispatchers.values()];
  exits.unwind(functions);
  for (const process of functions) orderBlocks(process);

  const wrapper = wrap(top, program, exits);
  const { signature } = top;
  const plain: Module = {
    form: "behaviour",
    name,
    location,
    signature,
    top: wrapper,
    processes: [wrapper, ...functions],
    storage: program.objects,
  };
  const module = withDeclarations(plain, program, top.definition);
  if (program.declarations.size > 0) separateThreads(module, program, exits);
  checkModule(module);
  return module;
}

/** The process that stands between the design's arguments and C's calling convention. */
function wrap(top: TopInterface, program: Program, exits: Exits): Process {
  const callee = program.processFor(top.definition);
  const scalars = top.parameters.flatMap(({ argument }) => (argument?.kind === "value" ? argument : []));
  const wrapper = newProcess(callee.name, scalars, top.signature.result?.width, callee.location);
  const builder = new Builder(wrapper, entryOf(wrapper));
  let readResult: (() => Operand) | undefined;

  const operands = top.parameters.map(({ parameter: { type, record, alignment }, argument, layout }): Operand => {
    const value = entryOf(wrapper).parameters.find(({ name }) => name === argument?.name);
    if (record) {
      const pointer = builder.address(
        program.addObject(argument?.name ?? "result", layout ?? layoutOf(record.type), alignment, callee.location),
      );
      if (value) builder.poke(pointer, value, alignment);
      else
        readResult = () =>
          builder.resize(builder.peek(pointer, 8 * record.type.size, alignment, "result"), widthOf(record.type));
      return pointer;
    }
    if (value || !argument) return value ?? constant(0, widthOf(type));
    return builder.address(program.addObject(argument.name, present(layout), 16, callee.location, argument.name));
  });
  builder.return(exits.catching(builder, () => builder.call(callee, operands, "result") ?? readResult?.()));
  return wrapper;
}
