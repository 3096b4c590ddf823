import { formatVersion, limits, type Location } from "@wavestep/ir";
import { z } from "zod";

const steps = z.int().nonnegative().max(limits.states);
const cycles = steps.max(limits.latency);

const nodeName = z.union([z.string(), z.int().transform(String)]);

export const nodeSchema = z.strictObject({
  name: nodeName,
  operation: z.string(),
  width: z.int().positive().max(limits.width).optional(),
  /** The kind of unit that must run it. */
  unit: z.string().optional(),
  /** The memory whose ports a load or a store uses. */
  memory: z.string().optional(),
  latency: cycles.optional(),
  interval: cycles.positive().optional(),
  /** A node that has this is timed in full, and takes nothing from the target. */
  duration: cycles.optional(),
});

export const edgeSchema = z.strictObject({
  from: nodeName,
  to: nodeName,
  /** Only a data edge, the default, waits for a result. */
  kind: z.enum(["data", "order", "chain", "timing"]).optional(),
  /** The least and the most steps from the start of one node to the start of the other. */
  min: steps.optional(),
  max: steps.optional(),
  /** How many iterations later the edge arrives. */
  distance: steps.optional(),
});

export const settingsSchema = z.strictObject({
  name: z.string().optional(),
  deadline: steps.positive().optional(),
  units: z.record(z.string(), z.int().nonnegative()).optional(),
  costs: z.record(z.string(), z.number().nonnegative()).optional(),
});

export const graphSchema = settingsSchema.extend({
  version: formatVersion(1),
  nodes: z.array(nodeSchema),
  edges: z.array(edgeSchema).default([]),
});

type Located<T> = T & { readonly location?: Location };

export type GraphNode = Located<z.output<typeof nodeSchema>>;
export type GraphEdge = Located<z.output<typeof edgeSchema>>;

/** A data-flow graph as a file has it, before a target gives it timing. */
export interface Graph extends Located<z.output<typeof settingsSchema>> {
  /** Whether its format says that it is a loop, even if no edge has a distance. */
  readonly isLoop?: boolean;
  /** Where those settings are written. */
  readonly places?: { readonly units?: Location; readonly costs?: Location };
  readonly nodes: readonly GraphNode[];
  readonly edges: readonly GraphEdge[];
}
