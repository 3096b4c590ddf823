import { readFileSync, writeFileSync } from "node:fs";
import { expect, it } from "vitest";
import { root } from "../../test/commands.js";
import { inProject } from "../../test/projects.js";

const kinds = ["scheduler", "transform", "analysis", "binder", "backend"];

it.each(kinds)("the steps that new %s prints all work, and so does its pipeline", (kind) =>
  inProject({}, (shell) => {
    const { out } = shell(`npx wavestep new ${kind} My-pass`);
    const steps = out.match(/(npx|node) .*/g);
    expect(steps).toHaveLength(3);
    // The generated test makes the whole run of the suite.
    const [trial, conformance, tests] = steps.with(1, `${steps[1]} --count 2`).map(shell);
    expect(trial).toMatchObject({ status: 0, error: "" });
    expect(conformance).toMatchObject({ status: 0, out: expect.stringMatching(/^My-pass \(.*\) conforms/) });
    expect(tests).toMatchObject({ status: 0, out: expect.stringMatching(/pass 2\n.*fail 0/) });

    const gcd = `${root}test-designs/gcd.c --pipeline My-pass/pipeline.json`;
    if (kind === "analysis") {
      expect(shell(`npx wavestep analyze ${gcd} --analysis My-pass`).out).toMatch(/^gcd.*parallelism/);
    } else {
      const { out: result, error: times } = shell(`npx wavestep sim ${gcd} --args 12,18 --time-passes`);
      expect(result).toMatch(/^gcd\(12, 18\) = 6 .*matches its source/s);
      expect(times).toMatch(/My-pass +1 /);
    }
  }),
);

it("the generated test fails once the pass is wrong, with a command that reproduces that", () =>
  inProject({}, (shell, pathOf) => {
    shell("npx wavestep new transform wrong");
    const file = pathOf("wrong/index.ts");
    writeFileSync(file, readFileSync(file, "utf8").replace('compute("add"', 'compute("or"'));
    const { status, out } = shell("node --test wrong/index.test.mjs");
    expect(status).toBe(1);
    const [, command] = /reproduce +(npx .*?--check-each)/.exec(out);
    expect(shell(command).error).toMatch(/"wrong" from the plug-in .\/wrong changed the design's behaviour/);
  }));
