import type { LoadOptions } from "@wavestep/frontends";
import { z } from "zod";
import type { PortableSettings } from "../configure.js";
import type { CallOptions } from "../given-calls.js";
import type { OptionValue } from "../option-values.js";
import type { VerifyOptions } from "../verify.js";

export interface SimulationOptions extends CallOptions, Pick<VerifyOptions, "simulator" | "stalls"> {}

/** A comparison has a row for each design, each variant and each point of its sweep. */
export interface CompareRequest {
  /** Designs, graphs, folders of them, and CSV files that list them. */
  readonly paths: readonly string[];
  /**
   * Each is a name with any options, as in `list:priority=mobility`, or a group: `graph`, `control-flow`, `loop` or
   * `all`. The variants are all combinations of a pipeline, a scheduler and a binder.
   */
  readonly schedulers?: readonly string[];
  /** Each is a name with any options. */
  readonly binders?: readonly string[];
  /** Each is a built-in name or a file. */
  readonly pipelines?: readonly string[];
  /** The values of `clock`, `target`, `units.KIND`, `PASS.OPTION` and so on. The points are all their combinations. */
  readonly sweep?: Readonly<Record<string, readonly OptionValue[]>>;
  /** A variant, a point such as `clock=5`, or both with a space between; by default the first variant. */
  readonly baseline?: string;
  /** For every row. An option goes only to the variants that have it. */
  readonly settings?: PortableSettings;
  readonly source?: LoadOptions;
  readonly simulation?: SimulationOptions;
}

const names = z.array(z.string());

/** For callers without a type checker. The settings are checked where they are used. */
export const requestSchema = z.strictObject({
  paths: names,
  schedulers: names.optional(),
  binders: names.optional(),
  pipelines: names.optional(),
  sweep: z.record(z.string(), z.array(z.union([z.string(), z.number(), z.boolean()]))).optional(),
  baseline: z.string().optional(),
  settings: z.object({ plugins: names.optional() }).optional(),
  source: z.object({}).optional(),
  simulation: z.object({}).optional(),
} satisfies Record<keyof CompareRequest, z.ZodType>);
