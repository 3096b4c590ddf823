import {
  bitLength,
  Builder,
  constant,
  isShift,
  maximum,
  newBlock,
  newValue,
  present,
  UnitLibrary,
  type Location,
  type Operand,
  type Process,
} from "@wavestep/ir";
import { defineTransform } from "@wavestep/pass-manager";
import { Costs } from "../costs.js";
import { freeProcessName, replaceSites, sitesByThread, type Site } from "./sites.js";

/** A barrel shifter is among the largest units. This gives each thread a shift register instead, which takes a cycle for each bit. */
export const shiftExpansion = defineTransform({
  name: "shift-expansion",
  summary: "Replaces shifts by a variable with calls of a shifter that moves one bit in each cycle.",
  run(module, _, context) {
    const [library, costs] = [new UnitLibrary(context.target, module), new Costs(context.target)];
    const changed = sitesByThread(module, library, context, ({ opcode }) => isShift(opcode)).filter((sites) => {
      const width = maximum(sites, ({ left }) => left.width);
      // The register has a multiplexer, and so has the result that the caller keeps.
      if (costs.of("shl", width).area <= 3 * costs.selection(width)) return false;
      const countWidth = maximum(sites, ({ right }) => bitLength(right.max < width ? right.max : BigInt(width)), 1);
      const { location } = present(sites[0]).operation;
      const shifter = shifterProcess(freeProcessName(module, "shifter"), width, countWidth, location);
      module.processes.push(shifter);
      replaceSites(sites, (site, builder) => callShifter(builder, site, shifter, countWidth));
      return true;
    });
    return changed.length > 0;
  },
});

/** It takes a word, a count, whether to go left, and the bit that comes in from the left. */
function shifterProcess(name: string, width: number, countWidth: number, location: Location): Process {
  const [first, count] = [newValue("word", width), newValue("count", countWidth)];
  const [goesLeft, fill] = [newValue("goes_left", 1), newValue("fill", 1)];
  const entry = newBlock(name, location, [first, count, goesLeft, fill]);
  const process: Process = { name, resultWidth: width, blocks: [entry], location };
  const builder = new Builder(process, entry);
  const [word, left] = [newValue("word", width), newValue("left", countWidth)];
  const [body, exit] = [builder.addBlock(`${name}.step`, [word, left]), builder.addBlock(`${name}.end`)];
  builder.branch([{ target: body, arguments: [first, count], attributes: { mark: "step" } }]);

  body.attributes = { pipeline: false };
  builder.block = body;
  const rest = builder.computeWith("add", left, -1, "left");
  const lowered = builder.join([builder.extract(word, 1, width - 1, "lowered"), fill], "lowered");
  builder.branch([
    { condition: builder.computeWith("eq", left, 0, "ends"), target: exit, arguments: [] },
    { condition: goesLeft, target: body, arguments: [builder.computeWith("shl", word, 1, "raised"), rest] },
    { target: body, arguments: [lowered, rest] },
  ]);
  builder.block = exit;
  builder.return(word);
  return process;
}

function callShifter(builder: Builder, { operation, right }: Site, shifter: Process, countWidth: number): Operand {
  const [{ opcode, operands, result }, width] = [operation, present(shifter.resultWidth)];
  const [word, amount] = [present(operands[0]), present(operands[1])];
  // The greatest count moves every bit out, if any amount can be greater.
  const isHuge = (): Operand =>
    builder.computeWith("ne", builder.computeWith("lshr", amount, countWidth, "high"), 0, "huge");
  const low = builder.resize(amount, countWidth);
  const count =
    bitLength(right.max) > countWidth ? builder.select(isHuge(), constant(-1, countWidth), low, "count") : low;
  const shifted = builder.call(shifter, [
    builder.resize(word, width, opcode === "ashr"),
    count,
    constant(Number(opcode === "shl"), 1),
    opcode === "ashr" ? builder.signBit(word) : constant(0, 1),
  ]);
  return builder.resize(present(shifted), result.width, false, result.name);
}
