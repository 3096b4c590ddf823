import { formatPieces, printsFloat, type Conversion, type Operand, type Printer } from "@wavestep/ir";
import { indent } from "../layout.js";
import type { VhdlNames } from "./names.js";
import { clocked } from "./processes.js";
import { forSimulation, type Subprogram } from "./support.js";

export function printingProcess(printers: readonly Printer[], names: VhdlNames): string[] {
  const body = printers.flatMap(({ enable, format, operands }) => [
    `if ${names.holds(enable)} then`,
    ...indent(
      formatPieces(format, operands).map((piece) =>
        typeof piece === "string" ? put(piece) : convert(...piece, names),
      ),
    ),
    "end if;",
  ]);
  return body.length > 0
    ? forSimulation(
        clocked(names, names.reset !== "synchronous" ? body : ["if ap_rst = '0' then", ...indent(body), "end if;"]),
      )
    : [];
}

export function put(text: string): string {
  const escape = (character: string): string =>
    character === '"' ? '""' : `" & ${character === "\n" ? "LF" : `character'val(${character.charCodeAt(0)})`} & "`;
  return `put("${text.replace(/[^ -~]|"/g, escape)}");`.replace(/ & ""\);$/, ");");
}

function convert(conversion: Conversion, operand: Operand, names: VhdlNames): string {
  const { letter, flags, width, precision } = conversion;
  const settings = [names.vector(operand), `'${letter === "i" ? "d" : letter}'`, width, precision ?? -1, `"${flags}"`];
  return `put_${printsFloat(conversion) ? "float" : "integer"}(${settings.join(", ")});`;
}

export const putText: Subprogram = [
  "procedure put(text : string)",
  "begin\n  std.textio.write(std.textio.output, text);\nend;",
];

const settings = "(bits : unsigned; letter : character; field, precision : integer; flags : string)";

const shared: readonly Subprogram[] = [
  putText,
  [
    "function has_flag(flags : string; flag : character) return boolean",
    `begin
  for i in flags'range loop
    if flags(i) = flag then return true; end if;
  end loop;
  return false;
end;`,
  ],
  [
    "function sign_text(negative : boolean; flags : string) return string",
    `begin
  if negative then return "-"; elsif has_flag(flags, '+') then return "+"; elsif has_flag(flags, ' ') then return " "; end if;
  return "";
end;`,
  ],
  [
    "procedure put_padded(prefix, digits : string; field : integer; flags : string; may_use_zeros : boolean)",
    `  constant spaces : string(1 to field - prefix'length - digits'length) := (others => ' ');
  constant zeros : string(spaces'range) := (others => '0');
begin
  if has_flag(flags, '-') then put(prefix & digits & spaces);
  elsif has_flag(flags, '0') and may_use_zeros then put(prefix & zeros & digits);
  else put(spaces & prefix & digits);
  end if;
end;`,
  ],
  [
    `procedure put_integer${settings}`,
    `  constant symbols : string(1 to 32) := "0123456789abcdef0123456789ABCDEF";
  constant negative : boolean := letter = 'd' and bits(bits'left) = '1';
  variable rest : unsigned(bits'length + 7 downto 0) := resize(bits, bits'length + 8);
  variable digits : string(1 to 1100) := (others => '0');
  variable radix : positive := 10;
  variable first : positive := digits'right + 1;
  variable symbol : positive := 1;
begin
  if letter = 'c' then
    put_padded("", (1 => character'val(to_integer(rest(7 downto 0)))), field, flags, false);
    return;
  end if;
  if letter = 'o' then radix := 8; elsif letter = 'x' or letter = 'X' then radix := 16; end if;
  if letter = 'X' then symbol := 17; end if;
  if negative then rest := resize(0 - bits, rest'length); end if;
  while rest /= 0 loop
    first := first - 1;
    digits(first) := symbols(symbol + to_integer(rest rem radix));
    rest := rest / radix;
  end loop;
  if radix = 8 and has_flag(flags, '#') then first := first - 1; end if;
  while digits'right + 1 - first < abs precision loop first := first - 1; end loop;
  if letter = 'd' then put_padded(sign_text(negative, flags), digits(first to digits'right), field, flags, precision < 0);
  elsif radix = 16 and has_flag(flags, '#') and bits /= 0 then put_padded('0' & letter, digits(first to digits'right), field, flags, precision < 0);
  else put_padded("", digits(first to digits'right), field, flags, precision < 0);
  end if;
end;`,
  ],
];

/** It writes out the exact decimal expansion, by doubling or halving its digits, and rounds that to the even. */
const putFloat: Subprogram = [
  `procedure put_float${settings}`,
  `  type decimal is array (integer range -1400 to 310) of natural;
  constant word : unsigned(63 downto 0) := bits;
  constant exponent : natural := to_integer(word(62 downto 52));
  constant upper : boolean := letter < 'a';
  constant general : boolean := letter = 'g' or letter = 'G';
  variable digits : decimal := (others => 0);
  variable fixed : boolean := letter = 'f' or letter = 'F';
  variable count, lead, last, carry : integer := 0;
  variable text : string(1 to 1400);
  variable length : natural := 0;
  procedure append(part : string) is begin
    text(length + 1 to length + part'length) := part;
    length := length + part'length;
  end;
  procedure double(addend : boolean) is begin
    carry := boolean'pos(addend);
    for i in 0 to digits'high loop
      carry := carry + 2 * digits(i); digits(i) := carry mod 10; carry := carry / 10;
    end loop;
  end;
  impure function leading return integer is begin
    for i in digits'reverse_range loop
      if digits(i) /= 0 then return i; end if;
    end loop;
    return 0;
  end;
begin
  if exponent = 2047 then
    if word(51 downto 0) = 0 and upper then append("INF"); elsif word(51 downto 0) = 0 then append("inf");
    elsif upper then append("NAN"); else append("nan");
    end if;
    put_padded(sign_text(word(63) = '1', flags), text(1 to 3), field, flags, false);
    return;
  end if;
  double(exponent > 0);
  for i in 51 downto 0 loop double(word(i) = '1'); end loop;
  for i in 1076 to exponent loop double(false); end loop;
  for i in 1 to 1075 - exponent - boolean'pos(exponent = 0) loop
    carry := 0;
    for j in integer range 16 downto -i loop
      carry := 10 * carry + digits(j); digits(j) := carry / 2; carry := carry mod 2;
    end loop;
  end loop;

  count := precision;
  if precision < 0 then count := 6; end if;
  if general and count > 0 then count := count - 1; end if;
  if fixed then last := -count; else last := leading - count; end if;
  carry := 2 * digits(last - 1) + digits(last) mod 2;
  for i in digits'low to last - 1 loop
    if digits(i) /= 0 and i < last - 1 and carry mod 2 = 0 then carry := carry + 1; end if;
    digits(i) := 0;
  end loop;
  carry := boolean'pos(carry > 10);
  for i in last to digits'high loop
    carry := carry + digits(i); digits(i) := carry mod 10; carry := carry / 10;
  end loop;

  lead := leading;
  if not fixed then last := lead - count; end if;
  fixed := fixed or (general and lead >= -4 and lead <= count);
  if fixed and lead < 0 then lead := 0; end if;
  if fixed then carry := 0; else carry := lead; end if;
  while general and not has_flag(flags, '#') and last < carry and digits(last) = 0 loop last := last + 1; end loop;
  for i in lead downto last loop
    append(integer'image(digits(i)));
    if i = carry and (i > last or has_flag(flags, '#')) then append("."); end if;
  end loop;
  if not fixed then
    if upper then append("E"); else append("e"); end if;
    if lead < 0 then append("-"); else append("+"); end if;
    if abs lead < 10 then append("0"); end if;
    append(integer'image(abs lead));
  end if;
  put_padded(sign_text(word(63) = '1', flags), text(1 to length), field, flags, true);
end;`,
];

/** C's `printf`, as far as these printers need it. */
export function printingSupport(printers: readonly Printer[]): Subprogram[] {
  const pieces = printers.flatMap(({ format, operands }) => formatPieces(format, operands));
  const hasFloat = pieces.some((piece) => typeof piece !== "string" && printsFloat(piece[0]));
  return printers.length > 0 ? [...shared, ...(hasFloat ? [putFloat] : [])] : [];
}
