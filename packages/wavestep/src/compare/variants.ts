import { parse } from "node:path";
import { demand } from "@wavestep/ir";
import type { Pass, Registry } from "@wavestep/pass-manager";
import { isGraphScheduler, loopSchedulerRole } from "@wavestep/schedulers";
import { configure, withOption, type PortableSettings } from "../configure.js";
import { parseValue, splitAssignment } from "../option-values.js";
import type { CompareRequest } from "./request.js";

/** One of the rivals of a comparison. */
export interface Variant {
  readonly name: string;
  /** What makes it differ from the others. */
  readonly choices: Pick<PortableSettings, "pipeline" | "scheduler" | "binder">;
  /** As `--option` takes them. Unlike those for every row, each must exist. */
  readonly options: readonly (readonly [path: string, value: unknown])[];
}

const groups = new Map<string, (pass: Pass) => boolean>([
  ["graph", (pass) => pass.role === "scheduler" && isGraphScheduler(pass)],
  ["control-flow", (pass) => pass.role === "scheduler" && !isGraphScheduler(pass)],
  ["loop", ({ role }) => role === loopSchedulerRole],
  ["all", ({ role }) => role === "scheduler"],
]);

const unchanged: Variant = { name: "", choices: {}, options: [] };

export async function variantsOf(request: CompareRequest): Promise<Variant[]> {
  const { settings: { plugins, pipeline, scheduler } = {}, pipelines = [], schedulers = [], binders = [] } = request;
  const { registry } = await configure({ plugins, pipeline: pipelines[0] ?? pipeline });
  const axes = [
    pipelineVariants([...new Set(pipelines)]),
    schedulers.flatMap((name) => membersOf(name, registry)).map((text) => passVariant("scheduler", text)),
    binders.map((text) => passVariant("binder", text)),
  ].filter(({ length }) => length > 0);
  if (axes.length === 0)
    return [{ ...unchanged, name: scheduler ?? (typeof pipeline === "string" ? parse(pipeline).name : "default") }];
  const variants = axes.reduce((all, axis) => all.flatMap((first) => axis.map((second) => combined(first, second))));
  return [...new Map(variants.map((variant) => [variant.name, variant])).values()];
}

export function withOwnOptions(settings: PortableSettings, { options }: Variant): PortableSettings {
  return options.reduce((all, [path, value]) => withOption(all, path, value), settings);
}

/** A group has the plug-ins' schedulers too, but none that can do nothing without an option. */
function membersOf(name: string, { passes }: Registry): string[] {
  const belongs = groups.get(name);
  if (!belongs || passes.some((pass) => pass.name === name)) return [name];
  const standsAlone = (pass: Pass): boolean => pass.name !== "external" && pass.options.safeParse({}).success;
  return passes.filter((pass) => belongs(pass) && standsAlone(pass)).map((pass) => pass.name);
}

/** A file goes by its bare name, unless another has that too. */
function pipelineVariants(pipelines: readonly string[]): Variant[] {
  const names = pipelines.map((pipeline) => parse(pipeline).name);
  return pipelines.map((pipeline) => {
    const { name } = parse(pipeline);
    const isClear = names.indexOf(name) === names.lastIndexOf(name) && name !== "pipeline";
    return { name: isClear ? name : pipeline, choices: { pipeline }, options: [] };
  });
}

function passVariant(role: "scheduler" | "binder", text: string): Variant {
  const [pass = "", ...assignments] = text.split(":");
  const options = assignments.map((assignment): [string, unknown] => {
    const [name, value = ""] = splitAssignment(assignment) ?? [];
    demand(name !== undefined, `in "${text}", each colon must be followed by an option, as in list:priority=mobility`);
    return [role === "binder" && !name.includes(".") ? `${pass}.${name}` : name, parseValue(value)];
  });
  return { name: text, choices: { [role]: pass }, options };
}

function combined(first: Variant, second: Variant): Variant {
  return {
    name: `${first.name} + ${second.name}`,
    choices: { ...first.choices, ...second.choices },
    options: [...first.options, ...second.options],
  };
}
