import { demand, JsonInput, messageOf, parseIr, printDesign, signatureOf, type Design } from "@wavestep/ir";
import {
  AnalysisCache,
  readPipeline,
  runPipeline,
  type ManagerOptions,
  type Pass,
  type PassStep,
  type Pipeline,
  type View,
  type Workload,
} from "@wavestep/pass-manager";
import { firstDifference, simulate, type Outcome } from "@wavestep/simulator";
import { checkPreserved, isComparable } from "@wavestep/testing";
import { jsonText } from "../cli/terminal.js";
import type { ProgramCase } from "./case.js";
import type { Pacing } from "./judge.js";
import type { LoadedSubject } from "./subject.js";
import { tryText } from "./text-trial.js";
import { failed, Fault, verdictOnThrow, type Verdict } from "./verdict.js";

/** No random program comes near this. Shrinking makes endless ones, which it stops. */
const longestReference = 5000;
/** Hardware that takes longer than this for each operation that its source runs is taken to be endless. */
const cyclesPerOperation = 100;

/** Takes a program through its pipeline as `wavestep sim` does, and then again, watching the analyses. */
export async function tryProgram(
  sample: ProgramCase,
  file: string,
  subject: LoadedSubject,
  { reruns, announce }: Pacing,
): Promise<Verdict> {
  let trial: Trial;
  try {
    const { target, passes } = sample;
    const pipeline = await readPipeline(new JsonInput({ version: 1, target, passes }), subject.registry);
    trial = new Trial(sample, file, subject, pipeline, announce);
  } catch (error) {
    return { outcome: "skipped", reason: messageOf(error) };
  }
  return trial.judge(reruns);
}

/** What one run of the pipeline has made. */
interface Product {
  readonly design: Design;
  /** All that the subject gave, as text. */
  readonly text: string;
  readonly isUnchanged: boolean;
}

class Trial {
  readonly #expected: readonly Outcome[];
  readonly #workload: Workload;
  /** How far the latest run has come, which says whose fault an error is. */
  #phase: "before" | "running" | "checking" | "after" = "before";
  /** What the subject itself threw. */
  #thrown: unknown;

  constructor(
    private readonly sample: ProgramCase,
    private readonly file: string,
    private readonly subject: LoadedSubject,
    private readonly pipeline: Pipeline,
    private readonly announce: () => void,
  ) {
    const [design, { calls }] = [parseIr(sample.text, file), sample];
    demand(design.form === "behaviour", "a case must be a behaviour");
    let operations = design.processes.reduce((sum, { blocks }) => sum + (blocks[0]?.operations.length ?? 0), 100);
    this.#expected = simulate(design, calls, {
      maxCycles: longestReference,
      onTaken(way) {
        if ("arguments" in way) operations += 1 + way.target.operations.length;
      },
    });
    this.#workload = { calls, maxCycles: cyclesPerOperation * operations };
  }

  async judge(reruns: number): Promise<Verdict> {
    let product: Product;
    try {
      product = await this.#run();
    } catch (error) {
      return this.#verdictOn(error);
    }
    const { design, text, isUnchanged } = product;

    this.announce();
    let outcomes: Outcome[];
    try {
      outcomes = simulate(design, this.sample.calls, this.#workload);
      const difference = firstDifference(this.#expected, outcomes, signatureOf(design));
      if (difference) return failed("equivalence", difference);
    } catch (error) {
      return failed("equivalence", error);
    }

    for (let run = 0; run < reruns; run++) {
      try {
        const rerun = await this.#run(true);
        if (rerun.text !== text) return failed("determinism", firstChange(text, rerun.text));
      } catch (error) {
        return failed("determinism", error instanceof Fault ? error : `only a later run ends in: ${messageOf(error)}`);
      }
    }
    const { member } = this.subject;
    const isPrinter = member.kind === "pass" && member.leaves === "hdl" && design.form === "hdl";
    return isPrinter ? tryText(design, this.#workload, outcomes) : { outcome: "passed", isUnchanged };
  }

  #verdictOn(error: unknown): Verdict {
    switch (this.#phase) {
      case "before":
        return { outcome: "skipped", reason: messageOf(error) };
      case "running": {
        const verdict = verdictOnThrow(this.#thrown ?? error);
        return verdict.outcome === "failed" ? failed(verdict.check, error) : verdict;
      }
      case "checking":
        return failed("legality", error);
      case "after":
        return failed("later passes", error);
    }
  }

  async #run(watchesAnalyses = false): Promise<Product> {
    const { member, registry } = this.subject;
    let isUnchanged = false;
    this.#phase = "before";

    const watched = ({ pass, run }: PassStep): PassStep["run"] => {
      return async (design, context) => {
        this.announce();
        if (pass !== member) {
          if (this.#phase !== "before") this.#phase = "after";
          return run(design, context);
        }
        // This fills the cache, so that the pass has something to preserve.
        if (watchesAnalyses) checkAnalyses(pass, design, context);
        const before = pass.takes === pass.leaves ? printDesign(design) : "";
        const outcome = await this.#asSubject(() => run(design, context));
        isUnchanged = outcome === "unchanged";
        if (isUnchanged && pass.takes === pass.leaves && printDesign(design) !== before) {
          throw new Fault("changes", "it changed the design, but said that it had not");
        }
        return outcome;
      };
    };
    const afterPass: ManagerOptions["afterPass"] = (pass, design, context) => {
      if (pass === member && watchesAnalyses) checkAnalyses(pass, design, context);
    };
    const steps = this.pipeline.steps.map((step) => ("pass" in step ? { ...step, run: watched(step) } : step));
    const start = parseIr(this.sample.text, this.file);
    const options = { afterPass, workload: this.#workload };
    const { design, designs } = await runPipeline(start, { ...this.pipeline, steps }, registry, options);

    const text =
      member.kind === "view"
        ? await this.#show(member, designs)
        : printDesign(designs.find(({ form }) => form === member.leaves) ?? design);
    return { design, text, isUnchanged };
  }

  async #show(view: View, designs: readonly Design[]): Promise<string> {
    const show = view.configure(new JsonInput(this.subject.options));
    const print = (): string => designs.map((design) => printDesign(design)).join("");
    const before = print();
    const findings = await this.#asSubject(() =>
      show(designs, new AnalysisCache(this.pipeline.target, this.#workload)),
    );
    if (print() !== before) throw new Fault("changes", "it changed the design that it was to study");
    const isWhole = typeof findings?.text === "string" && typeof findings.data === "object";
    demand(isWhole, "a view must return { text, data }");
    return findings.text + jsonText(findings.data) + (findings.drawing ?? "");
  }

  async #asSubject<T>(work: () => T | Promise<T>): Promise<T> {
    this.#phase = "running";
    try {
      const result = await work();
      this.#phase = "checking";
      return result;
    } catch (error) {
      throw (this.#thrown = error);
    }
  }
}

const checkAnalyses: typeof checkPreserved = (pass: Pass, design, context) => {
  try {
    checkPreserved({ ...pass, preserves: pass.preserves.filter(isComparable) }, design, context);
  } catch (error) {
    throw new Fault("preserved analyses", messageOf(error));
  }
};

function firstChange(first: string, later: string): string {
  const [lines, others] = [first.split("\n"), later.split("\n")];
  const at = [...lines, undefined].findIndex((line, index) => line !== others[index]);
  const [one, another] = [lines[at], others[at]].map((line = "") => JSON.stringify(line.trim()));
  return `one run gives ${one}, and another ${another}`;
}
