import {
  demand,
  formatLocation,
  groupBy,
  limits,
  startOfFile,
  suggest,
  WavestepError,
  type Location,
} from "@wavestep/ir";
import { standard, standardLibraries } from "../library/packages.js";
import { staticWiring, type Context } from "../lowering/context.js";
import { declareAll, leniently } from "../lowering/declarations.js";
import { Flow } from "../lowering/flow.js";
import { Scope } from "../lowering/scope.js";
import type { Architecture, Concurrent, DesignUnit, Entity, EntityName, Region } from "../syntax/tree.js";

/** The design units of all the files. A package is analysed when it is first used, so their order does not matter. */
export class Library {
  readonly root = new Scope();
  readonly #units: Map<string, DesignUnit[]>;
  readonly #packages = new Map<string, Scope>();
  #steps = 0;

  constructor(
    private readonly units: readonly DesignUnit[],
    readonly warn: Context["warn"],
  ) {
    this.#units = groupBy(
      units,
      (unit) => `${unit.kind} ${unit.name}${unit.kind === "architecture" ? ` of ${unit.entity}` : ""}`,
    );
    this.root.use(standard, "all");
    this.root.declare("work", { kind: "library", open: (name, location) => this.#package(name, location) });
    for (const [library, packages] of standardLibraries) {
      const open = (name: string, location: Location): Scope => {
        const scope = packages.get(name);
        demand(scope !== undefined, `${library}.${name} is not built in; ${suggest(name, packages.keys())}`, location);
        return scope;
      };
      this.root.declare(library, { kind: "library", open });
    }
  }

  readonly spend = (location: Location): void => {
    if (++this.#steps <= limits.elaborationSteps) return;
    const reason = `loops, calls and instances unfold here to more than the limit of ${limits.elaborationSteps} steps`;
    throw new WavestepError(reason, location);
  };

  /** For what is evaluated before the design runs. */
  staticContext(scope: Scope, location: Location): Context {
    const flow = new Flow("elaboration", location);
    return { scope, flow, wiring: staticWiring(flow), warn: this.warn, spend: this.spend, depth: 0 };
  }

  /** The entity of this name, or the only one that no other instantiates. */
  top(given: string | undefined, file: string): EntityName {
    const names = [...new Set(this.units.flatMap(({ kind, name }) => (kind === "entity" ? name : [])))].sort();
    if (given !== undefined) {
      const [, entity = given, architecture] = /^(.*?)(?:\((.*)\))?$/.exec(given.toLowerCase()) ?? [];
      demand(names.includes(entity), `there is no entity ${given}; ${suggest(entity, names)}`, startOfFile(file));
      return { entity, architecture };
    }
    const used = new Set(
      this.units.flatMap((unit) =>
        unit.kind === "architecture" ? instantiatedIn(unit).filter((name) => name !== unit.entity) : [],
      ),
    );
    const [entity, ...others] = names.filter((name) => !used.has(name));
    demand(entity !== undefined, "the files given have no entity that could be the top", startOfFile(file));
    demand(
      others.length === 0,
      `any of ${[entity, ...others].join(", ")} could be the top; choose one with --top`,
      startOfFile(file),
    );
    return { entity };
  }

  design({ entity: name, architecture: wanted }: EntityName, location: Location): [Entity, Architecture] {
    const entity = this.#only(`entity ${name}`);
    demand(
      entity?.kind === "entity",
      `the entity ${name} is in none of the files given; add the file that has it`,
      location,
    );
    const all = this.units
      .filter((unit) => unit.kind === "architecture")
      .filter((it) => it.entity === name && it.name === (wanted ?? it.name));
    const last = all.at(-1);
    demand(
      last !== undefined,
      `${wanted ? `the architecture ${wanted}` : "an architecture"} of ${name} is in none of the files given; add the file that has it`,
      location,
    );
    const choices = all
      .map((it) => `${name}(${it.name})`)
      .sort()
      .join(", ");
    demand(
      all.every((it) => it.location.file === last.location.file),
      `${name} has architectures in several files; give only one, or name one of ${choices}`,
      location,
    );
    return [entity, last];
  }

  #only(key: string): DesignUnit | undefined {
    const [first, second] = this.#units.get(key) ?? [];
    if (first && second)
      throw new WavestepError(`the ${key} is also declared at ${formatLocation(first.location)}`, second.location);
    return first;
  }

  #package(name: string, location: Location): Scope {
    const known = this.#packages.get(name);
    if (known) return known;
    const [head, body] = [this.#only(`package ${name}`), this.#only(`package body ${name}`)];
    demand(
      head !== undefined,
      `the package ${name} is in none of the files given; add the file that has "package ${name} is" to the command`,
      location,
    );
    const context = this.staticContext(new Scope(this.root), head.location);
    const units = body ? [head, body] : [head];
    declareAll(
      context,
      units.flatMap((unit) => unit.context),
    );
    const scope = new Scope(context.scope);
    this.#packages.set(name, scope);
    // A constant in the head may call a function whose body comes later.
    const declarations = units
      .flatMap((unit) => unit.declarations)
      .sort((a, b) => Number(b.kind === "subprogram") - Number(a.kind === "subprogram"));
    for (const declaration of declarations) {
      const declare = (): void => void declareAll(this.staticContext(scope, head.location), [declaration]);
      if ("name" in declaration) leniently(scope, declaration.name, declare);
      else declare();
    }
    return scope;
  }
}

function instantiatedIn({ declarations, statements }: Region): string[] {
  const namesIn = (statement: Concurrent): string[] => {
    if (statement.kind === "generate") return statement.arms.flatMap(({ body }) => instantiatedIn(body));
    return statement.kind === "process"
      ? []
      : [typeof statement.unit === "string" ? statement.unit : statement.unit.entity];
  };
  return [...declarations.flatMap((it) => (it.kind === "binding" ? it.entity : [])), ...statements.flatMap(namesIn)];
}
