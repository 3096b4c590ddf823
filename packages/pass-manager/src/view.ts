import { isInForm, present, type Design, type DesignIn, type Form, type JsonInput } from "@wavestep/ir";
import { z } from "zod";
import type { AnalysisContext, NoOptions } from "./analysis.js";
import type { Awaitable } from "./pass.js";

/** What an analysis has found, in the forms that `wavestep analyze` shows. */
export interface Findings {
  readonly text: string;
  /** Fit for JSON, but that it may hold a `bigint`. */
  readonly data: object;
  /** DOT, if it is a graph. */
  readonly drawing?: string;
}

export interface ViewContext extends AnalysisContext {
  /** The design as it last was in an earlier form. */
  earlier<Earlier extends Form>(form: Earlier): DesignIn<Earlier>;
}

export interface ViewDefinition<Takes extends Form, Options extends z.ZodObject> {
  readonly name: string;
  readonly summary: string;
  /** A behaviour has only been inlined and promoted. For any later form, the pipeline runs as far as that. */
  readonly takes: Takes;
  readonly options?: Options;
  show(design: DesignIn<Takes>, options: z.output<Options>, context: ViewContext): Awaitable<Findings>;
}

export interface View extends Omit<Required<ViewDefinition<Form, z.ZodObject>>, "show"> {
  readonly kind: "view";
  /** Checks the options. What it gives takes the last design in each form. */
  configure(options: JsonInput): (designs: readonly Design[], context: AnalysisContext) => Awaitable<Findings>;
}

/** Declares how `wavestep analyze --analysis NAME` shows a design. */
export function defineView<Takes extends Form, Options extends z.ZodObject = NoOptions>(
  definition: ViewDefinition<Takes, Options>,
): View;
export function defineView(definition: ViewDefinition<Form, z.ZodObject>): View {
  const { name, summary, takes } = definition;
  const options = (definition.options ?? z.object({})).strict();
  return {
    kind: "view",
    name,
    summary,
    takes,
    options,
    configure(input) {
      const settings = input.as(options, `the analysis "${name}"`);
      return (designs, { target, workload, analyse }) => {
        const earlier: ViewContext["earlier"] = (form) =>
          present(
            designs.find((design) => isInForm(design, form)),
            `a design in the form "${form}"`,
          );
        return definition.show(earlier(takes), settings, { target, workload, analyse, earlier });
      };
    },
  };
}

export function isView(value: unknown): value is View {
  return typeof value === "object" && value !== null && "kind" in value && value.kind === "view";
}
