import { readdirSync } from "node:fs";
import { checkRandomProgram, requireTool, stressTargets } from "@wavestep/testing";
import { describe, expect, it } from "vitest";
import { configure } from "./index.js";

const pipelines = readdirSync(new URL("../pipelines", import.meta.url)).map((file) => file.replace(".json", ""));
const leastPipeline = { version: 1, passes: ["list", "first-fit-binder", "verilog"] };

describe.each([...pipelines.map((name) => [name, name]), ["shortest", leastPipeline]])(
  "the %s pipeline",
  (name, pipeline) => {
    // The default pipeline meets every target, and each other one two of them.
    const turn = [...pipelines, "shortest"].indexOf(name) % 3;
    const targets = Object.entries(stressTargets).map((entry, index) => [...entry, index]);
    describe.each(targets.filter(([, , index]) => name === "default" || index % 3 === turn))(
      "with %s",
      (_name, target, index) => {
        it("keeps the behaviour of a random program through every pass, and in Icarus", async ({ skip }) => {
          requireTool("iverilog", skip);
          const seed = index + (pipeline === leastPipeline ? 50 : 0);
          const outcomes = await checkRandomProgram(seed, await configure({ pipeline, target }), {
            simulator: "icarus",
          });
          expect(outcomes.length).toBeGreaterThan(1);
        });
      },
    );
  },
);
