import { formatVersion, JsonInput } from "@wavestep/ir";
import { z } from "zod";

const count = z.number().nonnegative();
const pointSchema = z.record(z.string(), z.union([z.string(), z.number(), z.boolean()]));

/** Only `verified` rows have figures. `wrong` is a result that its check refused, and `failed` is no result at all. */
const statuses = ["verified", "wrong", "failed", "timeout", "out of memory", "crashed"] as const;

export const evaluationSchema = z.object({
  status: z.enum(statuses),
  message: z.string().optional().describe("Why it is not verified."),
  verifiedBy: z.string().optional().describe('A simulator, or "checker" if there was nothing to simulate.'),
  cycles: count.optional().describe("Of all the calls. A graph's latency, or a loop graph's interval."),
  states: count.optional(),
  area: count.optional().describe("Estimated, in the target's measure. For a graph, the cost of its units."),
  technology: z.string().optional().describe("What the area is measured in. Areas of two are not compared."),
  clock: count.optional().describe("In nanoseconds: the target's period, or the estimated one if that is longer."),
  lowerBound: count.optional().describe("On the cycles. All the variants of a design at a point have the same."),
  optimal: z.boolean().optional().describe("Whether it is proved that no schedule has fewer cycles."),
  compileSeconds: count.optional(),
  seeds: z.record(z.string(), z.number()).optional().describe("By what took them: a pass, or the random steps."),
  warnings: z.array(z.string()).optional().describe("What was asked for and not done, such as a missed clock."),
  notes: z.array(z.string()).optional().describe("What the passes had to say, such as where one fell back."),
  inputs: z.record(z.string(), z.string()).optional().describe("The SHA-256 of each file that was read."),
});

const rowSchema = z.object({
  design: z.string(),
  variant: z.string().describe("The scheduler or the pipeline."),
  point: pointSchema.describe("The swept values."),
  ...evaluationSchema.shape,
});

const comparisonSchema = z.object({
  version: formatVersion(1),
  provenance: z.object({
    wavestep: z.string(),
    build: z.string().describe("The SHA-256 of the compiler's own files."),
    node: z.string(),
    platform: z.string(),
    simulator: z.string().optional().describe("The version of an outside one."),
    request: z.record(z.string(), z.unknown()).describe("What was asked for."),
  }),
  baseline: z.object({
    variant: z.string(),
    point: pointSchema.optional().describe("Without one, each row is measured against the row at its own point."),
  }),
  rows: z.array(rowSchema).min(1),
});

export type Point = z.output<typeof pointSchema>;
export type Evaluation = z.output<typeof evaluationSchema>;
export type Row = z.output<typeof rowSchema>;
/** All that a comparison measured. Means, gaps and fronts are computed from it. */
export type Comparison = z.output<typeof comparisonSchema>;

/** Opens what `wavestep compare` wrote as JSON. */
export function readComparison(file: string): Comparison {
  return JsonInput.read(file).as(comparisonSchema, "the comparison");
}

export function describePoint(point: Point): string {
  return Object.entries(point)
    .map(([name, value]) => `${name}=${value}`)
    .join(" ");
}
