import { constant, getOrInsert, groupBy, present, reversePostorder, zip } from "@wavestep/ir";
import type * as ir from "@wavestep/ir";
import {
  flowFrom,
  isForeign,
  numberIn,
  operandsIf,
  portsOf,
  statementsOf,
  staticModulesOf,
  variableIn,
  type Edge,
  type Module,
  type Node,
  type Process,
} from "../check/program.js";
import { foreignNames } from "../execute/foreign.js";
import { hintsOf } from "../hints.js";
import { outerName } from "../interface.js";
import { scalarOf, unsynthesisable } from "../layout.js";
import { Instance } from "./design.js";
import { lowerEvent, raises } from "./events.js";
import { Site } from "./expressions.js";
import { readCell, type Place } from "./places.js";

type NodeOf<Kind> = Extract<Node, { kind: Kind }>;

export function canExit({ nodes }: Process): boolean {
  return nodes.some(({ kind }) => kind === "exit");
}

/** Lowers the nodes that one thread can reach. */
export class Flow {
  readonly #blocks = new Map<Node, ir.Block>();
  readonly #entrances: ReadonlyMap<Node, readonly Edge[]>;
  /** The threads that each split has started, and those that the process has activated. */
  readonly #branches = new Map<Node, ir.Process[]>();
  readonly #activated: ir.Process[] = [];

  constructor(
    private readonly process: Process,
    private readonly site: Site,
    /** Ends the block of an exit node. A thread that is split off has no exit, but a join. */
    private readonly end: (() => void) | { readonly join: Node | undefined },
  ) {
    this.#entrances = groupBy(
      process.nodes.flatMap(({ edges }) => edges),
      ({ target }) => target,
    );
  }

  /** Goes on from the site's block, along this edge or else from the entry. */
  lower(edge?: Edge): void {
    const { builder } = this.site;
    builder.branch([this.#edge(edge ?? { target: present(this.process.nodes[0]) })]);
    // In this order a split comes before its join, and an activation before the exit.
    for (const node of this.process.nodes.toSorted((a, b) => Number(a.kind === "exit") - Number(b.kind === "exit"))) {
      const block = this.#blocks.get(node);
      if (!block) continue;
      [builder.block, builder.location] = [block, node.location];
      this.#node(node);
    }
  }

  #node(node: Node): void {
    const [{ site, end }, { builder }] = [this, this.site];
    if (node.kind === "exit") {
      if (typeof end !== "function") return unsynthesisable("an exit that ends other threads", node.location);
      for (const thread of this.#activated) builder.joinThread(thread);
      return end();
    }
    if (node.kind === "cnd") return this.#branch(node);
    if (node.kind === "join" && typeof end !== "function" && node === end.join) return builder.return();
    if (node.kind === "join") {
      const threads =
        this.#branches.get(present(node.split)) ??
        unsynthesisable("a join of threads from several splits", node.location);
      for (const thread of threads) builder.joinThread(thread);
    }
    if (node.kind === "split") this.#split(node);
    if (node.kind === "act") this.#activate(node);
    for (const statement of statementsOf(node)) {
      const service = raises(statement, site);
      const awaits = ({ event }: Edge): boolean =>
        variableIn(operandsIf(event?.conditions[0], "!")[0]) === statement.target?.variable;
      if (service && this.#entrances.get(node)?.every(awaits)) builder.splitThread(service, []);
      else site.statement(statement);
    }
    builder.branch([this.#edge(present(node.edges[0]))]);
  }

  /** A chain of tests, each of which only the one before leads to, is one branch. */
  #branch(first: NodeOf<"cnd">): void {
    const [{ site }, { builder }, edges]: [Flow, Site, ir.Edge[]] = [this, this.site, []];
    for (let node: Node = first; node.kind === "cnd";) {
      const subject = site.bits(node.subject);
      const isNegated = subject.width === 1 && node.edges.length === 2 && node.edges[0]?.choice === 0n;
      const ordered = isNegated ? node.edges.toReversed() : node.edges;
      for (const edge of ordered.slice(0, -1)) {
        const condition = subject.width === 1 ? subject : builder.computeWith("match", subject, present(edge.choice));
        edges.push({ ...this.#edge(edge), condition });
      }
      const last: Edge = present(ordered.at(-1));
      node = last.target;
      if (node.kind === "cnd" && !last.event && node.attributes.length === 0 && this.#entrances.get(node)?.length === 1)
        continue;
      return builder.branch([...edges, this.#edge(last)]);
    }
  }

  /** An event gets blocks of its own. */
  #edge(edge: Edge): ir.Edge {
    const [{ builder }, node] = [this.site, edge.target];
    const target = getOrInsert(this.#blocks, node, () =>
      Object.assign(builder.addBlock(node.label), { location: node.location, attributes: hintsOf(node, "block") }),
    );
    const attributes = hintsOf(node, "edge");
    if (!edge.event) return { target, arguments: [], attributes };
    const [{ block, location }, start] = [builder, builder.addBlock(`before.${node.label}`)];
    builder.block = start;
    lowerEvent(edge, this.site);
    builder.jump(target);
    [builder.block, builder.location] = [block, location];
    return { target: start, arguments: [], attributes };
  }

  /** The first branch stays in this thread. */
  #split(node: Node): void {
    const { design, instance, builder } = this.site;
    const [join, another] = this.process.nodes.filter((it) => it.kind === "join" && it.split === node);
    if (another) unsynthesisable("a split with several joins", another.location);
    const reach = (edge: Edge): Node[] =>
      reversePostorder({ entry: edge.target, successors: (it) => (it === join ? [] : flowFrom(it).successors(it)) });
    const exit = node.edges.flatMap(reach).find(({ kind }) => kind === "exit");
    if (exit && node.edges.length > 1) unsynthesisable("an exit that ends other threads", exit.location);
    const threads = node.edges.slice(1).map((edge) => {
      const own = design.newProcess(`${this.process.name}.${edge.target.label}`, node.location);
      new Flow(this.process, new Site(design, instance, own.process, own), { join }).lower(edge);
      builder.splitThread(own.process, []);
      return own.process;
    });
    this.#branches.set(node, threads);
  }

  /** An activation that happens just once is an instance. */
  #activate(node: NodeOf<"act">): void {
    const [{ callee, connections, location }, { site }, { design, builder }] = [node, this, this.site];
    const module =
      callee.kind === "module" ? callee.module : unsynthesisable("an activation through a pointer", location);
    if (isForeign(module)) return this.#print(module, node);
    const isRecursive = (it: Instance | undefined): boolean => !!it && (it.unit === module || isRecursive(it.outer));
    if (!this.#isOnce(node) || isRecursive(site.instance) || design.underway.has(module))
      unsynthesisable(`the dynamic activation of ${module.name}`, location);
    const instance = new Instance(module, site.instance.at(module.depth - 1));
    for (const [port, { actual, isCopy }] of zip(portsOf(module), connections)) {
      if (isCopy && design.outside.clock && actual.variable.kind !== "const")
        unsynthesisable("a copied port of a clocked module", actual.location);
      const isShared = !isCopy && actual.variable.kind !== "const";
      const { initial } = actual.variable;
      if (design.clocks.has(actual.variable) && !isCopy) design.clocks.add(port);
      else if (isShared) instance.places.set(port, port.mode === "in" ? site.place(actual) : site.target(actual));
      else {
        const known =
          actual.variable.kind === "const" && initial?.kind === "literal" && actual.path.length === 0
            ? initial
            : undefined;
        const place = design.allocate(port.name, port.type, port.location, known?.value);
        if (!known || !design.outside.clock) site.assign(place, known ?? actual);
        instance.places.set(port, place);
      }
    }
    design.underway.add(module);
    const threads = startModule(module, site.within(instance), canExit(this.process));
    design.underway.delete(module);
    builder.location = location;
    this.#activated.push(...threads);
  }

  /** Whether a node runs exactly once, straight from the entry of a module's process. */
  #isOnce(node: Node): boolean {
    const isClocked = this.site.design.outside.clock !== undefined;
    let current = present(this.process.nodes[0]);
    while (current !== node && current.edges.length === 1) {
      const { target, event } = present(current.edges[0]);
      if ((event && isClocked) || this.#entrances.get(target)?.length !== 1) return false;
      current = target;
    }
    return current === node && this.process.parent?.kind === "module";
  }

  #print(module: Module, { connections, location }: NodeOf<"act">): void {
    const [first, ...rest] = zip(portsOf(module), connections);
    const format = first?.[1].actual.variable;
    const text = format?.kind === "const" && format.initial?.kind === "literal" ? format.initial.value : undefined;
    if (!foreignNames(module).includes("print") || typeof text !== "string")
      return unsynthesisable(`the foreign module ${module.name}`, location);
    const operands = rest.map(([{ type }, { actual }]) => {
      const [width, known] = [
        /gn$/.test(type.kind) ? scalarOf(type, location).width : 64,
        actual.variable.kind === "const" ? numberIn(actual.variable.initial) : undefined,
      ];
      return known === undefined ? this.site.bits(actual, width) : constant(known, width);
    });
    this.site.builder.print(text, operands);
  }
}

/** Gives the place of the function's result. */
export function lowerFunctionBody(module: Module, outer: Site): Place {
  const process = present(module.processes[0]);
  const site = outer.within(new Instance(process, outer.instance));
  const { builder } = site;
  site.declare(process);
  const result = present(site.instance.places.get(present(module.result)));
  const value = (): ir.Operand | undefined =>
    builder.process.resultWidth ? readCell(present(result.cells[0]), builder) : undefined;
  new Flow(process, site, () => builder.return(value())).lower();
  return result;
}

/** A module's processes and those of its static sub-modules, each with the site of its module. */
export function processesToStart(module: Module, site: Site, isEnded: boolean): (readonly [Process, Site])[] {
  if (site.design.outside.clock) {
    for (const variable of module.variables)
      if (variable.kind === "shvar") site.design.placeOf(variable, site.instance, variable.location);
  } else site.declare(module);
  const own = module.processes.filter((process) => !site.design.absorbed.has(process));
  const endless = own.find((process) => !canExit(process));
  if (endless && isEnded)
    unsynthesisable(`the ending of ${endless.name}, which never exits, by another's exit`, endless.location);
  const endsInner = isEnded || (module.processes.length > 0 && module.processes.every(canExit));
  const inner = staticModulesOf(module).flatMap((it) =>
    processesToStart(it, site.within(new Instance(it, site.instance)), endsInner),
  );
  return [...own.map((process) => [process, site] as const), ...inner];
}

/** Lowers a process from the site's block on. */
export function lowerProcess(process: Process, outer: Site, finish: () => void): void {
  const site = outer.within(new Instance(process, outer.instance));
  site.declare(process);
  new Flow(process, site, finish).lower();
}

/** Makes a thread of a process. In a clocked design it runs from power-up, and an exit is a wait that never ends. */
export function startProcess(process: Process, { design, instance, builder }: Site): ir.Process[] {
  const own = design.newProcess(outerName(process), process.location);
  const idle = (): void => {
    own.wait("ended");
    own.branch([{ target: own.block, arguments: [], attributes: { wait: true } }]);
  };
  if (design.outside.clock) design.roots.push(own.process);
  else builder.splitThread(own.process, []);
  lowerProcess(process, new Site(design, instance, own.process, own), design.outside.clock ? idle : () => own.return());
  return design.outside.clock ? [] : [own.process];
}

function startModule(module: Module, site: Site, isEnded: boolean): ir.Process[] {
  return processesToStart(module, site, isEnded).flatMap(([process, home]) => startProcess(process, home));
}
