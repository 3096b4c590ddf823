import {
  demand,
  limits,
  NameScope,
  present,
  suggest,
  Tokens,
  WavestepError,
  startOfFile,
  type Location,
} from "@wavestep/ir";
import type { Graph, GraphEdge, GraphNode } from "./graph.js";

const tokenPattern = /\/\/[^\n]*|(@?"[^"\\\n]*(?:\\.[^"\\\n]*)*"|[@%#]?[\w$.-]+(?:#\d+)?|::|\S)/g;
const problems = ["Problem", "CyclicProblem", "SharedOperatorsProblem", "ModuloProblem"];

/** The properties that are one whole number, such as `latency<2>`. */
type Properties = Readonly<Record<string, number | undefined>>;

interface Reference {
  readonly path: string;
  readonly location: Location;
}

interface SspOperation {
  readonly value: string | undefined;
  readonly symbol: string | undefined;
  readonly type: Reference | undefined;
  readonly sources: readonly (Reference & { readonly distance: number | undefined })[];
  readonly resources: readonly Reference[];
  readonly location: Location;
}

interface Instance {
  readonly name: string | undefined;
  readonly problem: string;
  /** Its own operator types and resource types. */
  readonly types: Types;
  readonly operations: SspOperation[];
  readonly location: Location;
}

type Types = Record<"operator_type" | "resource_type", Map<string, Properties>>;

/**
 * Reads the static scheduling problems of CIRCT, with limits either on operator types or on resource types. A solution
 * that the text has is ignored. `wanted` names the instance, if there are several.
 */
export function graphFromSsp(text: string, file: string, wanted?: string): Graph {
  const parser = new SspParser(file, text, tokenPattern);
  const instances = parser.instances();
  const names = instances.map(({ name }, index) => name ?? `${index + 1}`);
  demand(instances.length > 0, "this file has no ssp.instance", startOfFile(file));
  demand(
    wanted !== undefined || instances.length === 1,
    `choose an instance with --block from ${names.join(", ")}`,
    startOfFile(file),
  );
  const instance = instances[wanted === undefined ? 0 : names.indexOf(wanted)];
  demand(
    instance !== undefined,
    `there is no instance "${wanted}"; ${suggest(wanted ?? "", names)}`,
    startOfFile(file),
  );
  demand(
    problems.includes(instance.problem),
    `a ${instance.problem} cannot be read; only ${problems.join(", ")} can`,
    instance.location,
  );
  return { name: wanted ?? instance.name, ...graphOf(instance, parser.shared) };
}

function graphOf({ problem, types, operations }: Instance, shared: Types): Graph {
  const lookUp = (kind: keyof Types, { path, location }: Reference): Properties => {
    const found = types[kind].get(path) ?? shared[kind].get(path);
    if (found) return found;
    throw new WavestepError(
      `there is no ${kind} @${path}; ${suggest(path, [...types[kind].keys(), ...shared[kind].keys()])}`,
      location,
    );
  };
  const scope = new NameScope(
    ".",
    operations.flatMap(({ symbol }) => symbol ?? []),
  );
  const [names, units]: [Map<string, string>, Record<string, number>] = [new Map(), {}];
  const hasLimits = problem === "SharedOperatorsProblem" || problem === "ModuloProblem";

  const nodes = operations.map(({ value, symbol, type, resources: [resource, second], location }, index): GraphNode => {
    const name = symbol ?? scope.claim(value?.replace(/^%(?=\d)/, "op").replace("%", "") ?? `op${index}`);
    for (const key of [value, symbol && `@${symbol}`]) if (key) names.set(key, name);
    const own = type && lookUp("operator_type", type);
    demand(type !== undefined && own?.latency !== undefined, `${name} needs an operator type with a latency`, location);
    demand(!second, `${name} uses several resources, and only one is supported`, location);
    const { limit, ii: interval = 1 } = resource ? lookUp("resource_type", resource) : own;
    const unit = hasLimits && limit ? (resource ?? type).path : undefined;
    if (unit && limit) units[unit] = limit;
    return {
      name,
      operation: type.path,
      unit,
      latency: own.latency,
      interval: Math.max(1, interval),
      duration: Math.max(own.latency, unit ? interval : 0),
      location,
    };
  });
  const edges = operations.flatMap(({ sources }, index) =>
    sources.map(({ path, distance, location }): GraphEdge => {
      const from = names.get(path.replace(/#\d+$/, ""));
      demand(from !== undefined, `there is no operation ${path}`, location);
      return { from, to: present(nodes[index]).name, distance, location };
    }),
  );
  return { isLoop: problem === "CyclicProblem" || problem === "ModuloProblem", units, nodes, edges };
}

class SspParser extends Tokens {
  /** Those of the libraries outside any instance, by their full paths. */
  readonly shared: Types = { operator_type: new Map(), resource_type: new Map() };

  instances(prefix = ""): Instance[] {
    const instances: Instance[] = [];
    while (this.peek() !== "" && this.peek() !== "}") {
      const { location } = this;
      const keyword = this.take(
        /^(ssp\.(instance|library|resource)|(builtin\.)?module)$/,
        "an ssp.instance, a library or a module",
      );
      const name = /^[@"]/.test(this.peek()) ? this.#symbol() : undefined;
      const inner = name === undefined ? prefix : `${prefix}${name}::`;
      if (keyword === "ssp.instance") instances.push(this.#instance(name, location));
      else if (keyword.startsWith("ssp.")) this.#types(this.shared, [inner]);
      else instances.push(...this.#region(() => this.nested(() => this.instances(inner))).flat());
    }
    return instances;
  }

  #instance(name: string | undefined, location: Location): Instance {
    this.expect("of");
    const problem = this.take(/^"/, "the problem's name in quotes").slice(1, -1);
    const instance: Instance = {
      name,
      problem,
      types: { operator_type: new Map(), resource_type: new Map() },
      operations: [],
      location,
    };
    this.#properties();
    this.#region(() => {
      const keyword = this.take(/^(ssp\.)?(library|resource|graph)$/, "a library, a resource or a graph");
      const prefixes = this.peek().startsWith("@") ? ["", `${this.#symbol()}::`] : [""];
      if (keyword.endsWith("graph")) this.#region(() => instance.operations.push(this.#operation()));
      else this.#types(instance.types, prefixes);
    });
    return instance;
  }

  #types(types: Types, prefixes: readonly string[]): void {
    this.#region(() => {
      const isOperator = this.take(
        /^(ssp\.)?(operator|resource)_type$/,
        "an operator_type or a resource_type",
      ).includes("operator");
      const [name, properties] = [this.#symbol(), this.#properties()];
      for (const prefix of prefixes)
        types[isOperator ? "operator_type" : "resource_type"].set(prefix + name, properties);
    });
  }

  #operation(): SspOperation {
    const { location } = this;
    const value = this.peek().startsWith("%") ? this.next() : undefined;
    if (value && this.accept(":")) this.natural();
    if (value) this.expect("=");
    this.take(/^(ssp\.)?operation$/, "an operation");
    const [type] = this.bracketed("<", ">", () => this.#reference());
    const symbol = this.peek().startsWith("@") ? this.#symbol() : undefined;
    const sources = this.bracketed("(", ")", () => ({
      location: this.location,
      path: this.peek().startsWith("%") ? this.next() : `@${this.#symbol()}`,
      distance: this.#properties().dist,
    }));
    const resources = this.accept("uses") ? this.bracketed("[", "]", () => this.#reference()) : [];
    this.#properties();
    if (this.accept("{")) this.#skipTo("}");
    return { value, symbol, type, sources, resources, location };
  }

  #region<T>(item: () => T): T[] {
    const items: T[] = [];
    for (this.expect("{"); !this.accept("}");) items.push(this.peek() === "" ? this.unexpected('"}"') : item());
    return items;
  }

  #reference(): Reference {
    const [{ location }, parts] = [this, [this.#symbol()]];
    while (this.accept("::")) parts.push(this.#symbol());
    return { path: parts.join("::"), location };
  }

  #symbol(): string {
    const text = this.take(/^[@"]./, "a symbol").replace(/^@/, "");
    return text.startsWith('"') ? text.slice(1, -1).replace(/\\(["\\])/g, "$1") : text;
  }

  #properties(): Properties {
    const property = (): [string, number | undefined] => {
      const name = this.take(/^#?[a-z]/i, "a property").replace(/^#ssp\./, "");
      this.expect("<");
      if (!["latency", "limit", "ii", "dist"].includes(name)) return [name, void this.#skipTo(">")];
      const number = this.natural();
      const most = name === "latency" || name === "ii" ? limits.latency : limits.states;
      if (number > most) this.fail(`a ${name} may be at most ${most}`);
      this.expect(">");
      return [name, number];
    };
    return this.peek() === "[" ? Object.fromEntries(this.bracketed("[", "]", property)) : {};
  }

  #skipTo(end: string): void {
    while (this.next() !== end);
  }
}
