import {
  expressionKey,
  getOrInsert,
  hasSideEffect,
  hasWait,
  isWait,
  letsOthersRun,
  Numbering,
  OperandKeys,
  present,
  sameOperand,
  storageOf,
  type Block,
  type Literal,
  type Operand,
  type Operation,
  type Storage,
  type Value,
} from "@wavestep/ir";
import { relationOf, type Relation } from "../reasoning/relation.js";
import type { Identities } from "./conditions.js";
import type { Region } from "./region.js";

/** What some storage holds: the operand that was written, or an object that stands for unknown contents. */
type Contents = Operand | { readonly kind: "unknown" };

/** All storage at one point. What it does not list holds `rest`. */
interface Snapshot {
  readonly rest: Contents;
  readonly contents: Map<Storage, Contents>;
}

const unknown = (): Contents => ({ kind: "unknown" });
const contentsOf = (snapshot: Snapshot, storage: Storage): Contents => snapshot.contents.get(storage) ?? snapshot.rest;

/**
 * Finds the values of a region that are equal: the same operation on equal operands, or the same word read twice with
 * no write between. Two reads of a port may differ, and so may two reads with a call or a writing loop between them.
 */
export class ValueNumbers implements Identities {
  readonly #leaders = new Map<Operand, Operand>();
  readonly #byKey = new Map<string, Value>();
  readonly #literals = new Map<string, Literal>();
  readonly #forwarded = new Map<Value, Operand>();
  readonly #keys = new OperandKeys();
  readonly #numbers = new Numbering<object | undefined>();

  constructor(
    private readonly region: Region,
    /** The objects that a pointer may reach. */
    private readonly targetsOf: (pointer: Operand) => readonly Storage[],
  ) {
    const snapshots = new Map<Block, Snapshot>();
    for (const block of region.blocks) {
      for (const parameter of block.parameters) this.#numberParameter(parameter);
      let snapshot = this.#entering(block, snapshots);
      for (const operation of block.operations) {
        if (letsOthersRun(operation)) snapshot = { rest: unknown(), contents: new Map() };
        else if (operation.result) this.#number(operation, operation.result, snapshot);
        else if (storageOf(operation)?.kind === "signal") continue;
        else for (const storage of this.storageOf(operation)) snapshot.contents.set(storage, written(operation));
      }
      snapshots.set(block, snapshot);
    }
  }

  /** The first operand that is known to equal this one. */
  leaderOf(operand: Operand): Operand {
    return this.#leaders.get(operand) ?? operand;
  }

  forwarded(value: Value): Operand | undefined {
    return this.#forwarded.get(value);
  }

  identify(value: Value): Literal {
    const [leader, relation] = [this.leaderOf(value), this.relationOf(value)];
    if (!relation) return { condition: leader, holds: true };
    const key = expressionKey(relation.opcode, relation.operands, this.#keys);
    const first = getOrInsert(this.#literals, key, () => ({ condition: leader, holds: relation.holds }));
    return { condition: first.condition, holds: first.holds === relation.holds };
  }

  /** What a comparison says of the leaders of its operands, if it has this outcome. */
  relationOf(value: Operand, holds = true): Relation | undefined {
    return relationOf(this.region.definitionOf(this.leaderOf(value)), holds, (operand) => this.leaderOf(operand));
  }

  /** What an operation may read or write, but for a call. */
  storageOf(operation: Operation): readonly Storage[] {
    if (operation.opcode === "peek" || operation.opcode === "poke")
      return this.targetsOf(present(operation.operands[0]));
    const storage = storageOf(operation);
    return storage && operation.opcode !== "address" ? [storage] : [];
  }

  #entering(block: Block, snapshots: ReadonlyMap<Block, Snapshot>): Snapshot {
    const [entrances, loop] = [this.region.entrancesOf(block), this.region.loops?.headedBy(block)?.nodes ?? []];
    const before = entrances.map(({ from }) => present(snapshots.get(from)));
    const repeated = [...loop].flatMap(({ operations }) => operations);
    const [first] = before;
    const waits = entrances.some(({ edge }) => edge && isWait(edge)) || hasWait({ blocks: loop });
    if (!first || waits || before.some(({ rest }) => rest !== first.rest) || repeated.some(letsOthersRun)) {
      return { rest: unknown(), contents: new Map() };
    }
    const contents = new Map<Storage, Contents>();
    for (const storage of new Set(before.flatMap((snapshot) => [...snapshot.contents.keys()]))) {
      const held = contentsOf(first, storage);
      contents.set(storage, before.every((snapshot) => contentsOf(snapshot, storage) === held) ? held : unknown());
    }
    for (const storage of repeated.filter(hasSideEffect).flatMap((it) => this.storageOf(it)))
      contents.set(storage, unknown());
    return { rest: first.rest, contents };
  }

  #numberParameter(parameter: Value): void {
    const [first, ...others] = this.region.armsOf(parameter).map(({ argument }) => this.leaderOf(argument));
    if (first && others.every((other) => sameOperand(other, first))) this.#leaders.set(parameter, first);
  }

  #number(operation: Operation, result: Value, snapshot: Snapshot): void {
    const storage = storageOf(operation);
    if (storage?.kind === "port") return;
    const seen = this.storageOf(operation).map((it) => contentsOf(snapshot, it));
    const [held] = seen;
    if (held && held.kind !== "unknown") {
      this.#forwarded.set(result, held);
      this.#leaders.set(result, this.leaderOf(held));
      return;
    }
    const operands = operation.operands.map((operand) => this.leaderOf(operand));
    const key = [
      expressionKey(operation.opcode, operands, this.#keys),
      result.width,
      ...[storage, ...seen].map((it) => this.#numbers.of(it)),
    ];
    this.#leaders.set(
      result,
      getOrInsert(this.#byKey, key.join(), () => result),
    );
  }
}

/** A store may miss its memory, so only a variable is sure to hold what was written. */
function written({ opcode, operands: [data, condition] }: Operation): Contents {
  return opcode === "write" && data && !condition ? data : unknown();
}
