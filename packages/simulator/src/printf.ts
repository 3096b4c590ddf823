import { formatPieces, printsFloat, type Conversion } from "@wavestep/ir";

/** Prepares C's `printf` for one format and the widths of its operands. */
export function formatter(format: string, widths: readonly number[]): (operands: readonly bigint[]) => string {
  const pieces = formatPieces(format, [...widths.entries()]);
  return (operands) =>
    pieces
      .map((piece) => {
        if (typeof piece === "string") return piece;
        const [conversion, [index, width]] = piece;
        const bits = operands[index] ?? 0n;
        return printsFloat(conversion) ? floatText(conversion, bits) : integerText(conversion, bits, width);
      })
      .join("");
}

function integerText(conversion: Conversion, bits: bigint, width: number): string {
  const { letter, flags, precision } = conversion;
  if (letter === "c") return padded(conversion, "", String.fromCharCode(Number(bits & 0xffn)), false);
  const isSigned = letter === "d" || letter === "i";
  const number = isSigned ? BigInt.asIntN(width, bits) : bits;
  const radix = letter === "o" ? 8 : letter.toLowerCase() === "x" ? 16 : 10;
  let digits = (number === 0n ? "" : (number < 0n ? -number : number).toString(radix)).padStart(precision ?? 1, "0");
  if (flags.includes("#") && radix === 8 && !digits.startsWith("0")) digits = `0${digits}`;
  const base = flags.includes("#") && radix === 16 && number !== 0n ? "0x" : "";
  const text = padded(conversion, isSigned ? signOf(number < 0n, flags) : base, digits, precision === undefined);
  return letter === "X" ? text.toUpperCase() : text;
}

function signOf(isNegative: boolean, flags: string): string {
  return isNegative ? "-" : flags.includes("+") ? "+" : flags.includes(" ") ? " " : "";
}

function padded({ flags, width }: Conversion, prefix: string, body: string, mayUseZeros: boolean): string {
  if (flags.includes("-")) return (prefix + body).padEnd(width);
  if (flags.includes("0") && mayUseZeros) return prefix + body.padStart(width - prefix.length, "0");
  return (prefix + body).padStart(width);
}

function floatText(conversion: Conversion, bits: bigint): string {
  const [exponent, fraction] = [Number((bits >> 52n) & 0x7ffn), BigInt.asUintN(52, bits)];
  const isFinite = exponent < 0x7ff;
  const magnitude = { mantissa: exponent > 0 ? fraction | (1n << 52n) : fraction, power: Math.max(exponent, 1) - 1075 };
  const body = isFinite ? finiteText(conversion, magnitude) : fraction === 0n ? "inf" : "nan";
  const text = padded(conversion, signOf(bits >> 63n === 1n, conversion.flags), body, isFinite);
  return conversion.letter < "a" ? text.toUpperCase() : text;
}

/** `mantissa * 2^power`, exactly. */
interface Magnitude {
  readonly mantissa: bigint;
  readonly power: number;
}

function finiteText({ letter, flags, precision = 6 }: Conversion, magnitude: Magnitude): string {
  const style = letter.toLowerCase();
  const keepsPoint = flags.includes("#");
  const pointed = (digits: bigint, places: number): string => {
    const text = digits.toString().padStart(places + 1, "0");
    const full = `${text.slice(0, text.length - places)}.${text.slice(text.length - places)}`;
    return keepsPoint ? full : full.replace(style === "g" ? /\.?0*$/ : /\.$/, "");
  };
  if (style === "f") return pointed(scaled(magnitude, precision), precision);

  const places = style === "g" ? Math.max(precision, 1) - 1 : precision;
  let exponent = magnitude.mantissa === 0n ? 0 : scaled(magnitude, 1100).toString().length - 1101;
  if (scaled(magnitude, places - exponent).toString().length > places + 1) exponent++;
  const digits = scaled(magnitude, places - exponent);
  if (style === "g" && exponent >= -4 && exponent <= places) return pointed(digits, places - exponent);
  return `${pointed(digits, places)}e${exponent < 0 ? "-" : "+"}${String(Math.abs(exponent)).padStart(2, "0")}`;
}

/** The magnitude times `10^places`, rounded to the nearest integer, and to the even one at a tie. */
function scaled({ mantissa, power }: Magnitude, places: number): bigint {
  const factor = (twos: number, tens: number): bigint =>
    (10n ** BigInt(Math.max(tens, 0))) << BigInt(Math.max(twos, 0));
  const [numerator, denominator] = [mantissa * factor(power, places), factor(-power, -places)];
  const [quotient, twiceRest] = [numerator / denominator, 2n * (numerator % denominator)];
  return twiceRest > denominator || (twiceRest === denominator && quotient % 2n === 1n) ? quotient + 1n : quotient;
}
