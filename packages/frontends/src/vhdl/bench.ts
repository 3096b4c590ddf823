import { lowBits, present, type Argument } from "@wavestep/ir";
import { bitsOf, numberOf, type Call } from "@wavestep/simulator";
import type { SourceBench } from "../source.js";
import type { Elaborated } from "./design/elaboration.js";
import type { ClockEdge, Net } from "./lowering/context.js";
import type { Expression } from "./syntax/tree.js";
import { knownBits } from "./values/bits.js";
import {
  boolean,
  isSigned,
  membersOf,
  stdLogic,
  widthOf,
  type Range,
  type ScalarType,
  type Type,
} from "./values/types.js";

/** A scalar within a port. */
export interface Leaf {
  /** What follows the port's name to select it. */
  readonly path: string;
  readonly type: ScalarType;
  readonly low: number;
}

/** The rows of an array of several dimensions have the array's own name. */
const isRow = (type: Type, outer: Type): boolean => type.kind === "array" && type.base.name === outer.base.name;

export function leavesOf(type: Type, low = 0): Leaf[] {
  if (type.kind === "scalar") return [{ path: "", type, low }];
  return membersOf(type).flatMap(({ key, ...member }) =>
    leavesOf(member.type, low + member.low).map((leaf) => {
      const own = typeof key === "string" || type.kind === "record" ? `.${key}` : `(${literal(key, type.index)})`;
      return {
        ...leaf,
        path: isRow(member.type, type) ? `${own.slice(0, -1)}, ${leaf.path.slice(1)}` : own + leaf.path,
      };
    }),
  );
}

const numberIn = (bits: bigint, { type, low }: Omit<Leaf, "path">): bigint =>
  numberOf(bits >> BigInt(low), { width: widthOf(type), signed: isSigned(type) });
/** The least integer has no literal, and GHDL 2.0 refuses some of those just below 2^31. */
const decimal = (number: bigint): string =>
  number > 2_000_000_000n
    ? `${number - 1000n} + 1000`
    : number < -2_000_000_000n
      ? `${number + 1000n} - 1000`
      : `${number}`;
const literal = (position: bigint, { base }: Type): string => base.literals?.[Number(position)] ?? decimal(position);
const rangeText = ({ left, right, ascending }: Range, type: Type): string =>
  `${literal(left, type)} ${ascending ? "to" : "downto"} ${literal(right, type)}`;

/** `std_ulogic` has two values before its 0. */
const offsetOf = ({ base }: Type): bigint => (base === stdLogic.base ? 2n : 0n);

function valueText(type: Type, bits: bigint, low = 0): string {
  if (type.kind === "scalar") return literal(numberIn(bits, { type, low }), type);
  const choiceOf = (key: string | bigint): string =>
    typeof key === "string" || type.kind === "record" ? `${key}` : literal(key, type.index);
  return `(${membersOf(type)
    .map((it) => `${choiceOf(it.key)} => ${valueText(it.type, bits, low + it.low)}`)
    .join(", ")})`;
}

function subtypeText(indication: Expression, type: Type): string {
  if (indication.kind === "name") return indication.name;
  if (indication.kind === "select") return `${subtypeText(indication.prefix, type)}.${indication.name}`;
  const mark = "prefix" in indication ? subtypeText(indication.prefix, type) : "";
  if (type.kind === "scalar") return `${mark} range ${rangeText(type.range, type)}`;
  const ranges = (it: Type): string[] =>
    it.kind === "array" && it.range
      ? [rangeText(it.range, it.index), ...(isRow(it.element, it) ? ranges(it.element) : [])]
      : [];
  return `${mark}(${ranges(type).join(", ")})`;
}

const [top, results] = ["wavestep_reference", "results.txt"];

/** A test bench for the source itself. Each step sets the inputs, writes a line of the outputs' positions, and clocks. */
export function benchFor(
  design: Elaborated,
  clock: ClockEdge | undefined,
  pins: readonly Argument[],
  steps: readonly Call[],
): Omit<SourceBench, "files"> {
  const { entity, architecture, ports, settings } = design;
  const generics = settings.map(({ name, text }) => `${name} => ${text}`);
  const signalOf = (net: Net): string => `port_${ports.indexOf(net)}`;
  const leavesIn = (kind: Argument["kind"]): (Leaf & { pin: Argument; name: string })[] =>
    ports.flatMap((net) =>
      pins
        .filter((pin) => pin.name === net.name && pin.kind === kind)
        .flatMap((pin) => leavesOf(net.type).map((leaf) => ({ ...leaf, pin, name: signalOf(net) + leaf.path }))),
    );
  const [inputs, outputs] = [leavesIn("input"), leavesIn("output")];
  const rows = steps.map((step) =>
    inputs.map((leaf) => decimal(numberIn(bitsOf(step, leaf.pin)[0] ?? 0n, leaf) + offsetOf(leaf.type))),
  );
  const levels = clock?.clock.net.type.base === boolean.base ? ["false", "true"] : ["'0'", "'1'"];
  const level = (isActive: boolean): string => present(levels[Number(isActive === clock?.isRising)]);
  const tick = clock
    ? [true, false].map((isActive) => `${signalOf(clock.clock.net)} <= ${level(isActive)}; wait for 1 ns;`)
    : [];
  const firstOf = (net: Net): string =>
    net === clock?.clock.net ? level(false) : valueText(net.type, knownBits(net.initial) ?? 0n);
  const text = (standard: string): string =>
    [
      ...entity.context.map((it) =>
        it.kind === "use" ? `use ${it.path.join(".")};` : it.kind === "library" ? `library ${it.name};` : "",
      ),
      `entity ${top} is end;`,
      `architecture steps of ${top} is`,
      ...ports.map(
        (net, index) =>
          `signal ${signalOf(net)} : ${subtypeText(present(entity.ports[index]).type, net.type)}${widthOf(net.type) > 0 ? ` := ${firstOf(net)}` : ""};`,
      ),
      "type step_table is array (natural range <>) of integer;",
      `constant step_inputs : step_table := (${["0, 0", ...rows.filter((row) => row.length > 0).map((row) => row.join(", "))].join(",\n")});`,
      "begin",
      `design : entity work.${entity.name}(${architecture.name})`,
      generics.length > 0 ? `generic map (${generics.join(", ")})` : "",
      ports.length > 0 ? `port map (${ports.map(signalOf).join(", ")});` : ";",
      "process",
      `file step_results : std.textio.text ${standard === "08" ? "open write_mode is" : "is out"} "${results}";`,
      "variable step_line : std.textio.line;",
      "begin",
      "wait for 1 ns;",
      `for step_number in 0 to ${steps.length - 1} loop`,
      ...inputs.map(
        ({ name, type }, index) =>
          `${name} <= ${type.base.name}'val(step_inputs(${inputs.length} * step_number + ${index + 2}));`,
      ),
      "wait for 1 ns;",
      ...outputs.map(
        ({ name, type }) =>
          `std.textio.write(step_line, integer'(${type.base.name}'pos(${name})), std.textio.right, 12);`,
      ),
      "std.textio.writeline(step_results, step_line);",
      ...tick,
      "end loop; wait; end process; end;\n",
    ].join("\n");
  return { top, results, text, read: (line) => readOutputs(outputs, line) };
}

function readOutputs(leaves: readonly (Leaf & { pin: Argument })[], line: string): ReturnType<SourceBench["read"]> {
  const outputs = new Map(leaves.map(({ pin }) => [pin.name, { bits: 0n, unknown: 0n }]));
  const positions = line.match(/-?\d+/g) ?? [];
  for (const [index, { pin, type, low }] of leaves.entries()) {
    const [output, position] = [present(outputs.get(pin.name)), BigInt(positions[index] ?? 0)];
    // 'L' and 'H' come four places after '0' and '1'.
    const value = type.base === stdLogic.base ? (position % 4n) - 2n : position;
    if (type.base === stdLogic.base && value < 0n) output.unknown |= 1n << BigInt(low);
    else output.bits |= (value & lowBits(widthOf(type))) << BigInt(low);
  }
  return outputs;
}
