import { getOrInsert, groupBy, present, reversePostorder } from "@wavestep/ir";
import type * as ir from "@wavestep/ir";
import {
  flowFrom,
  operandsIf,
  statementsOf,
  variableIn,
  type Edge,
  type Node,
  type Process,
} from "../check/program.js";
import { hintsOf } from "../hints.js";
import { unsynthesisable } from "../layout.js";
import { lowerEvent, raises } from "./events.js";
import type { Site } from "./expressions.js";
import { activate, canExit } from "./modules.js";

type NodeOf<Kind> = Extract<Node, { kind: Kind }>;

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
    const first = edge ?? { target: present(this.process.nodes[0]) };
    builder.branch([this.#edge(first)]);
    // In this order a split comes before its join, and an activation before the exit.
    for (const node of reversePostorder(flowFrom(first.target)).toSorted(
      (a, b) => Number(a.kind === "exit") - Number(b.kind === "exit"),
    )) {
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
    if (node.kind === "act") this.#activated.push(...activate(node, site, this.#isOnce(node), canExit(this.process)));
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
    this.#refuseFallingEdge(edge);
    const [{ block, location }, start] = [builder, builder.addBlock(`before.${node.label}`)];
    builder.block = start;
    lowerEvent(edge, this.site);
    builder.jump(target);
    [builder.block, builder.location] = [block, location];
    return { target: start, arguments: [], attributes };
  }

  /** A wait for a low clock only leads up to one for a high clock. */
  #refuseFallingEdge({ event }: Edge): void {
    const { clocks } = this.site.design;
    if (!event || !clocks.has(variableIn(operandsIf(event.conditions[0], "!")[0]))) return;
    const terms = this.process.nodes.flatMap(({ edges }) => edges.flatMap((edge) => edge.event?.conditions ?? []));
    if (!terms.some((term) => clocks.has(variableIn(term))))
      unsynthesisable("a process on the falling edge", event.location);
  }

  /** The first branch stays in this thread. */
  #split(node: Node): void {
    const { design, builder } = this.site;
    const [join, another] = this.process.nodes.filter((it) => it.kind === "join" && it.split === node);
    if (another) unsynthesisable("a split with several joins", another.location);
    const reach = (edge: Edge): Node[] =>
      reversePostorder({ entry: edge.target, successors: (it) => (it === join ? [] : flowFrom(it).successors(it)) });
    const exit = node.edges.flatMap(reach).find(({ kind }) => kind === "exit");
    if (exit && node.edges.length > 1) unsynthesisable("an exit that ends other threads", exit.location);
    if (node.edges.flatMap(reach).includes(node))
      unsynthesisable("a split that runs again before its join", node.location);
    const threads = node.edges.slice(1).map((edge) => {
      const own = design.newProcess(`${this.process.name}.${edge.target.label}`, node.location);
      new Flow(this.process, this.site.building(own), { join }).lower(edge);
      builder.splitThread(own.process, []);
      return own.process;
    });
    this.#branches.set(node, threads);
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
}
