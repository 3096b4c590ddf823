import { z } from "zod";
import { formatVersion } from "../input/json.js";
import { isOpcode, opcodes, type Opcode } from "../opcodes.js";

const figure = z.number().nonnegative();

const byWidth = z.union([
  figure,
  z
    .record(z.string().regex(/^[1-9]\d*$/), figure)
    .refine((table) => Object.keys(table).length > 0, "the table is empty"),
]);

/** A figure for every width, or a table from widths to figures that is interpolated linearly. */
export type ByWidth = z.output<typeof byWidth>;

const opcodeNames: Opcode[] = Object.keys(opcodes).filter(isOpcode);

const kindSchema = z.strictObject({
  operations: z.array(z.enum(opcodeNames)).describe("The opcodes that it runs."),
  delay: byWidth.describe("Nanoseconds from its operands to its result, or to its first register if it has latency."),
  latency: byWidth.default(0).describe("Clock edges between its operands and its result; 0 is combinational."),
  interval: z
    .union([z.int().positive(), z.literal("latency")])
    .default(1)
    .describe('Cycles from one issue to the next; "latency" for a unit that is not pipelined.'),
  area: byWidth.default(1).describe("What one unit costs, in any measure."),
  outputDelay: byWidth.default(0).describe("Nanoseconds from its last register to its result."),
});

const memorySchema = z.strictObject({
  ports: z.int().positive().describe("Accesses to one memory in one cycle."),
  latency: z.int().positive().describe("Clock edges from an address to its word. Array arguments always have 1."),
  delay: figure.describe("Nanoseconds that an address and its data need before the clock edge."),
  outputDelay: figure.describe("Nanoseconds from the clock edge to the word."),
});

export const targetSchema = z.strictObject({
  version: formatVersion(1),
  name: z.string().describe("The name that reports use."),
  description: z.string().optional().describe("Where its figures come from."),
  clock: z.number().positive().describe("The clock period in nanoseconds."),
  overhead: figure.describe("Nanoseconds of each cycle spent in registers, their multiplexers and the controller."),
  chaining: z.boolean().describe("Whether one unit may feed another within a cycle."),
  glueDelay: figure.describe(
    "Nanoseconds for a selection, a switch's decoder, 1-bit logic or a shared unit's multiplexer.",
  ),
  kinds: z.record(z.string(), kindSchema).describe("The kinds of unit, by name."),
  memory: memorySchema.describe("The memories."),
  units: z.record(z.string(), z.int().nonnegative()).describe("The most units of each kind in the whole design."),
});

/** A target as users write it: any fields of a full one, laid over the target that it extends. */
export const targetFileSchema = targetSchema.partial().extend({
  $schema: z.string().optional(),
  extends: z.string().optional().describe('A built-in target or a file. The default is "xc7".'),
  kinds: z
    .record(
      z.string(),
      z.strictObject({
        ...kindSchema.partial().shape,
        latency: kindSchema.shape.latency.unwrap().optional(),
        interval: kindSchema.shape.interval.unwrap().optional(),
        area: kindSchema.shape.area.unwrap().optional(),
        outputDelay: kindSchema.shape.outputDelay.unwrap().optional(),
      }),
    )
    .optional(),
  memory: memorySchema.partial().optional(),
});

/** The technology and the constraints that a design is built for. */
export type Target = z.output<typeof targetSchema>;

/** Below its least width a table is constant, and past its greatest it follows its last slope. */
export function atWidth(figures: ByWidth, width: number): number {
  if (typeof figures === "number") return figures;
  const points = Object.entries(figures).map(([bits, value]) => ({ bits: Number(bits), value }));
  const above = points.findIndex(({ bits }) => bits >= width);
  const index = above < 0 ? points.length - 1 : above;
  const [low, high] = [points[index - 1], points[index]];
  if (!low || !high) return high?.value ?? 0;
  return Math.max(0, low.value + ((high.value - low.value) * (width - low.bits)) / (high.bits - low.bits));
}
