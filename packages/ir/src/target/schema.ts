import { z } from "zod";
import { getOrInsert } from "../collections.js";
import { clockingSchema } from "./clocking.js";
import { formatVersion } from "../input/json.js";
import { limits } from "../limits.js";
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
  constants: z
    .array(z.int())
    .optional()
    .describe("If given, it runs only operations on one of these, as an incrementer adds 1. Those prefer it."),
  delay: byWidth.describe("Nanoseconds from its operands to its result, or to its first register if it has latency."),
  latency: byWidth
    .describe("Clock edges between its operands and its result, rounded up; 0 is combinational.")
    .default(0),
  interval: z
    .union([z.int().positive(), z.literal("latency")])
    .describe('Cycles from one issue to the next; "latency" for a unit that is not pipelined.')
    .default(1),
  area: byWidth.describe("What one unit costs, in any measure.").default(1),
  constantArea: byWidth
    .optional()
    .describe("What one costs if an operand is always one constant; a multiplier, for each addition that this needs."),
  outputDelay: byWidth.describe("Nanoseconds from its last register to its result.").default(0),
  slices: z
    .tuple([z.int().min(8), z.int().min(8)])
    .optional()
    .describe(
      "For a multiplier of several stages: the widths of the operands' slices, whose products the first computes.",
    ),
  leastClock: byWidth.optional().describe("The shortest clock period that the paths between its own registers allow."),
});

const combinationSchema = z.strictObject({
  kinds: z.array(z.string()).min(2).describe("The kinds whose operations it runs."),
  delay: byWidth.describe("Nanoseconds from its operands to its result."),
  area: byWidth.describe("What one costs."),
});

const multiplexersSchema = z
  .record(
    z.string().regex(/^[1-9]\d*$/),
    z.strictObject({
      delay: byWidth.describe("Nanoseconds from its selects to its output."),
      area: byWidth.describe("What one costs."),
    }),
  )
  .refine((table) => Object.keys(table).length > 0, "the table is empty");

const technologySchema = z.discriminatedUnion("flow", [
  z.strictObject({ flow: z.literal("generic").describe("Yosys's own gates.") }),
  z.strictObject({
    flow: z.literal("xilinx").describe("A Xilinx FPGA. It takes a family and areas."),
    family: z.string().regex(/^\w+$/).describe("As synth_xilinx names it."),
    areas: z.record(z.string(), figure).describe("The area of the cells whose names start so."),
  }),
  z.strictObject({
    flow: z.literal("liberty").describe("Standard cells. It takes a library and a driver."),
    library: z.string().describe("The Liberty file of the cells."),
    driver: z.string().regex(/^\w+$/).describe("A cell that is as strong as a flip-flop's output."),
  }),
]);

const memorySchema = z.strictObject({
  ports: z.int().positive().describe("Accesses to one memory in one cycle."),
  latency: z
    .int()
    .positive()
    .max(limits.latency)
    .describe("Clock edges from an address to its word. Array arguments always have 1."),
  delay: byWidth.describe(
    "Nanoseconds that an address and its data need before the clock edge, by the address's width.",
  ),
  outputDelay: figure.describe("Nanoseconds from the clock edge to the word."),
});

const estimatesSchema = z.strictObject({
  registerArea: figure.describe("The area of one bit of a register, in the measure of the kinds' areas."),
  hasEnable: z
    .boolean()
    .describe("Whether a flip-flop can hold its bit. If not, that takes an input of its multiplexer."),
  memoryArea: figure.describe("The area of one bit of a RAM with one port."),
  portArea: figure.describe("What each further port that reads adds to that, and each that writes."),
  romArea: figure.describe("The area of one bit of a ROM, for each port."),
  transistors: z.number().positive().describe("The transistors of CMOS logic that an area of 1 stands for."),
  clockToOutput: figure.describe("Nanoseconds of the overhead from the clock edge to a register's output."),
  setup: figure.describe("Nanoseconds of the overhead that a register's input needs before the clock edge."),
  gateDelay: figure.describe("Nanoseconds through an average gate."),
  gateEnergy: figure.describe("Picojoules, or microwatts per megahertz, that a gate takes when it switches."),
});

const layoutSchema = z.strictObject({
  transistorPitch: figure.describe("Micrometres of a row of cells for each transistor."),
  wirePitch: figure.describe("Micrometres from one routing track to the next."),
  cellHeight: figure.describe("The height of a row of cells, in micrometres."),
  overCellTracks: z.int().nonnegative().describe("Tracks that run over a bit slice's cells; 0 for standard cells."),
  plaColumn: figure.describe("The width of a PLA's input or output, with its latch and buffer, in micrometres."),
  plaRow: figure.describe("The height of a PLA's product term, in micrometres."),
  plaBuffers: figure.describe("The width of the buffers between a PLA's two planes, in micrometres."),
  plaLatches: figure.describe("The height of a PLA's latches and their buffers, in micrometres."),
});

const wireSchema = z.strictObject({
  resistance: figure.describe("Ohms for each micrometre of wire."),
  capacitance: figure.describe("Femtofarads for each micrometre of wire."),
  driverResistance: figure.describe("Ohms of the output that drives a wire."),
  loadCapacitance: figure.describe("Femtofarads of each input that a wire drives."),
});

export const targetSchema = z.strictObject({
  version: formatVersion(1),
  name: z.string().describe("The name that reports use."),
  description: z.string().optional().describe("What it models, and where its figures come from."),
  clock: z.number().positive().describe("The clock period in nanoseconds."),
  overhead: figure.describe("Nanoseconds of each cycle spent in registers, their multiplexers and the controller."),
  clocking: clockingSchema
    .optional()
    .describe("Phase clocks beside the master clock, for the designs that ask for them."),
  chaining: z.boolean().describe("Whether one unit may feed another within a cycle."),
  loadDelay: figure.describe("Nanoseconds of the overhead that are for the multiplexer before a register."),
  glueDelay: figure.describe(
    "Nanoseconds for a selection, for 1-bit logic, or for a shared unit's multiplexer at least.",
  ),
  testDelay: byWidth
    .optional()
    .describe("Nanoseconds for a test for zero or a switch's decoder, if more than glueDelay."),
  kinds: z.record(z.string(), kindSchema).describe("The kinds of unit, by name."),
  combinations: z
    .record(z.string(), combinationSchema)
    .describe("Units that do the work of several unlimited kinds, by name. Only binders choose them."),
  multiplexers: multiplexersSchema.describe(
    "Multiplexers by their number of inputs. Other sizes are interpolated, and more inputs never give less.",
  ),
  memory: memorySchema.describe("The memories."),
  units: z
    .record(z.string(), z.int().nonnegative())
    .describe("The most units of each kind, or of alu, in each thread of the design."),
  estimates: estimatesSchema.describe("Figures that only the area, delay and power estimates use."),
  technology: technologySchema.describe("What Yosys maps a design to."),
  layout: layoutSchema.optional().describe("The geometry of a CMOS layout. Without it, none is estimated."),
  wire: wireSchema.optional().describe("The wires of that layout. Without it, the other delays include wiring."),
});

/** A target as users write it: any fields of a full one, laid over the target that it extends. */
export const targetFileSchema = targetSchema.partial().extend({
  $schema: z.string().optional().describe("The JSON Schema for an editor to use. Wavestep ignores it."),
  extends: z.string().optional().describe('A built-in target, or a file relative to this one. Without it, "xc7".'),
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
  estimates: estimatesSchema.partial().optional(),
  layout: layoutSchema.partial().optional(),
  wire: wireSchema.partial().optional(),
});

/** The technology and the constraints that a design is built for. */
export type Target = z.output<typeof targetSchema>;

/** Every operation's timing is looked up in these tables, many times over. */
const pointsOf = new WeakMap<object, readonly { bits: number; value: number }[]>();

/** Below its least width a table is constant, and past its greatest it follows its last slope. */
export function atWidth(figures: ByWidth, width: number): number {
  if (typeof figures === "number") return figures;
  const points = getOrInsert(pointsOf, figures, () =>
    Object.entries(figures).map(([bits, value]) => ({ bits: Number(bits), value })),
  );
  const above = points.findIndex(({ bits }) => bits >= width);
  const index = above < 0 ? points.length - 1 : above;
  const [low, high] = [points[index - 1], points[index]];
  if (!low || !high) return high?.value ?? 0;
  return Math.max(0, low.value + ((high.value - low.value) * (width - low.bits)) / (high.bits - low.bits));
}

/**
 * The delay or the area of a multiplexer, between the sizes that the target lists. With one input there is none. More
 * inputs never give less, even where the rows cross: binders rely on a merge never slowing the multiplexers after it.
 */
export function multiplexerFigure(
  { multiplexers }: Target,
  figure: "delay" | "area",
  inputs: number,
  width: number,
): number {
  const bySize: Record<string, number> = {};
  let greatest = 0;
  for (const [size, figures] of Object.entries(multiplexers)) {
    greatest = Math.max(greatest, atWidth(figures[figure], width));
    bySize[size] = greatest;
  }
  return inputs < 2 ? 0 : atWidth(bySize, inputs);
}
