import { demand } from "@wavestep/ir";
import type { Item, ModuleSyntax, ProcessSyntax } from "../syntax/tree.js";
import { checkFlow } from "./flow.js";
import type { Module, Process } from "./program.js";
import { Scope } from "./scope.js";

/** A checked system, and the scopes in which more text can be read. */
export interface System {
  readonly root: Module;
  readonly scopes: ReadonlyMap<Module | Process, Scope>;
}

/** Resolves a system's names and checks its types. Its imports must have been expanded. */
export function checkSystem(syntax: ModuleSyntax): System {
  const checker = new Checker();
  const root = checker.declare(syntax);
  for (const scope of checker.scopes) scope.resolveDeclarations();
  for (const finish of checker.signatures) finish();
  for (const scope of checker.scopes) scope.resolveInitialValues();
  for (const finish of checker.bodies) finish();
  return { root, scopes: new Map(checker.scopes.map((scope) => [scope.unit, scope])) };
}

/** Declares everything before it checks anything, since a name may be used above its declaration. */
class Checker {
  readonly scopes: Scope[] = [];
  readonly signatures: (() => void)[] = [];
  readonly bodies: (() => void)[] = [];

  declare(syntax: ModuleSyntax, parent?: Module, outer?: Scope): Module {
    const { name, result, isClosed = false, attributes, location } = syntax;
    const kind = result ? "function" : "module";
    const parts = { variables: [], modules: [], processes: [] };
    const depth = parent ? parent.depth + 1 : 0;
    const module: Module = { kind, name, parent, depth, isClosed, isNamed: false, ...parts, attributes, location };
    const scope = new Scope(module, outer);
    this.scopes.push(scope);
    outer?.declareModule(module);
    for (const item of syntax.items) this.#item(item, module, scope);
    if (result) {
      demand(module.processes.length === 1, `the function ${name} needs exactly one process`, location);
      this.signatures.push(() => {
        module.result = module.processes[0]?.variables.find((it) => it.name === result.text && it.kind === "var");
        demand(
          module.result !== undefined,
          `${result.text} is not a variable of the process of ${name}`,
          result.location,
        );
      });
    }
    return module;
  }

  #item(item: Item, module: Module, scope: Scope): void {
    if (item.kind === "imp") return demand(false, "only a file can import packages", item.packages[0]?.location);
    const isStray = item.kind === "shvar" || (item.kind === "mdl" && !item.result);
    demand(module.kind === "module" || !isStray, "a function has no shared variables and no modules", item.location);
    if (item.kind === "mdl") module.modules.push(this.declare(item, module, scope));
    else if (item.kind === "prc") module.processes.push(this.#process(item, module, scope));
    else scope.declareSection(item);
  }

  #process(syntax: ProcessSyntax, parent: Module, outer: Scope): Process {
    const { name, attributes, location } = syntax;
    demand(
      parent.processes.every((it) => it.name !== name),
      `there is already a process named ${name}`,
      location,
    );
    const depth = parent.depth + 1;
    const process: Process = { kind: "process", name, parent, depth, variables: [], nodes: [], attributes, location };
    const scope = new Scope(process, outer);
    this.scopes.push(scope);
    for (const section of syntax.sections) scope.declareSection(section);
    this.bodies.push(() => (process.nodes = checkFlow(syntax, scope)));
    return process;
  }
}
