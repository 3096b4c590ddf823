import {
  Builder,
  constant,
  newBlock,
  newValue,
  present,
  type Location,
  type Operand,
  type Process,
  type UnitLibrary,
  type Value,
} from "@wavestep/ir";
import type { Costs } from "../costs.js";

/** What one iteration of a divider does: so many digits of the quotient, each of so many bits. */
export interface Pace {
  readonly digits: number;
  readonly digitBits: number;
}

export interface DividerShape extends Pace {
  readonly divisorWidth: number;
  /** A multiple of the bits of an iteration. */
  readonly quotientWidth: number;
  readonly counterWidth: number;
}

/** The most bits, up to `most`, that fit in a cycle, in the smallest radix that gives them. Undefined if none does. */
export function paceFor(divisorWidth: number, most: number, costs: Costs, library: UnitLibrary): Pace | undefined {
  const fits = ({ digits, digitBits }: Pace): boolean => {
    const { time } = costs.of("sub", divisorWidth + digitBits + 1, digits * (2 ** digitBits - 1), digits);
    return library.fits(time + digits * digitBits * library.glue.delay);
  };
  const paces = Array.from({ length: most }, (_, index) => most - index).flatMap((bits) =>
    [1, 2].flatMap((digitBits) => (bits % digitBits === 0 ? { digits: bits / digitBits, digitBits } : [])),
  );
  return paces.find(fits);
}

/**
 * A restoring divider. It takes the dividend's high part, which must be less than the divisor, the rest of the dividend
 * from its top bit down, the divisor, and the iterations less one. It gives the remainder above the quotient.
 */
export function dividerProcess(name: string, shape: DividerShape, location: Location): Process {
  const { divisorWidth, quotientWidth, counterWidth, digits, digitBits } = shape;
  const progress = (): [Value, Value, Value] => [
    newValue("remainder", divisorWidth),
    newValue("quotient", quotientWidth),
    newValue("left", counterWidth),
  ];
  const [[high, low, count], divisor] = [progress(), newValue("divisor", divisorWidth)];
  const entry = newBlock(name, location, [high, low, divisor, count]);
  const process: Process = { name, resultWidth: divisorWidth + quotientWidth, blocks: [entry], location };
  const builder = new Builder(process, entry);

  const wide = builder.resize(divisor, divisorWidth + digitBits);
  const multiples: Operand[] = [wide];
  if (digitBits === 2) {
    const twice = builder.computeWith("shl", wide, 1, "twice");
    multiples.push(twice, builder.compute("add", [wide, twice], "thrice"));
  }
  const [remainder, quotient, left] = progress();
  const [body, exit] = [builder.addBlock(`${name}.step`, [remainder, quotient, left]), builder.addBlock(`${name}.end`)];
  // The mark keeps a scheduler from building the first iteration a second time, in the entry's state.
  builder.branch([{ target: body, arguments: [high, low, count], attributes: { mark: "step" } }]);

  body.attributes = { pipeline: false };
  builder.block = body;
  let next: Digit = { remainder, bits: quotient };
  for (let digit = 0; digit < digits; digit++) {
    const brought = builder.extract(next.bits, quotientWidth - digitBits, digitBits, "brought");
    const found = nextDigit(builder, builder.join([brought, next.remainder], "trial"), multiples, divisorWidth);
    next = { ...found, bits: builder.resize(builder.join([found.bits, next.bits], "quotient"), quotientWidth) };
  }
  builder.branch([
    {
      condition: builder.computeWith("ne", left, 0, "again"),
      target: body,
      arguments: [next.remainder, next.bits, builder.computeWith("add", left, -1, "left")],
    },
    { target: exit, arguments: [] },
  ]);
  builder.block = exit;
  builder.return(builder.join([next.bits, next.remainder], "result"));
  return process;
}

interface Digit {
  readonly remainder: Operand;
  readonly bits: Operand;
}

/** Subtracts every multiple of the divisor at once, and searches the borrows for the greatest that fits. */
function nextDigit(builder: Builder, trial: Operand, multiples: readonly Operand[], width: number): Digit {
  const widened = (operand: Operand): Operand => builder.resize(operand, trial.width + 1);
  const differences = [trial, ...multiples.map((it) => builder.compute("sub", [widened(trial), widened(it)], "rest"))];
  const digitBits = Math.log2(differences.length);
  const among = (first: number, count: number): Digit => {
    if (count === 1)
      return { remainder: builder.resize(present(differences[first]), width), bits: constant(first, digitBits) };
    const [less, more] = [among(first, count / 2), among(first + count / 2, count / 2)];
    const borrows = builder.signBit(present(differences[first + count / 2]), "borrows");
    return {
      remainder: builder.select(borrows, less.remainder, more.remainder, "remainder"),
      bits: builder.select(borrows, less.bits, more.bits, "digit"),
    };
  };
  return among(0, differences.length);
}
