// Measures the units, multiplexers, registers and memories of a built-in target, and writes its file again. Whatever it
// does not measure, such as the clock and the technology, stays as the file has it.
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { additionsFor, Chance, loadTarget, maximum, sum, targetSchema } from "@wavestep/ir";
import { format, resolveConfig } from "prettier";
import { z } from "zod";
import { withFigures, type Figures } from "./laboratory.js";
import { dividerStep, flipFlop, load, memory, multiplexer, operator, register, type Probe } from "./probes.js";

const name = z.enum(["xc7", "osu018"]).parse(process.argv[2]);
const target = loadTarget(name);
const isFpga = target.technology.flow === "xilinx";
const widths = [2, 4, 8, 16, 32, 64];
/** The sources of a register's multiplexer that the overhead allows for. */
const arms = isFpga ? 3 : 6;

const rounded = (figure: number): number => Number(figure.toPrecision(3));
/** The constants of real programs are mostly small. */
const smallConstant = (width: number): bigint => BigInt.asUintN(width, 0x5bn);

/** No figure is less than that of a smaller size. */
function table(sizes: readonly number[], figureOf: (size: number) => number): Record<string, number> {
  return Object.fromEntries(sizes.map((size, index) => [size, rounded(maximum(sizes.slice(0, index + 1), figureOf))]));
}

function describe(measure: (probe: Probe) => Figures): object {
  /** A kind is as slow as its slowest operator, and as large as their mean. */
  const kind = (
    expressions: readonly string[],
    resultWidth?: number,
  ): Record<"delay" | "area" | "constantArea", Record<string, number>> => {
    const all = (width: number, b = "b"): Figures[] =>
      expressions.map((it) => measure(operator(width, it.replace(/\bb\b/, b), resultWidth)));
    const mean = (figures: readonly Figures[]): number => sum(figures, ({ area }) => area) / figures.length;
    return {
      delay: table(widths, (width) => maximum(all(width), ({ delay }) => delay)),
      area: table(widths, (width) => mean(all(width))),
      constantArea: table(widths, (width) => mean(all(width, `${width}'d${smallConstant(width)}`))),
    };
  };
  const flop = measure(flipFlop);
  const setup = isFpga ? 0.109 : flop.delay;
  const loadDelay = measure(multiplexer(arms, 32)).delay;
  const negation = (width: number): Figures => measure(operator(width, "s ? -a : a"));
  const [mul, shift] = [kind(["a * b"]), kind(["a << b", "$signed(a) >>> b"])];
  const chance = new Chance(1);
  const words = (depth: number): number[] => Array.from({ length: depth }, () => chance.integer(0, 255));
  // In an FPGA the delay stops growing once a memory is in block RAM.
  const addressWidths = isFpga ? [2, 4, 6, 8, 9, 10, 11, 12] : [2, 4, 6, 8];
  const roms = new Map(addressWidths.map((bits) => [2 ** bits, measure(memory(2 ** bits, 8, 1, words(2 ** bits)))]));
  const access = (depth: number): number =>
    Math.max(roms.get(depth)?.delay ?? 0, isFpga ? 0.737 : measure(memory(depth, depth > 64 ? 8 : 32, 2)).delay);
  const [oneRam = 0, twoRams = 0] = [1, 2].map((ports) =>
    isFpga ? measure(memory(1024, 36, ports)).area / 1024 / 36 : measure(memory(64, 32, ports)).area / 64 / 32,
  );

  return {
    overhead: rounded(flop.outputDelay + measure(load(arms)).delay),
    loadDelay: rounded(loadDelay),
    glueDelay: rounded(maximum([operator(32, "s ? a : b"), multiplexer(2, 32)], (probe) => measure(probe).delay)),
    testDelay: table(widths, (width) => measure(operator(width, "a == 0", 1)).delay),
    kinds: {
      mul: {
        ...target.kinds.mul,
        ...mul,
        constantArea: table(
          widths,
          (width) => (mul.constantArea[width] ?? 0) / additionsFor(smallConstant(width), width),
        ),
        delay: table(widths, (width) => (mul.delay[width] ?? 0) / (isFpga && width > 32 ? 2 : 1)),
      },
      div: {
        ...target.kinds.div,
        delay: table(widths, (width) => negation(width).delay),
        outputDelay: table(widths, (width) => negation(width).delay),
        leastClock: table(widths, (width) => flop.outputDelay + measure(dividerStep(width)).delay + setup),
        area: table(
          widths,
          (width) => measure(dividerStep(width)).area + 3 * negation(width).area + 3 * measure(register(width)).area,
        ),
      },
      shift: { ...target.kinds.shift, delay: shift.delay, area: shift.area },
      add: { ...target.kinds.add, ...kind(["a + b"]) },
      sub: { ...target.kinds.sub, ...kind(["a - b"]) },
      logic: { ...target.kinds.logic, ...kind(["a & b", "a ^ b"]) },
      cmp: { ...target.kinds.cmp, ...kind(["a == b", "$signed(a) < $signed(b)"], 1) },
    },
    combinations: {
      addsub: {
        kinds: ["add", "sub"],
        ...Object.fromEntries(
          (["delay", "area"] as const).map((figure) => [
            figure,
            table(widths, (width) => measure(operator(width, `({a, 1'b1} + {b ^ {${width}{s}}, s}) >> 1`))[figure]),
          ]),
        ),
      },
    },
    multiplexers: Object.fromEntries(
      [2, 3, 4, 6, 8, 16, 32, 64, 128].map((inputs, index, sizes) => {
        const figureOf = (figure: "delay" | "area"): object =>
          table([1, 8, 32, 64], (width) =>
            maximum(sizes.slice(0, index + 1), (size) => measure(multiplexer(size, width))[figure]),
          );
        return [inputs, { delay: figureOf("delay"), area: figureOf("area") }];
      }),
    ),
    memory: {
      ...target.memory,
      // What the overhead has for a register's multiplexer and its setup is free before a memory.
      delay: table(addressWidths, (bits) => Math.max(0, access(2 ** bits) - loadDelay - setup)),
      outputDelay: rounded(Math.max(0, measure(memory(isFpga ? 1024 : 16, 32, 1)).outputDelay - flop.outputDelay)),
    },
    estimates: {
      ...target.estimates,
      registerArea: rounded(flop.area),
      memoryArea: rounded(oneRam),
      portArea: rounded((twoRams - oneRam) / 2),
      romArea: rounded((roms.get(256)?.area ?? 0) / 256 / 8),
      clockToOutput: rounded(flop.outputDelay),
      setup: rounded(setup),
    },
  };
}

const file = fileURLToPath(new URL(`../../packages/ir/targets/${name}.json`, import.meta.url));
const measured = targetSchema.parse({ ...target, ...(await withFigures(target, describe)) });
writeFileSync(file, await format(JSON.stringify(measured), { ...(await resolveConfig(file)), filepath: file }));
