import { clockOf, NameScope, type Netlist, type Operand, type Pin } from "@wavestep/ir";
import { Names, plain } from "../names.js";

/** An integer holds a little more, but GHDL 2.0 refuses some of the literals just below 2^31. */
export const greatestInteger = 2_000_000_000;

export type Standard = "93" | "2008";

/** The reserved words of VHDL-2008, and the names of its libraries and of ours that the text must still see. */
const reserved =
  `abs access after alias all and architecture array assert assume assume_guarantee attribute begin block body buffer
  bus case component configuration constant context cover default disconnect downto else elsif end entity exit fairness file
  for force function generate generic group guarded if impure in inertial inherit inout is label library linkage literal loop map
  mod nand new next nor not null of on open or others out package parameter port postponed procedure process property
  protected pure range record register reject release rem report restrict restrict_guarantee return rol ror select sequence
  severity shared signal sla sll sra srl strong subtype then to transport type unaffected units until use variable vmode
  vprop vunit wait when while with xnor xor
  ieee std work boolean character natural string true false ns lf std_logic std_logic_vector signed unsigned resize
  rising_edge shift_left shift_right to_integer to_unsigned
  to_logic low_bit gated places quotient_of remainder_of put put_hex put_integer put_float keep_hierarchy fsm_encoding
  ap_rst`.split(/\s+/);

/** VHDL allows no underscore at either end of a name, or beside another. */
function basic(name: string): string {
  return plain(name)
    .replace(/_+/g, "_")
    .replace(/^_|_$/g, "")
    .replace(/^(?![A-Za-z])/, "v");
}

/** A type, with its range if it is a vector. */
export function typeOf(width: number, vector = "unsigned"): string {
  return width > 1 ? `${vector}(${width - 1} downto 0)` : "std_logic";
}

export function zeroOf(width: number): string {
  return width > 1 ? "(others => '0')" : "'0'";
}

/** VHDL ignores case. A pin whose name it does not allow, or confuses with another, gets an extended identifier. */
export class VhdlNames extends Names {
  readonly top: string;
  readonly clock: string;
  /** The package of the functions that the design calls. */
  readonly support: string;
  readonly #scope = new NameScope("_", reserved);
  readonly #extended = new NameScope("_");

  constructor(
    netlist: Netlist,
    readonly standard: Standard,
  ) {
    super(netlist);
    this.clock = this.#public(clockOf(netlist));
    const isHandshake = (pin: Pin): number => Number(pin.argument === undefined);
    for (const pin of netlist.pins.toSorted((a, b) => isHandshake(b) - isHandshake(a))) {
      const name = this.#public(pin.name);
      this.assign(pin, name);
      if (pin.direction === "input" && pin.net.width === 1) this.assign(pin.net, name);
    }
    const isUsable = basic(netlist.name) === netlist.name && !reserved.includes(netlist.name.toLowerCase());
    this.top = isUsable ? netlist.name : this.fresh(netlist.name);
    this.#scope.claim(this.top.toLowerCase());
    this.support = this.fresh(`${this.top}_support`);
  }

  fresh(wanted: string): string {
    const name = basic(wanted);
    return name + this.#scope.claim(name.toLowerCase()).slice(name.length);
  }

  literal(bits: bigint, width: number): string {
    if (width === 1) return `'${bits}'`;
    if (bits <= greatestInteger) return `to_unsigned(${bits}, ${width})`;
    if (this.standard === "2008") return `unsigned'(${width}x"${bits.toString(16)}")`;
    return width % 4 === 0
      ? `unsigned'(x"${bits.toString(16).padStart(width / 4, "0")}")`
      : `unsigned'("${bits.toString(2).padStart(width, "0")}")`;
  }

  /** A 1-bit net as a condition. */
  holds(net: Operand): string {
    if (net.kind === "constant") return `${net.bits === 1n}`;
    return this.standard === "2008" ? this.of(net) : `${this.of(net)} = '1'`;
  }

  /** A net as an `unsigned`, even if it has one bit. */
  vector(net: Operand): string {
    return net.width > 1 ? this.net(net) : `unsigned'(0 => ${this.net(net)})`;
  }

  #public(name: string): string {
    const isFree = basic(name) === name && this.fresh(name) === name;
    return isFree ? name : `\\${this.#extended.claim(plain(name))}\\`;
  }
}
