import { constant, present, type Operand } from "@wavestep/ir";
import { numberIn, operandsIf, type Expression, type Operation } from "../check/program.js";
import { isAggregate } from "../check/types.js";
import { unsynthesisable } from "../layout.js";
import type { Fifo } from "./design.js";
import type { Site } from "./expressions.js";
import { pack, unpack } from "./places.js";

/** Only the FIFO forms of `snd` and `rcv` are hardware. */
function fifoOf({ operator, operands: [, channel, index, flag], location }: Operation, { design }: Site): Fifo {
  if (numberIn(index) !== 0n) unsynthesisable("an indexed message", location);
  if (operator === "snd" && numberIn(flag) !== 0n) unsynthesisable("a send that replaces a message", location);
  if (operator === "rcv" && numberIn(flag) !== 1n) unsynthesisable("a receive that leaves its message", location);
  return design.fifoOf(present(channel));
}

/** As a term of an event, a receive blocks until it succeeds. */
export function lowerBlocking(operation: Operation, site: Site): void {
  const [{ channel }, message, { builder }] = [fifoOf(operation, site), present(operation.operands[0]), site];
  if (operation.operator === "snd")
    builder.send(
      channel,
      isAggregate(message.type) ? pack(site.place(message), builder) : site.bits(message, channel.width),
    );
  else if (message.kind === "name") unpack(site.target(message), builder.receive(channel), builder);
}

/** In a statement a send always succeeds, and a receive fails if there is no message. */
export function lowerExchange(operation: Operation, site: Site): Operand {
  const { builder } = site;
  if (operation.operator === "snd") {
    lowerBlocking(operation, site);
    return constant(1, 1);
  }
  const condition = builder.poll("can_receive", fifoOf(operation, site).channel);
  builder.choose("receive", [
    { condition, build: () => void lowerBlocking(operation, site) },
    { build: () => undefined },
  ]);
  return condition;
}

/** The channel whose size a comparison tests, if it asks whether there is room or whether there is a message. */
export function pollIn(
  expression: Expression | undefined,
): { opcode: "can_send" | "can_receive"; channel: Expression } | undefined {
  const [[below], [above, least]] = [operandsIf(expression, "<"), operandsIf(expression, ">")];
  const [[roomy], [filled]] = [operandsIf(below, "bfsz"), operandsIf(above, "bfsz")];
  if (roomy) return { opcode: "can_send", channel: roomy };
  return filled && numberIn(least) === 0n ? { opcode: "can_receive", channel: filled } : undefined;
}

export function lowerPoll(comparison: Operation, { design, builder }: Site): Operand {
  const { opcode, channel } =
    pollIn(comparison) ?? unsynthesisable("a use of `bfsz other than > 0 or < a constant", comparison.location);
  const fifo = design.fifoOf(channel).channel;
  if (opcode === "can_send" && fifo.argument === undefined && numberIn(comparison.operands[1]) !== BigInt(fifo.depth))
    unsynthesisable(`a bound on \`bfsz other than its channel's depth, ${fifo.depth},`, comparison.location);
  return builder.poll(opcode, fifo);
}
