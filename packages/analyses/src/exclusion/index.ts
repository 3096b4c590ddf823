import { operationsOf, present, sum, type Module, type Operation } from "@wavestep/ir";
import { defineAnalysis } from "@wavestep/pass-manager";
import { z } from "zod";
import { withinBudget } from "../guards/guards.js";
import { guards, type Control } from "../guards/index.js";
import { Reasoner, reasoningOptions } from "../reasoning/reasoner.js";
import { ByGuards } from "./by-guards.js";
import { JuansRules } from "./condition-graphs.js";
import type { Method } from "./method.js";
import { Structural } from "./structural.js";

export const exclusionOptions = reasoningOptions.extend({
  method: z
    .enum(["structural", "juan", "guards"])
    .default("guards")
    .describe(
      "Different branches only, Juan's rules on usage conditions, or the guard hierarchy, which alone reasons.",
    ),
});

/** It answers when it is asked. Operations of different processes are not exclusive. */
export type Exclusion = Method;

export const mutualExclusion = defineAnalysis({
  name: "mutual-exclusion",
  summary: "Which operations are never both needed.",
  options: exclusionOptions,
  async run(module: Module, options, { analyse }): Promise<Exclusion> {
    const [methods, byOperation]: [Method[], Map<Operation, Method>] = [[], new Map()];
    for (const [process, control] of analyse(guards, module, { nodes: options.nodes })) {
      const method = new WithFallback(await methodFor(control, options), new Structural(control.region));
      methods.push(method);
      for (const operation of operationsOf(process))
        if (control.region.blockOf(operation)) byOperation.set(operation, method);
    }
    return {
      get exact() {
        return methods.every(({ exact }) => exact);
      },
      get tests() {
        return sum(methods, ({ tests }) => tests);
      },
      mayBeNeeded: (operation) => byOperation.get(operation)?.mayBeNeeded(operation) ?? false,
      areExclusive: (a, b) =>
        a !== b && byOperation.get(a) === byOperation.get(b) && present(byOperation.get(a)).areExclusive(a, b),
    };
  },
});

async function methodFor(control: Control, options: z.output<typeof exclusionOptions>): Promise<Method | undefined> {
  if (options.method === "structural") return new Structural(control.region);
  if (options.method === "juan") return withinBudget(() => new JuansRules(control, options.nodes));
  const reasoner = await Reasoner.create(control.guards, options);
  return reasoner && new ByGuards(reasoner);
}

/** Once a method has outgrown its budget, the branches' structure answers for it, and is marked as inexact. */
class WithFallback implements Method {
  #isWithinBudget: boolean;

  constructor(
    private readonly method: Method | undefined,
    private readonly fallback: Method,
  ) {
    this.#isWithinBudget = method !== undefined;
  }

  get exact(): boolean {
    return this.#isWithinBudget && present(this.method).exact;
  }

  get tests(): number {
    return this.method?.tests ?? 0;
  }

  mayBeNeeded(operation: Operation): boolean {
    return this.#ask((method) => method.mayBeNeeded(operation));
  }

  areExclusive(a: Operation, b: Operation): boolean {
    return this.#ask((method) => method.areExclusive(a, b));
  }

  #ask(question: (method: Method) => boolean): boolean {
    const answer = this.#isWithinBudget ? withinBudget(() => question(present(this.method))) : undefined;
    this.#isWithinBudget = answer !== undefined;
    return answer ?? question(this.fallback);
  }
}
