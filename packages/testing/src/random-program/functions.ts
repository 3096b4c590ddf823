/** Function definitions. Locals come first, so no jump skips an initialiser. */
import { fold, foldVariables } from "./checksum.js";
import { braced, type Context, entryContext, type Lines, type Program, type Variable } from "./context.js";
import {
  arrayType,
  declareVariable,
  defineVariable,
  passingPointerType,
  scalarType,
  variableType,
} from "./declarations.js";
import { callOf } from "./effects.js";
import { expression } from "./expressions.js";
import { block, leave } from "./statements.js";
import { declare, int32, int64, type Type, uint32, uint64 } from "./types.js";

function automatic(program: Program, prefix: string, type: Type): Variable {
  return { name: program.freshName(prefix), type, writable: true, storage: "automatic" };
}

function signature(name: string, result: Type | undefined, parameters: string[]): string {
  const declarator = `${name}(${parameters.join(", ")})`;
  return result ? declare(result, declarator) : `void ${declarator}`;
}

function newLocal(program: Program): Variable {
  const { random } = program;
  if (random.chance(20)) return automatic(program, "p", passingPointerType(program));
  const variable = automatic(program, "v", variableType(program));
  return random.chance(15) ? { ...variable, storage: "static" } : variable;
}

/** Defines some locals, then wraps the statements that `write` makes with them in scope. */
function functionBody(entry: Context, mostLocals: number, write: (context: Context) => Lines): Lines {
  const variables = [...entry.variables];
  const context = { ...entry, variables };
  const definitions = entry.random.several(Math.ceil(mostLocals / 2), mostLocals, () => {
    const local = newLocal(entry.program);
    const definition = defineVariable(context, local);
    variables.push(local);
    return definition;
  });
  const statements = write(context);
  const counters = entry.frame.counters.map((counter) => `int ${counter} = 0;`);
  const hash = `unsigned hash = ${entry.random.integer(1, 1000)};`;
  return [hash, ...definitions, ...counters, ...statements, ...leave(context)];
}

export function defineFormula(program: Program): Lines {
  const { random } = program;
  const parameters = random.several(1, 3, () => automatic(program, "x", scalarType(random)));
  const tables = program.globals.filter(({ writable }) => !writable);
  const value = expression(entryContext(program, [...tables, ...parameters]), 2);
  const name = program.freshName("formula");
  const result = scalarType(random);
  program.formulas.push({ name, parameters: parameters.map(({ type }) => type), result, cost: 1 });
  return braced(`static ${signature(name, result, parameters.map(declareVariable))}`, [`return ${value.text};`]);
}

export function defineProcedure(program: Program, size: number): Lines {
  const { random } = program;
  const parameterType = (): Type =>
    random.choose<Type>([
      [4, () => scalarType(random)],
      [4, () => passingPointerType(program)],
      [1, () => random.tryPick(program.records)],
    ]);
  const parameters = random.several(1, 3, () => automatic(program, "x", parameterType()));
  const returnedType = random.choose<Type>([
    [5, () => scalarType(random)],
    [1, () => random.pick(program.pointers)],
    [1, () => random.tryPick(program.records)],
  ]);
  const result = random.chance(80) ? returnedType : undefined;

  const entry = entryContext(program, [...program.globals, ...parameters], result);
  const body = functionBody(entry, 2, (context) => {
    const epilogue = foldVariables(context.variables.slice(program.globals.length));
    context.frame.cost += epilogue.length;
    return [...block(context, size), ...epilogue];
  });
  const name = program.freshName("procedure");
  program.procedures.push({ name, parameters: parameters.map(({ type }) => type), result, cost: entry.frame.cost });
  return braced(`static ${signature(name, result, parameters.map(declareVariable))}`, body);
}

/** Calls every procedure at least once, between blocks that share `size` statements. */
function topStatements(context: Context, size: number): Lines {
  const { procedures } = context.program;
  const share = (part: number): Lines => block(context, Math.floor((size + part) / (procedures.length + 1)));
  return [
    ...share(0),
    ...procedures.flatMap((procedure, index) => [...callOf(context, procedure), ...share(index + 1)]),
    ...context.frame.outputs.map(({ name }) => `*${name} = hash ^ ${expression(context, 1).text};`),
    ...foldVariables(context.variables),
    fold("residue"),
  ];
}

export function defineTop(program: Program, name: string, size: number): { lines: Lines; inputs: Variable[] } {
  const { random } = program;
  const scalars = random.several(2, 4, () => automatic(program, "arg", scalarType(random)));
  const arrays = random.several<Variable>(0, 2, () => ({
    name: program.freshName("array"),
    type: arrayType(random),
    writable: random.chance(60),
    storage: "port",
  }));
  const inputs = [...scalars, ...arrays];
  const outputs = random.several(0, 2, () => automatic(program, "result", scalarType(random)));
  const result = random.pick([int32, uint32, int64, uint64]);

  const entry = entryContext(program, [...program.globals, ...inputs], result);
  const withOutputs = { ...entry, frame: { ...entry.frame, outputs } };
  const body = functionBody(withOutputs, 5, (context) => topStatements(context, size));
  const parameters = [...inputs.map(declareVariable), ...outputs.map((out) => declare(out.type, `*${out.name}`))];
  return { lines: braced(signature(name, result, parameters), body), inputs };
}
