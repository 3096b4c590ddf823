import {
  copyTerminator,
  edgesOf,
  entrancesOf,
  isConstant,
  isPinned,
  isWait,
  operandsOf,
  orderBlocks,
  present,
  removeParameters,
  replaceUses,
  sameOperand,
  zip,
  type Block,
  type Edge,
  type Operand,
  type Process,
} from "@wavestep/ir";
import { defineTransform } from "@wavestep/pass-manager";

/** Each step finds the blocks in reverse postorder, and says whether it changed anything. */
const steps = [foldBranches, removeTrivialParameters, mergeChains, bypassEmptyBlocks];

export const simplifyCfg = defineTransform({
  name: "simplify-cfg",
  summary: "Folds decided branches, merges chains of blocks, and jumps past empty ones.",
  run: (module) => module.processes.filter(simplifyFlow).length > 0,
});

export function simplifyFlow(process: Process): boolean {
  let changed = orderBlocks(process);
  // It ends once every step in a row has found nothing.
  for (let turn = 0, idle = 0; idle < steps.length; turn++) {
    const isBusy = present(steps[turn % steps.length])(process);
    if (isBusy) orderBlocks(process);
    idle = isBusy ? 0 : idle + 1;
    changed ||= isBusy;
  }
  return changed;
}

/** The edges that can still be taken. */
function folded(edges: readonly Edge[]): Edge[] {
  const isDecided = ({ condition }: Edge, bits: bigint): boolean =>
    condition ? isConstant(condition) && condition.bits === bits : bits === 1n;
  const end = edges.findIndex((edge) => isDecided(edge, 1n));
  const last = { ...present(edges[end]), condition: undefined };
  const earlier = edges.slice(0, end).filter((edge) => !isDecided(edge, 0n));
  const isLikeLast = (edge: Edge): boolean =>
    edge.target === last.target &&
    !isPinned(edge) &&
    !isPinned(last) &&
    zip(edge.arguments, last.arguments).every(([a, b]) => sameOperand(a, b));
  return [...earlier.slice(0, earlier.findLastIndex((edge) => !isLikeLast(edge)) + 1), last];
}

function foldBranches({ blocks }: Process): boolean {
  const changed = blocks.filter(({ terminator }) => {
    if (terminator.kind === "return" || terminator.edges.length === 1) return false;
    const count = terminator.edges.length;
    terminator.edges = folded(terminator.edges);
    return terminator.edges.length < count;
  });
  return changed.length > 0;
}

/** A parameter that is only ever given one operand, or itself, is that operand. */
function removeTrivialParameters(process: Process): boolean {
  const replacements = new Map<Operand, Operand>();
  const resolve = (operand: Operand): Operand => {
    while (replacements.has(operand)) operand = present(replacements.get(operand));
    return operand;
  };
  for (const [block, edges] of entrancesOf(process)) {
    for (const [index, parameter] of block.parameters.entries()) {
      const [first, ...others] = edges
        .map((edge) => resolve(present(edge.arguments[index])))
        .filter((it) => it !== parameter);
      if (first && others.every((other) => sameOperand(other, first))) replacements.set(parameter, first);
    }
  }
  replaceUses(process, replacements);
  return removeParameters(process, (parameter) => replacements.has(parameter));
}

function mergeChains(process: Process): boolean {
  const entrances = entrancesOf(process);
  const absorbed = new Set<Block>();
  for (const block of process.blocks) {
    while (!absorbed.has(block)) {
      const [edge, another] = edgesOf(block);
      const next = edge?.target;
      if (!next || another || isPinned(edge) || next.parameters.length > 0 || entrances.get(next)?.length !== 1) break;
      for (const operation of next.operations) block.operations.push(operation);
      block.terminator = next.terminator;
      absorbed.add(next);
    }
  }
  process.blocks = process.blocks.filter((block) => !absorbed.has(block));
  return absorbed.size > 0;
}

/** A longer branch is not copied. Otherwise each of many loops in a row would get an edge to all the later ones. */
const mostCopiedEdges = 16;

/**
 * An edge into an empty block takes over its terminator, if the edge's arguments decide that or the edge is its own
 * branch's last. This threads the jumps that `&&` and `||` leave. Loop headers stay, so no loop gains an entry.
 */
function bypassEmptyBlocks(process: Process): boolean {
  const bypassable = bypassableBlocks(process);
  if (bypassable.size === 0) return false;
  const entrances = entrancesOf(process);
  let changed = false;
  for (const block of process.blocks.toReversed()) {
    const edges = edgesOf(block);
    if (!edges.some(({ target }) => bypassable.has(target))) continue;
    const rewritten = edges.flatMap((edge): Edge[] => {
      if (!bypassable.has(edge.target)) return [edge];
      const operands = new Map<Operand, Operand>(zip(edge.target.parameters, edge.arguments));
      const terminator = copyTerminator(edge.target.terminator, (operand) => operands.get(operand) ?? operand);
      const onward = terminator.kind === "branch" ? folded(terminator.edges) : [];
      const [only, another] = onward;
      if (isPinned(edge) || edgesOf(edge.target).some(isPinned)) {
        const past = only && !another && joinedWait(edge, only);
        changed ||= Boolean(past);
        return [past || edge];
      }
      if (!only && edges.length === 1) block.terminator = terminator;
      else if (!only || (another && edge.condition)) return [edge];
      else if (onward.length > mostCopiedEdges && entrances.get(edge.target)?.length !== 1) return [edge];
      changed = true;
      return only && !another ? [{ ...edge, target: only.target, arguments: only.arguments }] : onward;
    });
    if (block.terminator.kind === "branch") block.terminator.edges = rewritten;
  }
  return changed;
}

/** One edge for two in a row, if one of them has a wait and that is all that pins either. */
function joinedWait(first: Edge, second: Edge): Edge | undefined {
  const isPlain = [first, second].every(({ attributes }) => attributes?.mark === undefined);
  if (!isPlain || isWait(first) === isWait(second)) return undefined;
  return { ...second, condition: first.condition, attributes: { ...first.attributes, wait: true } };
}

/** The empty blocks that head no loop, and whose parameters only their own terminators use. */
function bypassableBlocks({ blocks }: Process): Set<Block> {
  const bypassable = new Set<Block>();
  const homes = new Map<Operand, Block>();
  for (const block of blocks) {
    if (block.operations.length === 0) bypassable.add(block);
    for (const { target } of edgesOf(block)) bypassable.delete(target);
    if (bypassable.has(block)) for (const parameter of block.parameters) homes.set(parameter, block);
  }
  for (const block of homes.size > 0 ? blocks : []) {
    for (const operand of operandsOf(block)) {
      const home = homes.get(operand);
      if (home && home !== block) bypassable.delete(home);
    }
  }
  return bypassable;
}
