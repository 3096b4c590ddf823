// A worker of the campaign. It lives for many programs, since Clang takes seconds to load and to warm up.
import { readFileSync } from "node:fs";
import { sum } from "@wavestep/ir";
import { serve } from "@wavestep/workbench";
import { configure } from "wavestep";
import { standalone } from "./programs.js";
import { settingsOf, type Setup } from "./rotation.js";
import { judge } from "./trial.js";

export interface Work {
  readonly program: string;
  readonly setup: Setup;
}

/** User and system time, of this process and of the simulators that it has run. Linux counts hundredths of a second. */
function processorTicks(): number {
  const fields = readFileSync("/proc/self/stat", "utf8")
    .replace(/^.*\) /, "")
    .split(" ");
  return sum(fields.slice(11, 15), Number);
}

let reportedTicks = 0;

serve(async ({ program, setup }: Work) => {
  const verdict = await judge(standalone(program), await configure(settingsOf(setup)), setup.simulator);
  const ticks = processorTicks() - reportedTicks;
  reportedTicks += ticks;
  return { ...verdict, seconds: ticks / 100 };
});
