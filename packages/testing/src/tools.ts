import { spawnSync } from "node:child_process";

/** Lets a test go on if a program is installed. If not, it skips the test with a hint, or fails it under `CI=true`. */
export function requireTool(
  program: "iverilog" | "verilator" | "yosys" | "ghdl" | "sta" | "chromium" | "csmith" | "gcc",
  skip: (note: string) => void,
): void {
  if (!spawnSync(program, [program === "sta" ? "-version" : "--version"]).error) return;
  const hint = `${program} is not installed; on Debian, run "apt-get install ${program === "sta" ? "opensta" : program}"`;
  if (process.env.CI === "true") throw new Error(hint);
  skip(hint);
}
