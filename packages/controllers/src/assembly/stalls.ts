import {
  getOrInsert,
  groupBy,
  isExchange,
  newValue,
  present,
  type Exchange,
  type Operand,
  type Process,
  type Schedule,
  type State,
  type Value,
} from "@wavestep/ir";
import { high, low, type Wiring } from "../wiring.js";
import type { Contention } from "./contention.js";
import type { Issue } from "./issue.js";
import type { Site } from "./site.js";

/** A thread that may stall, in one cycle. */
interface Bid {
  readonly thread: Process;
  /** Whether an exchange that is due cannot go ahead. */
  readonly isBlocked: Operand;
  /** Whether it is blocked, or the state that is due is on a phase clock whose edge has yet to come. */
  readonly isHeld: Operand;
  /** Whether it wants each thing at which threads take turns. A thread that is held wants nothing. */
  readonly claims: ReadonlyMap<string, Operand>;
}

/**
 * Stalls a state until its clock's edge, while one of its exchanges blocks, or while another thread has something that it
 * needs. A thread gets all that it needs in one cycle or nothing, so no two can hold each other up.
 */
export class Stalls {
  /** For each thread that may stall: 1 unless it does. */
  readonly #goes = new Map<Process, Value>();
  readonly #byState = new Map<State, Operand>();
  private readonly wiring: Wiring;

  constructor(
    private readonly site: Pick<Site, "wiring" | "threads" | "phases" | "sequencerOf">,
    private readonly schedule: Schedule,
    private readonly contention: Contention,
  ) {
    const { wiring, threads, phases } = site;
    this.wiring = wiring;
    for (const { process, states } of schedule.machines) {
      const thread = threads.of(process);
      for (const state of states) {
        const tick = phases.tickOf(state);
        const mayWait = state.instances.some(
          ({ operation }) => isExchange(operation) || contention.claimOf(operation, thread),
        );
        if (!mayWait && tick === high) continue;
        const goes = getOrInsert(this.#goes, thread, () => newValue(`${thread.name}.goes`, 1));
        this.#byState.set(state, wiring.both(tick, mayWait ? goes : high, `${thread.name}.ticks`));
      }
    }
  }

  /** 1 unless a state that is due stalls. */
  goesAhead(state: State): Operand {
    return this.#byState.get(state) ?? high;
  }

  /** 1 unless a thread stalls. */
  advances(thread: Process): Operand {
    return this.#goes.get(thread) ?? high;
  }

  /** Builds the logic, once all issues are known. Gives, for each thread, whether an exchange blocks it. */
  finish(issues: Iterable<Issue>, isReady: (exchange: Exchange) => Operand): (thread: Process) => Operand {
    const { wiring } = this;
    const byThread = groupBy(issues, ({ thread }) => thread);
    const bids = [...this.#goes.keys()].map((thread) => this.#bidOf(thread, byThread.get(thread) ?? [], isReady));
    const losses = this.#arbitrate(bids.filter(({ claims }) => claims.size > 0));
    for (const bid of bids) {
      const stalls = wiring.anyOf([bid.isHeld, losses.get(bid) ?? low], `${bid.thread.name}.stalls`);
      wiring.connect(present(this.#goes.get(bid.thread)), wiring.not(stalls, `${bid.thread.name}.free`));
    }
    return (thread) => bids.find((bid) => bid.thread === thread)?.isBlocked ?? low;
  }

  #bidOf(thread: Process, issues: readonly Issue[], isReady: (exchange: Exchange) => Operand): Bid {
    const [{ wiring, contention }, { name }] = [this, thread];
    const anyDue = (due: readonly Issue[], label: string): Operand =>
      wiring.anyOf(
        due.map(({ select }) => select),
        label,
      );
    const byReadiness = groupBy(issues, ({ operation }) => (isExchange(operation) ? isReady(operation) : undefined));
    const blocks = [...byReadiness].map(([ready, due]) =>
      wiring.both(anyDue(due, `${name}.asks`), wiring.not(ready, "not_ready"), `${name}.blocks`),
    );
    const isBlocked = wiring.anyOf(blocks, `${name}.blocked`);
    const isHeld = wiring.anyOf([isBlocked, ...this.#earlyStates(thread)], `${name}.held`);
    const claims = [...groupBy(issues, ({ operation }) => contention.claimOf(operation, thread))].map(([key, due]) => {
      const wants = anyDue(due, `${name}.wants`);
      return [key, wiring.both(wants, wiring.not(isHeld, `${name}.unblocked`), `${name}.claims`)] as const;
    });
    return { thread, isBlocked, isHeld, claims: new Map(claims) };
  }

  /** For each of a thread's states on a phase clock: whether it is due before its edge. */
  #earlyStates(thread: Process): Operand[] {
    const { wiring, threads, phases } = this.site;
    const machines = this.schedule.machines.filter(({ process }) => threads.of(process) === thread);
    return machines.flatMap(({ process, states }) =>
      states
        .filter((state) => phases.tickOf(state) !== high)
        .map((state) =>
          wiring.both(this.site.sequencerOf(process).active(state), wiring.not(phases.tickOf(state)), "early"),
        ),
    );
  }

  /**
   * Gives whether each thread loses to another. The holder of a token beats all, and the others go by their order. The
   * token moves on after each clash, so none loses more clashes in a row than there are other threads.
   */
  #arbitrate(bids: readonly Bid[]): Map<Bid, Operand> {
    const { wiring } = this;
    const tokens = bids.map(({ thread }, index) =>
      wiring.register(`${thread.name}.has_turn`, 1, { reset: BigInt(index === 0) }),
    );
    const losses = new Map(bids.map((bid): [Bid, Operand[]] => [bid, []]));
    const clashes: Operand[] = [];
    for (const [index, later] of bids.entries()) {
      for (const earlier of bids.slice(0, index)) {
        const both = [...later.claims].map(([key, claim]) =>
          wiring.both(claim, earlier.claims.get(key) ?? low, "both_claim"),
        );
        const [clash, { output: hasTurn }] = [wiring.anyOf(both, "clash"), present(tokens[index])];
        clashes.push(clash);
        losses.get(earlier)?.push(wiring.both(clash, hasTurn, `${earlier.thread.name}.loses`));
        losses.get(later)?.push(wiring.both(clash, wiring.not(hasTurn, "not_its_turn"), `${later.thread.name}.loses`));
      }
    }
    const select = wiring.anyOf(clashes, "any_clash");
    tokens.forEach(({ arms }, index) => arms.push({ select, data: present(tokens.at(index - 1)).output }));
    return new Map([...losses].map(([bid, lost]) => [bid, wiring.anyOf(lost, `${bid.thread.name}.lost`)]));
  }
}
