import {
  Builder,
  conditionOf,
  edgesOf,
  flowOf,
  hasSideEffect,
  isConstant,
  isWait,
  LoopForest,
  newValue,
  orderBlocks,
  present,
  replaceUses,
  sameOperand,
  type Block,
  type Edge,
  type Load,
  type Memory,
  type Operand,
  type Process,
  type Store,
} from "@wavestep/ir";
import { defineTransform } from "@wavestep/pass-manager";
import { Accesses, asLoaded, isAccess } from "./accesses.js";

/**
 * Follows what is known of the memories' words through each process (Gajski et al. 1992, §5.7.1). Where paths that know
 * one word join, it becomes a parameter. Nothing is known across a wait, or from one iteration of a loop to the next.
 */
export const loadForwarding = defineTransform({
  name: "load-forwarding",
  summary: "Removes loads of words that are already known, and stores of what a word already holds.",
  run: (module) => module.processes.filter((process) => forwardLoads(process)).length > 0,
});

/** So many words are remembered at a time, which keeps the work linear. */
const mostKnown = 128;

interface Word {
  /** An access of it. */
  readonly access: Load | Store;
  /** Whether it may have been stored, and so may lie past the end. */
  readonly isStored: boolean;
  /** Undefined at a join, until it is asked for. */
  contents?: Operand;
  readonly merge?: () => Operand;
}

const contentsOf = (word: Word): Operand => (word.contents ??= present(word.merge)());

export function forwardLoads(process: Process, isChosen: (memory: Memory) => boolean = () => true): boolean {
  let changed = orderBlocks(process);
  const [forest, accesses] = [new LoopForest(flowOf(process)), new Accesses(process)];
  const arrivals = new Map<Block, { edge: Edge; words: readonly Word[] }[]>();
  const replacements = new Map<Operand, Operand>();
  const resolve = (operand: Operand): Operand => replacements.get(operand) ?? operand;

  const knownOnEntry = (block: Block): Word[] => {
    const [ways, loop] = [arrivals.get(block) ?? [], forest.headedBy(block)];
    if (!loop) return joined(block, ways, accesses);
    const [only, another] = ways;
    if (!only || another || loop.headers.length > 1 || [...loop.nodes].flatMap(edgesOf).some(isWait)) return [];
    const effects = [...loop.nodes].flatMap(({ operations }) => operations.filter(hasSideEffect));
    return only.words.filter(({ access }) => !effects.some((effect) => accesses.mayChange(effect, access)));
  };

  for (const block of forest.order) {
    let words = knownOnEntry(block);
    const builder = new Builder(process, block);
    for (const operation of block.operations.splice(0)) {
      const access =
        isAccess(operation) && isChosen(operation.storage) && !operation.attributes ? operation : undefined;
      const word = access && words.findLast((it) => accesses.areSame(it.access, access));
      const data = access?.opcode === "store" ? resolve(present(access.operands[1])) : access?.result;
      builder.location = operation.location;
      if (word && access.opcode === "load") {
        const index = present(access.operands[0]);
        replacements.set(
          access.result,
          word.isStored ? asLoaded(builder, access.storage, index, contentsOf(word)) : contentsOf(word),
        );
      }
      if (word && (access.opcode === "load" || (word.contents && sameOperand(word.contents, present(data))))) {
        changed = true;
        continue;
      }
      builder.append(operation);
      if (hasSideEffect(operation)) words = words.filter((it) => !accesses.mayChange(operation, it.access));
      const isHidden = access?.storage.attributes?.opaque && data && isConstant(data);
      if (access && !conditionOf(access) && !isHidden)
        words = [...words.slice(1 - mostKnown), { access, isStored: access.opcode === "store", contents: data }];
    }
    for (const edge of edgesOf(block))
      arrivals.set(edge.target, [...(arrivals.get(edge.target) ?? []), { edge, words: isWait(edge) ? [] : words }]);
  }
  replaceUses(process, replacements);
  return changed;
}

/** The words that all the ways into a block know. */
function joined(block: Block, ways: readonly { edge: Edge; words: readonly Word[] }[], accesses: Accesses): Word[] {
  return (ways[0]?.words ?? []).flatMap((word): Word[] => {
    const sources = ways.map(({ words }) =>
      words.includes(word) ? word : words.find((it) => accesses.areSame(it.access, word.access)),
    );
    if (sources.every((source) => source === word)) return [word];
    if (!sources.every((source) => source !== undefined)) return [];
    const merge = (): Operand => {
      const { name, width } = word.access.storage;
      const [operands, parameter] = [sources.map(contentsOf), newValue(`${name}.word`, width)];
      ways.forEach(({ edge }, index) => (edge.arguments = [...edge.arguments, present(operands[index])]));
      block.parameters = [...block.parameters, parameter];
      return parameter;
    };
    return [{ access: word.access, isStored: sources.some(({ isStored }) => isStored), merge }];
  });
}
