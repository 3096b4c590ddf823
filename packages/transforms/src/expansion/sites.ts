import { loops, ranges, type Range } from "@wavestep/analyses";
import {
  groupBy,
  isComputation,
  NameScope,
  rewriteOperations,
  Threads,
  type Block,
  type Builder,
  type Computation,
  type Module,
  type Operand,
  type Operation,
  type Process,
  type UnitLibrary,
} from "@wavestep/ir";
import type { AnalysisContext } from "@wavestep/pass-manager";
import { isPipelined } from "../loops/pipelined.js";

/** An operation that a call could replace, with what is known of its two operands. */
export interface Site {
  readonly operation: Computation;
  readonly process: Process;
  readonly block: Block;
  readonly left: Range;
  readonly right: Range;
}

/**
 * The chosen operations of each thread. Left out are those whose units the user has limited or named, those of a loop that
 * is to be pipelined or a block with a stated distance, and all of a stepped design, which may have no cycle for a call.
 */
export function sitesByThread(
  module: Module,
  library: UnitLibrary,
  { analyse }: AnalysisContext,
  isChosen: (operation: Computation) => boolean,
): Site[][] {
  const isTimed = ({ attributes }: Operation): boolean => attributes?.after !== undefined;
  const sitesOf = (process: Process, block: Block): Site[] =>
    (block.operations.some(isTimed) ? [] : block.operations.filter(isComputation)).flatMap((operation) => {
      const isFree =
        isChosen(operation) && !operation.attributes && library.timing(operation).resource?.limit === Infinity;
      if (!isFree || isPipelined(analyse(loops, process).loopOf(block))) return [];
      const [left, right] = operation.operands.map((it) => analyse(ranges, module).get(process)?.at(it, block));
      return left && right ? { operation, process, block, left, right } : [];
    });
  const processes = module.signature.stepping ? [] : module.processes;
  const [threads, sites] = [new Threads(module), processes.flatMap((it) => it.blocks.flatMap((b) => sitesOf(it, b)))];
  return [...groupBy(sites, ({ process }) => threads.of(process)).values()];
}

export function freeProcessName({ processes }: Module, wanted: string): string {
  const taken = processes.map(({ name }) => name);
  return new NameScope(".", taken).claim(wanted);
}

/** Puts what `build` gives in the place of each site's result. */
export function replaceSites<Own extends Site>(
  sites: readonly Own[],
  build: (site: Own, builder: Builder) => Operand,
): void {
  const byOperation = new Map<Operation, Own>(sites.map((site) => [site.operation, site]));
  for (const process of new Set(sites.map((site) => site.process))) {
    rewriteOperations(process, (operation, builder) => {
      const site = byOperation.get(operation);
      return site ? build(site, builder) : "keep";
    });
  }
}
