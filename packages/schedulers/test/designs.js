import { fileURLToPath } from "node:url";
import { withFiles } from "@wavestep/testing";
import { expect } from "vitest";
import { configure, loadSource, readCalls, signatureOf, synthesise, verify } from "wavestep";

export const designFile = (name) => fileURLToPath(new URL(`../../../test-designs/${name}`, import.meta.url));

/** A test design with its own calls. */
export async function testDesign(name, macros) {
  const source = await loadSource([designFile(`${name}.c`)], { macros });
  return { source, calls: readCalls(designFile(`${name}.inputs.json`), signatureOf(source.design())) };
}

/** Some C, whose top is `f`, or a behaviour's text without its first line. */
export async function program(text, ...calls) {
  const [name, contents] = text.trim().startsWith("module") ? ["f.ir", `wavestep 1\n${text}`] : ["f.c", text];
  const source = await withFiles({ [name]: contents }, (pathOf) => loadSource([pathOf(name)], { top: "f" }));
  return { source, calls };
}

/** Synthesises a design, and gives the cycles of each call once the RTL has matched the source. */
export async function run({ source, calls }, { simulator, ...settings }) {
  const synthesis = await synthesise(source.design(), await configure(settings));
  const { mismatch, outcomes } = await verify(source, synthesis.hdl, calls, { simulator });
  expect(mismatch).toBeUndefined();
  const notes = synthesis.report.notes.map(({ text }) => text);
  return { ...synthesis, notes, cycles: outcomes.map(({ cycles }) => cycles) };
}

/** Settings that schedule a behaviour just as it is written. */
export function asWritten(pass, target, options = {}) {
  return { target, pipeline: { version: 1, passes: [{ pass, ...options }, "first-fit-binder", "verilog"] } };
}
