import { clockOf, NameScope, type Netlist, type Pin } from "@wavestep/ir";
import { Names, plain } from "../names.js";

/** The reserved words of SystemVerilog (IEEE 1800-2017), which has all of Verilog's, and those that simulators add. */
const keywords = new Set(
  `accept_on alias always always_comb always_ff always_latch and assert assign assume automatic before begin bind bins
  binsof bit bool break buf bufif0 bufif1 byte case casex casez cell chandle checker class clocking cmos config const
  constraint context continue cover covergroup coverpoint cross deassign default defparam design disable dist do edge
  else end endcase endchecker endclass endclocking endconfig endfunction endgenerate endgroup endinterface endmodule
  endpackage endprimitive endprogram endproperty endsequence endspecify endtable endtask enum event eventually expect
  export extends extern final first_match for force foreach forever fork forkjoin function generate genvar global highz0
  highz1 if iff ifnone ignore_bins illegal_bins implements implies import incdir include initial inout input inside
  instance int integer interconnect interface intersect join join_any join_none large let liblist library local
  localparam logic longint macromodule mailbox matches medium modport module nand negedge nettype new nexttime nmos nor
  noshowcancelled not notif0 notif1 null or output package packed parameter pmos posedge primitive priority process
  program property protected pull0 pull1 pulldown pullup pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase
  randsequence rcmos real realtime ref reg reject_on release repeat restrict return rnmos rpmos rtran rtranif0 rtranif1
  s_always s_eventually s_nexttime s_until s_until_with scalared semaphore sequence shortint shortreal showcancelled
  signed small soft solve specify specparam static std string strong strong0 strong1 struct super supply0 supply1
  sync_accept_on sync_reject_on table tagged task this throughout time timeprecision timeunit tran tranif0 tranif1 tri
  tri0 tri1 triand trior trireg type typedef union unique unique0 unsigned until until_with untyped use uwire var
  vectored virtual void wait wait_order wand weak weak0 weak1 while wildcard wire with within wone wor wreal xnor xor`.split(
    /\s+/,
  ),
);

/** Verilator takes these for its own classes and handles even when they are escaped. */
const unescapable = ["mailbox", "process", "semaphore", "std", "super", "this"];

/** A name that the outside relies on. A keyword is escaped, which leaves it the same name. */
export function publicName(name: string): string {
  return keywords.has(name) ? `\\${name} ` : name;
}

export function moduleName({ name }: Netlist): string {
  return plain(name);
}

export function literal(bits: bigint, width: number): string {
  return width === 1 ? `1'b${bits}` : bits < 1024n ? `${width}'d${bits}` : `${width}'h${bits.toString(16)}`;
}

/** The range of a declaration, with the space after it. */
export function range(width: number): string {
  return width > 1 ? `[${width - 1}:0] ` : "";
}

/** Pins keep their names, and everything else stays as near to its own as it can. */
export class VerilogNames extends Names {
  readonly clock: string;
  readonly #scope = new NameScope("_", ["ap_rst", ...unescapable]);

  constructor(netlist: Netlist) {
    super(netlist);
    this.clock = publicName(this.#scope.claim(plain(clockOf(netlist))));
    const isPlain = (pin: Pin): number => Number(plain(pin.name) === pin.name);
    for (const pin of netlist.pins.toSorted((a, b) => isPlain(b) - isPlain(a))) {
      const name = publicName(this.#scope.claim(plain(pin.name)));
      this.assign(pin, name);
      if (pin.direction === "input") this.assign(pin.net, name);
    }
    this.#scope.claim(moduleName(netlist));
  }

  fresh(wanted: string): string {
    const name = plain(wanted);
    return this.#scope.claim(keywords.has(name) ? `${name}_` : name);
  }

  literal(bits: bigint, width: number): string {
    return literal(bits, width);
  }
}
