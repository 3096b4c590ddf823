import { demand, suggest, sum, type Argument, type Location, type Signature } from "@wavestep/ir";
import {
  enclosingModules,
  expressionsOf,
  isForeign,
  numberIn,
  operandsIf,
  processesWithin,
  type Module,
  type Variable,
} from "./check/program.js";
import { isAggregate, vector, type Type } from "./check/types.js";
import { leavesOf } from "./layout.js";
import { attributeNamed, setting, type Attribute } from "./syntax/tree.js";

/** The attribute that names our convention (§3.6.4), and the version of that. */
export const convention = { name: "wavestep", version: "1" } as const;

export interface Stream {
  readonly channel: bigint;
  /** That of its messages. */
  readonly type: Type;
  readonly argument: Argument;
  readonly location: Location;
}

/** How the outside drives a system. It is all that attributes decide. */
export interface Interface {
  readonly name: string;
  readonly top: Module;
  readonly signature: Signature;
  /** Each port but the result and the clock, with an argument for each of its leaves. */
  readonly ports: ReadonlyMap<Variable, readonly Argument[]>;
  readonly streams: readonly Stream[];
  readonly result: Variable | undefined;
  readonly clock: Variable | undefined;
}

function conventionOf(root: Module): Attribute | undefined {
  const attribute = attributeNamed(root, convention.name);
  const version = setting(attribute, "version");
  const reason = `this file has version ${version ?? "none"} of the convention, and this Wavestep reads version ${convention.version}`;
  demand(!attribute || version === convention.version, reason, attribute?.location);
  return attribute;
}

/** The module that is asked for; or else the system, or its only module if it has no process itself. */
export function topOf(root: Module, asked?: string): Module {
  const within = (module: Module): Module[] => [
    ...module.modules.filter(({ kind }) => kind === "module").flatMap(within),
    module,
  ];
  const [stated, modules] = [conventionOf(root), within(root)];
  const name = asked === undefined || asked === setting(stated, "name") ? setting(stated, "top") : asked;
  if (name !== undefined) {
    const top = modules.find((it) => it.name === name);
    demand(
      top !== undefined,
      `there is no module ${name}; ${suggest(
        name,
        modules.map((it) => it.name),
      )}`,
      root.location,
    );
    return top;
  }
  const [only, another] = root.modules.filter((it) => it.kind === "module" && !it.isNamed && !isForeign(it));
  return root.processes.length === 0 && only && !another ? only : root;
}

/** Throws if a port has a type that hardware cannot have. */
export function interfaceOf(root: Module, asked?: string): Interface {
  const [top, stated] = [topOf(root, asked), conventionOf(root)];
  const variables = enclosingModules(top).flatMap((module) => module.variables);
  const all = variables.filter(({ kind }) => kind === "port");
  const isClock = ({ name, mode, type }: Variable): boolean =>
    !stated && mode === "in" && type.kind === "bool" && /^(ap_clk|clk|clock)$/i.test(name);
  const clock = all.find((port) => attributeNamed(port, "clock")) ?? all.find(isClock);
  const result = clock ? undefined : all.find((port) => attributeNamed(port, "result"));
  demand(!clock || (clock.mode === "in" && clock.type.kind === "bool"), "a clock must be in `bool", clock?.location);
  demand(!result || !isAggregate(result.type), "a result must be a scalar", result?.location);
  const ports = new Map(
    all.filter((it) => it !== clock && it !== result).map((it) => [it, argumentsOf(it, clock !== undefined)]),
  );
  const streams = new Map(variables.flatMap((variable) => streamOf(variable, root).map((it) => [variable, it])));
  const timing = setting(stated, "timing") ?? "fixed";
  demand(timing === "fixed" || timing === "free", `the timing is fixed or free, not ${timing}`, stated?.location);
  const [returned] = result ? leavesOf(result.type, result.location) : [];
  const signature: Signature = {
    arguments: variables.flatMap((it) => ports.get(it) ?? streams.get(it)?.argument ?? []),
    result: returned && { width: returned.width, signed: returned.signed },
    ...(clock && { stepping: { timing, clock: outerName(clock) } }),
  };
  const twin = signature.arguments.find(
    (it, index, others) => others.findIndex(({ name }) => name === it.name) < index,
  );
  const [owner = top] = [...ports].find(([, parts]) => twin && parts.includes(twin)) ?? [];
  demand(!twin, `two ports or streams would both be the argument ${twin?.name}`, owner.location);
  const name = (top.name === setting(stated, "top") && setting(stated, "name")) || top.name;
  return { name, top, signature, ports, streams: [...streams.values()], result, clock };
}

/** `@name` keeps a name that IRSYD cannot spell. */
export function outerName(named: Pick<Variable, "name" | "attributes">): string {
  return attributeNamed(named, "name")?.values[0] ?? named.name;
}

function argumentsOf(port: Variable, isStepped: boolean): Argument[] {
  const { mode, type, location } = port;
  return leavesOf(type, location).map(({ suffix, width, signed, count, isIndexed }) => {
    demand(
      !isStepped || (!isIndexed && mode !== "io"),
      "a port of a clocked module is in or out, and no array",
      location,
    );
    const kinds = isStepped ? (["input", "output"] as const) : (["value", "reference"] as const);
    const kind = isIndexed ? "array" : kinds[mode === "in" ? 0 : 1];
    return { name: outerName(port) + suffix, kind, width, signed, length: count };
  });
}

/** The messages of a channel: those that are received, and then those that are sent. */
export function messagesOn(channel: bigint, root: Module): { type: Type; location: Location }[] {
  const expressions = processesWithin(root).flatMap(({ nodes }) => nodes.flatMap(expressionsOf));
  return (["rcv", "snd"] as const).flatMap((operator) =>
    expressions.flatMap((expression) => {
      const [message, id] = operandsIf(expression, operator);
      return message && numberIn(id) === channel ? [message] : [];
    }),
  );
}

/** A constant with `@source` or `@sink` is the channel of a stream. A value such as "s16" says how the outside reads it. */
function streamOf(variable: Variable, root: Module): Stream[] {
  const kind = (["source", "sink"] as const).find((it) => attributeNamed(variable, it));
  if (!kind) return [];
  const [channel, { location }] = [numberIn(variable.initial), variable];
  demand(
    variable.kind === "const" && channel !== undefined,
    `a ${kind} is a constant that numbers a channel`,
    location,
  );
  const [, sign, digits] = /^([su])([1-9]\d{0,3})$/.exec(attributeNamed(variable, kind)?.values[0] ?? "") ?? [];
  const type = messagesOn(channel, root)[0]?.type ?? vector("usgn", Number(digits ?? 1));
  const leaves = leavesOf(type, location);
  const width = sum(leaves, (leaf) => leaf.width * leaf.count);
  demand(
    Number(digits ?? width) === width,
    `the messages of ${variable.name} have ${width} bits, not ${digits}`,
    location,
  );
  const signed = sign ? sign === "s" : !isAggregate(type) && leaves.some((leaf) => leaf.signed);
  return [{ channel, type, location, argument: { name: outerName(variable), kind, width, signed, length: 1 } }];
}
