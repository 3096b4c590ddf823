import {
  conditionOf,
  copyOperation,
  definitionsOf,
  DominatorTree,
  edgesOf,
  flowOf,
  isComputation,
  isConstant,
  newValue,
  present,
  valuesOf,
  type Block,
  type Edge,
  type Operand,
  type Operation,
  type Process,
  type Store,
} from "@wavestep/ir";
import { interpose } from "../joins.js";
import type { Overwriting } from "./overwriting.js";

/** One way into a join. */
interface Way {
  readonly edge: Edge;
  /** The block that it comes from, and before that those that are the only way there. */
  readonly trail: readonly Block[];
  /** The values that the trail's branches have found equal to constants. */
  readonly known: ReadonlyMap<Operand, bigint>;
}

/** At one join, so many stores are tried. */
const mostModels = 64;

interface Site {
  readonly way: Way;
  readonly block: Block;
  readonly store: Operation;
}

/** Where several ways into a block last store to one word, one store where they meet takes the place of them all. */
export class StoreMerging {
  readonly #tree: DominatorTree<Block>;
  readonly #definitions: ReadonlyMap<Operand, Operation>;
  readonly #homes: ReadonlyMap<Operand, Block>;

  constructor(
    private readonly process: Process,
    private readonly overwriting: Overwriting,
  ) {
    this.#tree = new DominatorTree(flowOf(process));
    this.#definitions = definitionsOf(process);
    this.#homes = new Map(process.blocks.flatMap((block) => valuesOf(block).map((it) => [it, block])));
  }

  run(): boolean {
    const { forest } = this.overwriting;
    const joins = forest.order.filter((block) => !forest.headedBy(block) && this.#sourcesOf(block).length > 1);
    return joins.filter((join) => this.#mergeAt(join)).length > 0;
  }

  #mergeAt(join: Block): boolean {
    const { overwriting } = this;
    const ways = [...new Set(this.#sourcesOf(join))].flatMap((from) =>
      edgesOf(from).flatMap((edge) => (edge.target === join ? this.#wayOf(edge, from) : [])),
    );
    const candidates = new Set(ways.flatMap(({ trail }) => trail.flatMap(({ operations }) => operations.toReversed())));
    const models = [...candidates].filter((it) => it.opcode === "store").filter((it) => overwriting.mayGo(it));
    let changed = false;
    for (const model of models.slice(0, mostModels)) {
      const sites = ways.flatMap((way) => this.#lastStore(way, model) ?? []);
      const ends = new Set(sites.map(({ way }) => way.edge));
      const isLast = ({ block, store }: Site): boolean =>
        overwriting.isOverwritten(block, block.operations.indexOf(store), ends);
      if (new Set(sites.map(({ store }) => store)).size < 2 || !sites.every(isLast)) continue;
      this.#sink(model, sites, sites.length === ways.length ? join : interpose(this.process, [...ends]));
      changed = true;
      // A new block changes the ways into this one.
      if (sites.length < ways.length) break;
    }
    return changed;
  }

  #sink(model: Store, sites: readonly Site[], join: Block): void {
    const ways = sites.map(({ way }) => way);
    const passed = (position: number, name: string): Operand => {
      const operands = sites.map(({ store }) => present(store.operands[position]));
      const parameter = newValue(name, present(operands[0]).width);
      ways.forEach(({ edge }, index) => (edge.arguments = [...edge.arguments, present(operands[index])]));
      join.parameters = [...join.parameters, parameter];
      return parameter;
    };
    const copies: Operation[] = [];
    const fork = ways.map(({ trail }) => present(trail[0])).reduce((a, b) => this.#tree.commonDominator(a, b));
    const index = this.#recomputed(present(model.operands[0]), fork, copies);
    const operands = [index ?? passed(0, "index"), passed(1, `${model.storage.name}.word`)];
    join.operations = [...(index ? copies : []), { ...model, operands, isConditional: false }, ...join.operations];
    for (const { block, store } of sites) block.operations = block.operations.filter((it) => it !== store);
  }

  /** An index that is computed again in the join stays affine, which a parameter would not. */
  #recomputed(operand: Operand, fork: Block, copies: Operation[], depth = 4): Operand | undefined {
    const [home, operation] = [this.#homes.get(operand), this.#definitions.get(operand)];
    if (isConstant(operand) || (home && this.#tree.dominates(home, fork))) return operand;
    if (!operation || !isComputation(operation) || depth === 0) return undefined;
    const operands = operation.operands.map((it) => this.#recomputed(it, fork, copies, depth - 1));
    if (!operands.every((it) => it !== undefined)) return undefined;
    copies.push(copyOperation(operation, operands, ({ name, width }) => newValue(name, width)));
    return copies.at(-1)?.result;
  }

  #sourcesOf(block: Block): readonly Block[] {
    return present(this.#tree.predecessors.get(block));
  }

  #wayOf(edge: Edge, from: Block): Way {
    const [trail, known] = [[from], new Map<Operand, bigint>()];
    for (const last of trail) {
      const [only, another] = this.#sourcesOf(last);
      if (!only || another || trail.length >= 8) break;
      trail.push(only);
      const [{ condition, target } = {}] = edgesOf(only);
      const { opcode, operands: [value, number] = [] } = (condition && this.#definitions.get(condition)) ?? {};
      if (opcode === (target === last ? "eq" : "ne") && value && number && isConstant(number))
        known.set(value, number.bits);
    }
    return { edge, trail, known };
  }

  /** The last thing on a way that may touch a store's word, if that is a store to just that word. */
  #lastStore(way: Way, model: Store): Site | undefined {
    const { accesses } = this.overwriting;
    for (const block of way.trail) {
      const store = block.operations.findLast((it) => accesses.mayTouch(it, model));
      if (!store) continue;
      const isAlike =
        this.overwriting.mayGo(store) && !conditionOf(store) && accesses.haveOneIndex(store, model, way.known);
      return isAlike ? { way, block, store } : undefined;
    }
    return undefined;
  }
}
