import {
  definitionsOf,
  edgesOf,
  flowOf,
  isComputation,
  isWait,
  letsOthersRun,
  LoopForest,
  present,
  sum,
  type Block,
  type Load,
  type Memory,
  type Operand,
  type Operation,
  type Process,
  type Store,
} from "@wavestep/ir";
import { Accesses, isAccess } from "../memory/accesses.js";

interface Node {
  readonly access: Load | Store;
  readonly block: Block;
  readonly weight: number;
  /** The accesses at its base address that always come before it, and that nothing may disturb on the way. */
  readonly earlier: readonly Node[];
  /** The earlier writes with which it makes a write-write case, each with the fields that are read elsewhere in between. */
  readonly partners: ReadonlyMap<Node, readonly Memory[]>;
  /** For a write, the fields that have been read since at other addresses, which may be the same record. */
  readonly readSince: Memory[];
  /** The reads that its data comes from. */
  readonly sources: ReadonlySet<Operation>;
}

/** Which writes at one base address can be merged: those that the thesis calls parallel, or all. */
export type Cases = "parallel" | "all";

/**
 * The compatibility graph of Ellervee 2000, §4.6, with its read-read and write-write cases. Its edges join single
 * accesses, so it falls into one graph for each base address, as §4.7 proposes, and the weights of a cluster follow from
 * it without the overcount of the thesis's update rules.
 */
export class CompatibilityGraph {
  readonly #nodes: Node[] = [];

  constructor(
    processes: readonly Process[],
    groups: ReadonlySet<Memory>,
    weightOf: (block: Block) => number,
    private readonly cases: Cases,
  ) {
    for (const process of processes) this.#collect(process, groups, weightOf);
  }

  /** The accesses that some fields need if they share a word. */
  accessesOf(cluster: readonly Memory[]): number {
    const isOwn = ({ access }: Node): boolean => cluster.includes(access.storage);
    const own = this.#nodes.filter(isOwn);
    const reads = own.filter(({ access, earlier }) => access.opcode === "load" && !earlier.some(isOwn));
    const partnersOf = ({ partners }: Node): Node[] =>
      [...partners].flatMap(([partner, read]) =>
        isOwn(partner) && !read.some((it) => cluster.includes(it)) ? partner : [],
      );
    const writes = own.filter((node) => node.access.opcode === "store" && partnersOf(node).length === 0);
    const partial = writes.filter((write) => {
      const together = own.filter((it) => it === write || (it.block === write.block && partnersOf(it).includes(write)));
      return !cluster.every((memory) => together.some(({ access }) => access.storage === memory));
    });
    // A write of part of a word needs the rest of it (Table 4.1, case II), unless an earlier access has that.
    const extraReads = partial.filter(({ earlier }) => !earlier.some(isOwn));
    return sum([...reads, ...writes, ...extraReads], ({ weight }) => weight);
  }

  /** Follows the accesses that all paths have made. A write at another address may hit the same record, and ends them. */
  #collect(process: Process, groups: ReadonlySet<Memory>, weightOf: (block: Block) => number): void {
    const [forest, accesses] = [new LoopForest(flowOf(process)), new Accesses(process)];
    const [arrivals, definitions] = [new Map<Block, readonly Node[]>(), definitionsOf(process)];
    for (const block of forest.order) {
      let open = forest.headedBy(block) ? [] : (arrivals.get(block) ?? []);
      for (const access of block.operations) {
        if (letsOthersRun(access)) open = open.filter((it) => !accesses.mayTouch(access, it.access));
        if (!isAccess(access) || !groups.has(access.storage)) continue;
        const earlier = open.filter((it) => accesses.haveOneIndex(it.access, access));
        const sources =
          access.opcode === "store" ? readsBehind(present(access.operands[1]), definitions) : new Set<Operation>();
        // Parallel accesses have a common predecessor (§4.5): their block's condition, or a read.
        const isParallel = (it: Node): boolean =>
          it.block === block || [...it.sources].some((read) => sources.has(read));
        const partners = earlier.filter(
          (it) => access.opcode === "store" && it.access.opcode === "store" && (this.cases === "all" || isParallel(it)),
        );
        const between = new Map(partners.map((it) => [it, [...it.readSince]]));
        const node = { access, block, weight: weightOf(block), earlier, partners: between, sources, readSince: [] };
        for (const other of access.opcode === "load" ? open : [])
          if (!earlier.includes(other)) other.readSince.push(access.storage);
        open = [...(access.opcode === "store" ? earlier : open), node];
        this.#nodes.push(node);
      }
      for (const edge of edgesOf(block)) {
        const known = arrivals.get(edge.target) ?? open;
        arrivals.set(edge.target, isWait(edge) ? [] : known.filter((node) => open.includes(node)));
      }
    }
  }
}

function readsBehind(data: Operand, definitions: ReadonlyMap<Operand, Operation>): Set<Operation> {
  const reached = new Set([definitions.get(data)]);
  for (const operation of reached)
    for (const operand of operation && isComputation(operation) ? operation.operands : [])
      reached.add(definitions.get(operand));
  return new Set([...reached].filter((it) => it?.opcode === "load"));
}
