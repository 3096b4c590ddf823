import { TRUE, type Bdd } from "@wavestep/bdd";
import {
  edgesOf,
  groupBy,
  letsOthersRun,
  Numbering,
  zip,
  type Block,
  type Module,
  type Operand,
  type Operation,
  type Process,
  type Value,
} from "@wavestep/ir";
import { defineAnalysis } from "@wavestep/pass-manager";
import { MultiDirectedGraph } from "graphology";
import { conflictOn, placesOf, type Place } from "./guards/effect-order.js";
import { withinBudget } from "./guards/guards.js";
import { guardOptions, guards, type Control, type ProcessGuards } from "./guards/index.js";

export type CdfgNode =
  | { kind: "operation"; operation: Operation; block: Block }
  | { kind: "parameter"; value: Value; block: Block }
  | { kind: "return"; block: Block }
  | { kind: "guard"; formula: Bdd };

/** A `carried` edge takes a value, or the order of two accesses, into a later iteration. */
export type CdfgEdge = { kind: "data" | "control" | "order" | "carried" };

export interface Cdfg {
  readonly graph: MultiDirectedGraph<CdfgNode, CdfgEdge>;
  /** Undefined past their budget. Then the graph has no control edges, and orders exclusive accesses too. */
  readonly guards: ProcessGuards | undefined;
}

/**
 * The conditional dependency graph (Kountouris and Wolinski 2000, §2). Control edges lead from each atom to the guards
 * that it decides, and from each guard to what runs under it. The paper has no memories or loops.
 */
export const cdfg = defineAnalysis({
  name: "cdfg",
  summary: "The data, control, memory-order and loop-carried dependences of each process.",
  options: guardOptions,
  run(module: Module, options, { analyse }): ReadonlyMap<Process, Cdfg> {
    const places: Place[] = [...module.storage, "console"];
    const build = (control: Control): Cdfg => ({
      graph: new GraphBuilder(control, places).build(),
      guards: control.guards,
    });
    const graphs = [...analyse(guards, module, options)].map(([process, control]): [Process, Cdfg] => [
      process,
      withinBudget(() => build(control)) ?? build({ ...control, guards: undefined }),
    ]);
    return new Map(graphs);
  },
});

class GraphBuilder {
  readonly #graph = new MultiDirectedGraph<CdfgNode, CdfgEdge>();
  /** By the operation, the parameter, the returning block or the formula. */
  readonly #keys = new Numbering<Operation | Operand | Block | Bdd>();

  constructor(
    private readonly control: Control,
    /** All that a call may touch. */
    private readonly places: readonly Place[],
  ) {}

  build(): Cdfg["graph"] {
    const { region } = this.control;
    for (const block of region.blocks) {
      for (const value of block.parameters)
        this.#graph.addNode(this.#keys.of(value), { kind: "parameter", value, block });
      for (const operation of block.operations)
        this.#graph.addNode(this.#keys.of(operation), { kind: "operation", operation, block });
      if (block.terminator.kind === "return") this.#graph.addNode(this.#keys.of(block), { kind: "return", block });
    }
    for (const block of region.blocks) this.#addData(block);
    for (const block of region.blocks) this.#addControl(block);
    this.#addOrder();
    return this.#graph;
  }

  #addData(block: Block): void {
    const { operations, terminator } = block;
    for (const operation of operations)
      for (const operand of operation.operands) this.#flow(operand, operation, "data");
    if (terminator.kind === "return" && terminator.value) this.#flow(terminator.value, block, "data");
    for (const { target, arguments: operands } of edgesOf(block)) {
      const kind = this.control.region.loops?.repeats(block, target) ? "carried" : "data";
      for (const [parameter, operand] of zip(target.parameters, operands)) this.#flow(operand, parameter, kind);
    }
  }

  #addControl(block: Block): void {
    const { guards: known, region } = this.control;
    if (!known) return;
    const guarded = block.terminator.kind === "return" ? [...block.operations, block] : block.operations;
    for (const user of guarded) this.#guard(known.guardOf(block), user, known);
    const entrances = region.entrancesOf(block);
    for (const parameter of entrances.length > 1 ? block.parameters : []) {
      for (const arc of entrances) this.#guard(known.takingOf(arc), parameter, known);
    }
    for (const arc of region.arcsOf(block).filter(({ to }) => !to)) {
      for (const parameter of arc.edge?.target.parameters ?? [])
        this.#guard(known.takingOf(arc), parameter, known, "carried");
    }
  }

  #guard(
    formula: Bdd,
    user: Operation | Value | Block,
    known: ProcessGuards,
    kind: CdfgEdge["kind"] = "control",
  ): void {
    if (formula === TRUE) return;
    const [key, isNew] = this.#graph.mergeNode(this.#keys.of(formula), { kind: "guard", formula });
    for (const variable of isNew ? known.bdd.support(formula) : [])
      this.#flow(known.logic.atomAt(variable), formula, "control");
    this.#graph.addEdgeWithKey(this.#graph.size, key, this.#keys.of(user), { kind });
  }

  /** Accesses keep their order unless they are exclusive. In a loop, each also precedes those of the next iteration. */
  #addOrder(): void {
    const { region, numbers } = this.control;
    const touched = (operation: Operation): readonly Place[] =>
      letsOthersRun(operation)
        ? this.places
        : operation.opcode === "print"
          ? placesOf(operation)
          : numbers.storageOf(operation);
    const accesses = region.blocks.flatMap((block) =>
      block.operations.flatMap((operation) => touched(operation).map((place) => ({ operation, block, place }))),
    );
    const pairs = new Set<string>();
    const link = (from: Operation, to: Operation, kind: CdfgEdge["kind"]): void => {
      const [source, target] = [this.#keys.of(from), this.#keys.of(to)];
      if (pairs.size < pairs.add(`${source} ${target} ${kind}`).size)
        this.#graph.addEdgeWithKey(this.#graph.size, source, target, { kind });
    };
    for (const ofPlace of groupBy(accesses, ({ place }) => place).values()) {
      for (const [index, later] of ofPlace.entries()) {
        for (const earlier of ofPlace.slice(0, index + 1).filter((it) => conflictOn(it.operation, later.operation))) {
          if (earlier !== later && this.#mayBothRun(earlier.block, later.block))
            link(earlier.operation, later.operation, "order");
          if (!region.loops?.sharedBy(earlier.block, later.block)) continue;
          link(later.operation, earlier.operation, "carried");
          if (!this.#mayBothRun(earlier.block, later.block)) link(earlier.operation, later.operation, "carried");
        }
      }
    }
  }

  #mayBothRun(a: Block, b: Block): boolean {
    const { region, guards: known } = this.control;
    if (!known) return true;
    const seenFrom = (other: Block, block: Block): Bdd =>
      region.seenFrom(other, block, known.guardOf(block), known.logic);
    return known.bdd.overlap(seenFrom(b, a), seenFrom(a, b));
  }

  #flow(operand: Operand, user: Operation | Value | Block | Bdd, kind: CdfgEdge["kind"]): void {
    const producer = this.#keys.of(this.control.region.definitionOf(operand) ?? operand);
    if (this.#graph.hasNode(producer))
      this.#graph.addEdgeWithKey(this.#graph.size, producer, this.#keys.of(user), { kind });
  }
}
