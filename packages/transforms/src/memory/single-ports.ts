import { loops } from "@wavestep/analyses";
import { isOffModule, storageOf } from "@wavestep/ir";
import { defineTransform } from "@wavestep/pass-manager";
import { z } from "zod";
import { isPipelined } from "../loops/pipelined.js";

/**
 * A second port is nearly free in a block RAM. A small memory is built from logic, where it doubles a ROM, and makes a
 * RAM of flip-flops and multiplexers if both ports write. A loop that is to be pipelined keeps the ports of its memories.
 */
export const singlePorts = defineTransform({
  name: "single-ports",
  summary: "Has each small memory use only one of its ports.",
  prerequisites: ["memory-assignment"],
  options: z.object({ words: z.int().positive().default(256).describe("The most words of such a memory.") }),
  run({ storage, processes }, { words }, { analyse }) {
    const pipelined = processes.flatMap((process) =>
      process.blocks.filter((block) => isPipelined(analyse(loops, process).loopOf(block))),
    );
    const spared = new Set(pipelined.flatMap(({ operations }) => operations.map(storageOf)));
    const chosen = storage
      .filter((it) => it.kind === "memory")
      .filter((it) => !isOffModule(it) && !spared.has(it) && it.depth <= words && it.attributes?.ports === undefined);
    for (const memory of chosen) memory.attributes = { ...memory.attributes, ports: 1 };
    return chosen.length > 0;
  },
});
