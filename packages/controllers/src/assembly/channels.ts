import { constant, indexWidth, newValue, type Argument, type Channel, type Operand } from "@wavestep/ir";
import { high, low, type Wiring } from "../wiring.js";
import { anyIssued, chosen, deliver, type Issue } from "./issue.js";
import type { Pins } from "./pins.js";

/** What the threads see of a channel. None of it depends on what they do in the same cycle. */
export interface Ends {
  readonly hasRoom: Operand;
  readonly hasWord: Operand;
  readonly front: Operand;
}

const those = (issues: readonly Issue[], opcode: string): Issue[] =>
  issues.filter((it) => it.operation.opcode === opcode);

function served(wiring: Wiring, issues: readonly Issue[], ends: Ends, canSend = ends.hasRoom): Ends {
  deliver(wiring, those(issues, "receive"), ends.front);
  deliver(wiring, those(issues, "can_receive"), ends.hasWord);
  deliver(wiring, those(issues, "can_send"), canSend);
  return ends;
}

/**
 * A ring of words. It has one more than the channel's depth: a state that blocks has not yet taken the word that its
 * process already has. That also lets a channel of depth 1 pass a word in every cycle. A poll does not count that word.
 */
export function buildFifo(wiring: Wiring, channel: Channel, issues: readonly Issue[]): Ends {
  const [{ name, width, location }, depth] = [channel, channel.depth + 1];
  const [sends, contents, front] = [those(issues, "send"), newValue(name, width), newValue(`${name}.front`, width)];
  const [puts, takes] = [
    anyIssued(wiring, sends, `${name}.put`),
    anyIssued(wiring, those(issues, "receive"), `${name}.take`),
  ];
  const pointer = (part: string, moves: Operand): Operand => {
    const { output, arms } = wiring.register(`${name}.${part}`, indexWidth(depth), { reset: 0n });
    const [next, zero] = [wiring.computeWith("add", output, 1, `${name}.next_${part}`), constant(0, output.width)];
    const isLast =
      depth === 2 ** output.width ? low : wiring.computeWith("eq", output, depth - 1, `${name}.${part}_wraps`);
    arms.push({ select: moves, data: wiring.select(isLast, zero, next, `${name}.next_${part}`) });
    return output;
  };
  const write = { enable: puts, data: chosen(wiring, sends, 0, width, `${name}.d`) };
  const ports = [{ address: pointer("tail", puts), write }];
  wiring.add({ kind: "ram", name, width, depth, initial: [], ports, contents, location });
  wiring.add({ kind: "lookup", contents, address: pointer("head", takes), output: front });

  const { output: count, arms } = wiring.register(`${name}.count`, indexWidth(depth + 1), { reset: 0n });
  const change = wiring.select(puts, constant(1, count.width), constant(-1, count.width), `${name}.change`);
  arms.push({
    select: wiring.compute("xor", [puts, takes], `${name}.changes`),
    data: wiring.compute("add", [count, change], `${name}.next_count`),
  });
  const hasRoom = wiring.computeWith("ne", count, depth, `${name}.has_room`);
  const ends = { hasRoom, hasWord: wiring.computeWith("ne", count, 0, `${name}.has_word`), front };
  return served(wiring, issues, ends, wiring.computeWith("ult", count, channel.depth, `${name}.can_send`));
}

/** The pins of a FIFO outside, under the names that Vitis HLS gives them. A source shows its first word before the read. */
export function buildStreamPins(
  wiring: Wiring,
  pins: Pins,
  { name, kind, width }: Argument,
  issues: readonly Issue[],
): Ends {
  const owner = { argument: name };
  if (kind === "source") {
    const [front, hasWord] = [
      pins.input(`${name}_dout`, "word", width, owner),
      pins.input(`${name}_empty_n`, "available", 1, owner),
    ];
    pins.output(`${name}_read`, "enable", anyIssued(wiring, those(issues, "receive"), `${name}.take`), owner);
    return served(wiring, issues, { hasRoom: high, hasWord, front });
  }
  const sends = those(issues, "send");
  pins.output(`${name}_din`, "data", chosen(wiring, sends, 0, width, `${name}.d`), owner);
  const hasRoom = pins.input(`${name}_full_n`, "available", 1, owner);
  pins.output(`${name}_write`, "enable", anyIssued(wiring, sends, `${name}.put`), owner);
  return served(wiring, issues, { hasRoom, hasWord: low, front: constant(0, width) });
}
