import {
  isInForm,
  type Design,
  type DesignIn,
  type Form,
  type JsonInput,
  type Location,
  type Module,
} from "@wavestep/ir";
import { z } from "zod";
import type { AnalysisContext, AnyAnalysis, NoOptions } from "./analysis.js";

export type Awaitable<T> = T | Promise<T>;

export interface PassContext extends AnalysisContext {
  /** Adds a line to the report, such as where a budget ran out. */
  note(text: string): void;
  /** Tells the user that something that they asked for was not done. */
  warn(text: string, location?: Location): void;
  /** The pass that one of this pass's `delegates` names, with its options. */
  delegate(option: string): Delegate;
  /** Adds data to the report, under this name. It must be fit for JSON. */
  figure(name: string, data: unknown): void;
  /** Forgets all analyses. A pass needs this only if it changes the design and then analyses it. */
  invalidate(): void;
}

export interface Delegate {
  readonly pass: Pass;
  readonly options: JsonInput;
}

/** The schema of an option that names another pass, as a step of a pipeline does. */
export const stepOption = z.union([z.string(), z.looseObject({ pass: z.string() })]);

/** What every kind of pass declares. */
export interface Declaration<Options extends z.ZodObject> {
  readonly name: string;
  /** One line, for `wavestep passes`. */
  readonly summary: string;
  readonly options?: Options;
  /** The analyses that are still valid after it has changed the design. Saying nothing is safe. */
  readonly preserves?: readonly AnyAnalysis[];
  /** Passes that the manager runs just before it, unless the pipeline has run them or is past their form. */
  readonly prerequisites?: readonly string[];
  /** Its options that name other passes, each with the role that its pass must have. */
  readonly delegates?: Readonly<Record<string, string>>;
  /** What the field calls it, where its forms do not say. */
  readonly role?: string;
}

export interface PassDefinition<
  Takes extends Form,
  Leaves extends Form,
  Options extends z.ZodObject,
> extends Declaration<Options> {
  readonly takes: Takes;
  readonly leaves: Leaves;
  /** Gives the new design, or the old one changed in place. A pass that keeps the form may say "unchanged". */
  run(
    design: DesignIn<Takes>,
    options: z.output<Options>,
    context: PassContext,
  ): Awaitable<DesignIn<Leaves> | "unchanged">;
}

/** A pass with its options set. */
export type Runner = (design: Design, context: PassContext) => Awaitable<Design | "unchanged">;

export interface Pass extends Required<Declaration<z.ZodObject>> {
  readonly kind: "pass";
  readonly takes: Form;
  readonly leaves: Form;
  /** Checks the options that a pipeline gives it. */
  configure(options: JsonInput): Runner;
}

/** Declares a pass from any form to any other. The other `define` functions are shorter ways to call this one. */
export function definePass<Takes extends Form, Leaves extends Form, Options extends z.ZodObject = NoOptions>(
  definition: PassDefinition<Takes, Leaves, Options>,
): Pass;
export function definePass(definition: PassDefinition<Form, Form, z.ZodObject>): Pass {
  const { name, summary, takes, leaves, preserves = [], prerequisites = [], delegates = {} } = definition;
  const schema = definition.options ?? z.object({});
  if (!(schema instanceof z.ZodObject)) throw new Error(`the options of "${name}" must be a z.object({ ... })`);
  const options = schema.strict();
  return {
    kind: "pass",
    name,
    summary,
    takes,
    leaves,
    options,
    preserves,
    prerequisites,
    delegates,
    role: definition.role ?? (takes === leaves ? "transform" : roles[leaves]),
    configure(input) {
      const settings = input.as(options, `the pass "${name}"`);
      return (design, context) => {
        if (!isInForm(design, takes)) throw new Error(`it takes the form "${takes}"`);
        return definition.run(design, settings, context);
      };
    },
  };
}

export interface TransformDefinition<Options extends z.ZodObject> extends Declaration<Options> {
  /** Changes the module in place, and says whether it did. */
  run(module: Module, options: z.output<Options>, context: PassContext): Awaitable<boolean>;
}

/** Declares a pass from behaviour to behaviour. */
export function defineTransform<Options extends z.ZodObject = NoOptions>(
  definition: TransformDefinition<Options>,
): Pass {
  return definePass({
    ...definition,
    takes: "behaviour",
    leaves: "behaviour",
    async run(module, options, context) {
      const changed: unknown = await definition.run(module, options, context);
      if (typeof changed !== "boolean") throw new Error("a transform must return whether it changed the module");
      return changed ? module : "unchanged";
    },
  });
}

export function isPass(value: unknown): value is Pass {
  return (
    typeof value === "object" && value !== null && "kind" in value && value.kind === "pass" && "configure" in value
  );
}

/** What the field calls a pass that brings a design into each form. */
const roles = {
  behaviour: "front end",
  schedule: "scheduler",
  binding: "binder",
  netlist: "controller",
  hdl: "back end",
} as const;
