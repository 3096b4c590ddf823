import { existsSync, readdirSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { fileURLToPath } from "node:url";
import { demand, suggest, WavestepError, type Location } from "../diagnostics.js";
import { JsonInput } from "../input/json.js";
import { limits } from "../limits.js";
import { targetFileSchema, targetSchema, type Target } from "./schema.js";

const builtInFolder = fileURLToPath(new URL("../../targets", import.meta.url));

const timingFields = ["clock", "overhead", "glueDelay", "memory", "chaining"];
const timingPlaces = new WeakMap<Target, Location | undefined>();

/** Where a file last set the clock of a target, or what must fit in it. */
export function placeOfTiming(target: Target): Location | undefined {
  return timingPlaces.get(target);
}

function builtInNames(): string[] {
  return readdirSync(builtInFolder).map((file) => file.replace(/\.json$/, ""));
}

/**
 * Loads a target from a built-in name, a file, or an object that extends one of those. Files are relative to the
 * file that names them.
 */
export function loadTarget(description: string | object = "xc7"): Target {
  return frozen(resolve(description instanceof JsonInput ? description : new JsonInput(description), 0));
}

function resolve(input: JsonInput, depth: number): Target {
  if (depth > limits.nesting) throw new WavestepError("this target extends itself", input.location);
  if (typeof input.value !== "string") {
    const base = input.as(targetFileSchema, "the target").extends ?? "xc7";
    return overlay(resolve(input.at("extends").with(base), depth + 1), input);
  }

  const name = input.value;
  if (builtInNames().includes(name))
    return JsonInput.read(join(builtInFolder, `${name}.json`)).as(targetSchema, "the target");
  const file = isAbsolute(name) || !input.location ? name : join(dirname(input.location.file), name);
  if (!existsSync(file)) {
    throw new WavestepError(
      `"${name}" is neither a file nor a built-in target; ${suggest(name, builtInNames())}`,
      input.location,
    );
  }
  const contents = JsonInput.read(file);
  contents.as(targetFileSchema.required({ version: true }), "the target");
  return resolve(contents, depth + 1);
}

/** A target with some of its fields changed, such as `{ clock: 5, units: { mul: 1 } }`. */
export function adjustTarget(base: Target, changes: object): Target {
  return frozen(overlay(base, new JsonInput(changes)));
}

/** The checkers judge by the target, so no pass may change it. */
function frozen<T>(value: T): T {
  if (value instanceof Object) Object.values(Object.freeze(value)).forEach(frozen);
  return value;
}

function overlay(base: Target, input: JsonInput): Target {
  const changes = input.as(targetFileSchema, "the target");
  const kinds: Record<string, object> = { ...base.kinds };
  for (const [name, kind] of Object.entries(changes.kinds ?? {})) kinds[name] = { ...kinds[name], ...kind };
  const given = Object.entries(changes).filter(([key, value]) => key in targetSchema.shape && value !== undefined);
  const merged = {
    ...base,
    ...Object.fromEntries(given),
    kinds,
    combinations: { ...base.combinations, ...changes.combinations },
    memory: { ...base.memory, ...changes.memory },
    units: { ...base.units, ...changes.units },
    estimates: { ...base.estimates, ...changes.estimates },
    ...(changes.layout && { layout: { ...base.layout, ...changes.layout } }),
    ...(changes.wire && { wire: { ...base.wire, ...changes.wire } }),
  };
  const target = input.with(merged).as(targetSchema, "the target");
  const retiming = timingFields.map((key) => input.at(key)).find(({ value }) => value !== undefined);
  timingPlaces.set(target, retiming ? retiming.location : placeOfTiming(base));
  if (target.wire && !target.layout) {
    throw new WavestepError('"wire" needs "layout", which gives the wires their lengths', input.at("wire").location);
  }

  for (const [name, { kinds: parts }] of Object.entries(target.combinations)) {
    const [stranger, { location }] = [
      parts.find((kind) => !Object.hasOwn(kinds, kind)),
      input.at("combinations").at(name),
    ];
    demand(!Object.hasOwn(kinds, name) && name !== "alu", `"${name}" is both a kind and a combination`, location);
    demand(!stranger, `there is no unit kind "${stranger}"; ${suggest(`${stranger}`, Object.keys(kinds))}`, location);
  }
  const known = [...Object.keys(target.kinds), "alu"];
  const unknown = Object.keys(target.units).find((name) => !known.includes(name));
  if (unknown === undefined) return target;
  throw new WavestepError(
    `there is no unit kind "${unknown}"; ${suggest(unknown, known)}`,
    input.at("units").at(unknown).location,
  );
}
