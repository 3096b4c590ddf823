import {
  demand,
  formatVersion,
  isScalarInput,
  JsonInput,
  suggest,
  WavestepError,
  type Argument,
  type Signature,
} from "@wavestep/ir";
import { z } from "zod";
import type { Call } from "./calls.js";

const inputsSchema = z.strictObject({
  version: formatVersion(1),
  description: z.string().optional(),
  calls: z.array(z.record(z.string(), z.unknown())).min(1),
});

/**
 * Reads a file of calls: `{ "version": 1, "calls": [{ "a": 12, "x": [1, "0xff"] }] }`. For a stepped design each is a
 * step, and an input that it leaves out keeps its value.
 */
export function readCalls(file: string, signature: Signature): Call[] {
  const input = JsonInput.read(file);
  const names = givenArguments(signature).map(({ name }) => name);
  const held: Record<string, bigint[]> = {};
  return input.as(inputsSchema, "the inputs").calls.map((fields, index) => {
    const call = input.at("calls").at(index);
    for (const key of Object.keys(fields)) {
      if (!names.includes(key))
        throw new WavestepError(`the top has no argument "${key}"; ${suggest(key, names)}`, call.at(key).location);
    }
    const given = signature.arguments.filter(({ name, kind }) => kind === "value" || Object.hasOwn(fields, name));
    const own = Object.fromEntries(
      given.map((argument) => [argument.name, scalarsOf(call.at(argument.name), argument)]),
    );
    return signature.stepping ? { ...Object.assign(held, own) } : own;
  });
}

/** The arguments that a call or a step can give values to. */
export function givenArguments(signature: Signature): Argument[] {
  return signature.arguments.filter(({ kind }) => kind !== "output" && kind !== "sink");
}

/** Reads one call from a list such as `12,18` or `[1,2,3],0x10`: every argument in order, or only the scalars. */
export function parseCall(list: string, signature: Signature): Call {
  const quoted = list.replace(/"?([^\s,[\]"]+)"?/g, '"$1"');
  let items: unknown;
  try {
    items = JSON.parse(`[${quoted}]`);
  } catch {
    throw new WavestepError(`"${list}" is not a list of arguments such as 12,18 or [1,2,3],4`);
  }
  const inputs = new JsonInput(items).items();
  const all = givenArguments(signature);
  const scalars = all.filter(isScalarInput);
  const wanted = inputs.length === scalars.length ? scalars : all;
  const names = all.map(({ name }) => name).join(", ");
  demand(inputs.length === wanted.length, `the top takes ${wanted.length} arguments (${names}), not ${inputs.length}`);
  return Object.fromEntries(
    wanted.map((argument, index) => [argument.name, scalarsOf(inputs[index] ?? new JsonInput(undefined), argument)]),
  );
}

function scalarsOf(input: JsonInput, argument: Argument): bigint[] {
  const { name, length } = argument;
  demand(input.value !== undefined, `the argument ${name} is missing`, input.location);
  const flatten = (part: JsonInput): bigint[] => {
    if (!Array.isArray(part.value)) return [integerOf(part, argument)];
    const rows = part.items().map(flatten);
    const isRagged = rows.some((row) => row.length !== rows[0]?.length);
    demand(!isRagged, `the rows of ${name} differ in length`, part.location);
    return rows.flat();
  };
  const scalars = flatten(input);
  const advice = argument.kind === "reference" ? `; if it is an array, declare its length, as in ${name}[16]` : "";
  demand(
    scalars.length <= length || argument.kind === "source",
    `${name} has room for ${length}, but ${scalars.length} numbers are given${advice}`,
    input.location,
  );
  return scalars;
}

function integerOf({ value, location }: JsonInput, { name, width }: Argument): bigint {
  demand(!(value instanceof Object), `${name} needs an integer, not an object`, location);
  const [, sign, digits] = /^([-+]?)(\d+|0x[\da-f]+|0b[01]+)$/i.exec(String(value)) ?? [];
  demand(digits !== undefined, `${name} needs an integer, not "${String(value)}"`, location);
  const number = sign === "-" ? -BigInt(digits) : BigInt(digits);
  const fits = BigInt.asUintN(width, number) === number || BigInt.asIntN(width, number) === number;
  demand(fits, `${number} does not fit in the ${width} bits of ${name}`, location);
  return number;
}
