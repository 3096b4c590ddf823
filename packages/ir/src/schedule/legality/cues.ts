import { edgesOf, type Block, type Edge } from "../../behaviour/module.js";
import { zip } from "../../collections.js";
import { demand, present } from "../../diagnostics.js";
import type { Cue, State } from "../schedule.js";
import { Ledger, newToken, type Token } from "./ledger.js";
import type { Path } from "./path.js";
import { Thread, type Handover } from "./thread.js";

/** Follows a cue whose guard holds, and forks the path where the process's branch is open. */
export function followCue(cue: Cue, path: Path, state: State): Path[] {
  const thread = path.threads.find(({ until }) => until?.block === cue.thread);
  if (!thread || !edgesOf(thread.block).some(({ target }) => target === cue.block)) return [path];
  const { edge, open } = path.next(true, thread);
  if (open !== undefined) return [path, path.fork(open, true)].flatMap((way) => followCue(cue, way, state));
  if (edge?.target !== cue.block) return [path];
  if (thread.until?.block === cue.block) return finish(path, thread, thread.until, edge) ? [path] : [];
  path.take(edge, thread);
  if (cue.skipsTo) skip(path, thread, cue.skipsTo, state);
  return [path];
}

/** Leaves a thread to run as far as a block, and goes on from there in a new one, with promises for its results. */
function skip(path: Path, thread: Thread, block: Block, { name, location }: State): void {
  const { outline, threads } = path;
  const reason = `state ${name} skips to block ${block.name}, but its process may return before that`;
  demand(!outline.between(thread.block, block).mayReturn, reason, location);
  const promises = new Map(outline.resultsBetween(thread.block, block).map((value) => [value, newToken()]));
  const rest = new Thread(block, thread.until, new Map([...thread.values, ...promises]));
  thread.until = { block, promises };
  threads.splice(threads.indexOf(thread) + 1, 0, rest);
  path.enter(
    block,
    block.parameters.map((parameter) => rest.tokenOf(parameter)),
    rest,
  );
}

/** Keeps a thread's promises, and hands its debts on. Returns false if the path assumed of one what is not so. */
function finish(path: Path, thread: Thread, { block, promises }: Handover, edge: Edge): boolean {
  const { threads, facts } = path;
  const passed = new Map(zip(block.parameters, edge.arguments));
  const results = new Map<Token, Token>();
  for (const [value, promise] of promises) {
    const [result, assumed] = [thread.tokenOf(passed.get(value) ?? value), facts.outcomes.get(promise)];
    results.set(promise, result);
    if (assumed === undefined) continue;
    if (facts.outcome(result) === !assumed) return false;
    facts.outcomes.set(result, assumed);
  }
  thread.pass(edge, path.outline);
  const index = threads.indexOf(thread);
  threads.splice(index, 1);
  for (const later of threads.slice(index)) later.replace((token) => results.get(token) ?? token);
  const heir = present(threads[index]);
  heir.owed = new Ledger([...thread.owed.entries, ...heir.owed.entries]);
  path.hasAdvanced = true;
  return true;
}
