import type { InputField, Source } from "@wavestep/frontends";
import { Chance, lowBits, type Argument, type Module } from "@wavestep/ir";
import type { Call } from "@wavestep/simulator";

/** How often a reset is active, after the first step. */
const resetChance = 1 / 64;

/** Random steps within the inputs' ranges. A reset is active in the first, and seldom after. */
export function randomSteps(source: Source, count: number, seed: number): Call[] {
  const [design, chance] = [source.design(), new Chance(seed)];
  const module = design.form === "schedule" ? design.module : design;
  const inputs = module.signature.arguments
    .filter(({ kind }) => kind === "input")
    .map((pin) => ({ pin, active: resetLevel(module, pin), fields: source.fieldsOf?.(pin.name) ?? [wholeOf(pin)] }));
  return Array.from({ length: count }, (_, step) => {
    const values = inputs.map(({ pin, active, fields }): [string, bigint] => {
      if (active !== undefined) return [pin.name, step === 0 || chance.fraction() < resetChance ? active : 1n - active];
      return [
        pin.name,
        fields.reduce(
          (bits, field) => bits | (BigInt.asUintN(field.width, within(field, chance)) << BigInt(field.offset)),
          0n,
        ),
      ];
    });
    return Object.fromEntries(values);
  });
}

function wholeOf({ width }: Argument): InputField {
  return { offset: 0, width, low: 0n, high: lowBits(width) };
}

function within({ width, low, high }: InputField, chance: Chance): bigint {
  let bits = 0n;
  for (let drawn = 0; drawn < width + 16; drawn += 16) bits = (bits << 16n) | BigInt(chance.integer(0, 0xffff));
  return low + (bits % (high - low + 1n));
}

/** An asynchronous reset is known by what it clears, and a synchronous one only by its name. */
function resetLevel({ storage }: Module, { name, width }: Argument): bigint | undefined {
  const clears = storage.flatMap((it) => (it.kind === "signal" ? (it.clear ?? []) : []));
  const clear = clears.find(({ input }) => input.argument === name);
  const [isReset, before, after] = /^(?:i_|s|a)?(n_?)?(?:reset|rst)(_?n|_b|_l)?(?:_?i)?$/i.exec(name) ?? [];
  return clear?.level ?? (isReset && width === 1 ? BigInt(!before && !after) : undefined);
}
