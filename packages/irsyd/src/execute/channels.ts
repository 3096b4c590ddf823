import { getOrInsert } from "@wavestep/ir";
import type { Type } from "../check/types.js";
import type { Value } from "./values.js";

export interface Message {
  readonly value: Value;
  readonly type: Type;
}

/** The system's buffers (§3.4.4). Each is unbounded, and holds its oldest message first. */
export class Channels {
  /** Counts the changes, so that the engine can tell that an event which failed has removed a message. */
  changes = 0;
  /** The channels that the outside takes each message from as soon as it is sent. */
  readonly sinks = new Map<bigint, Message[]>();
  readonly #buffers = new Map<bigint, Message[]>();

  buffer(channel: bigint): Message[] {
    return getOrInsert(this.#buffers, channel, () => []);
  }

  size(channel: bigint): bigint {
    return BigInt(this.#buffers.get(channel)?.length ?? -1);
  }

  /** The index counts from the youngest message. */
  send(channel: bigint, message: Message, index: bigint, replaces: boolean): boolean {
    const buffer = this.buffer(channel);
    const place = buffer.length - Number(index) - Number(replaces);
    if (index < 0n || place < 0) return false;
    buffer.splice(place, Number(replaces), message);
    this.sinks.get(channel)?.push(...buffer.splice(0));
    this.changes++;
    return true;
  }

  /** The index counts from the oldest message. */
  receive(channel: bigint, index: bigint, removes: boolean): Message | undefined {
    const buffer = this.buffer(channel);
    const message = buffer[Number(index)];
    if (message && removes) {
      buffer.splice(Number(index), 1);
      this.changes++;
    }
    return message;
  }
}
