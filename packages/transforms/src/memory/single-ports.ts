import { isOffModule } from "@wavestep/ir";
import { defineTransform } from "@wavestep/pass-manager";
import { z } from "zod";

/**
 * A second port is nearly free in a block RAM. A small memory is built from logic, where it doubles a ROM, and makes a
 * RAM of flip-flops and multiplexers if both ports write.
 */
export const singlePorts = defineTransform({
  name: "single-ports",
  summary: "Has each small memory use only one of its ports.",
  prerequisites: ["memory-assignment"],
  options: z.object({ words: z.int().positive().default(256).describe("The most words of such a memory.") }),
  run({ storage }, { words }) {
    const chosen = storage.filter(
      (it) => it.kind === "memory" && !isOffModule(it) && it.depth <= words && it.attributes?.ports === undefined,
    );
    for (const memory of chosen) memory.attributes = { ...memory.attributes, ports: 1 };
    return chosen.length > 0;
  },
});
