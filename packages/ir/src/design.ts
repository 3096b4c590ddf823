import { checkModule } from "./behaviour/check.js";
import type { Module } from "./behaviour/module.js";
import type { Signature } from "./behaviour/signature.js";
import type { Binding } from "./binding/binding.js";
import { checkBinding } from "./binding/check.js";
import { checkNetlist } from "./netlist/check.js";
import type { Netlist } from "./netlist/netlist.js";
import { checkSchedule } from "./schedule/legality/index.js";
import type { Schedule } from "./schedule/schedule.js";
import type { Target } from "./target/schema.js";
import { listBinding, listNetlist } from "./text/listings.js";
import { printIr, type PrintOptions } from "./text/print.js";

/** A netlist as a back end has printed it. */
export interface Hdl {
  readonly form: "hdl";
  readonly netlist: Netlist;
  /** Such as "verilog". */
  readonly language: string;
  /** A file name's ending, without the dot. */
  readonly extension: string;
  readonly text: string;
  /** The edition of the language, such as "2008". */
  readonly standard?: string;
  /** The name of the top module in the text. It is the netlist's unless this says otherwise. */
  readonly top?: string;
  /** The outputs of the multi-cycle parts, as `instance/port`, with their cycles. */
  readonly multiCyclePins?: ReadonlyMap<string, number>;
}

/** A design at any point on the road from behaviour to HDL. */
export type Design = Module | Schedule | Binding | Netlist | Hdl;

export type Form = Design["form"];

/** The forms, in the order in which a design passes through them. */
export const road: readonly Form[] = ["behaviour", "schedule", "binding", "netlist", "hdl"];

export type DesignIn<F extends Form> = Extract<Design, { form: F }>;

export function isInForm<F extends Form>(design: Design, form: F): design is DesignIn<F> {
  return design.form === form;
}

export function signatureOf(design: Design): Signature {
  if (design.form === "binding") return signatureOf(design.schedule);
  if (design.form === "schedule") return design.module.signature;
  return design.form === "hdl" ? design.netlist.signature : design.signature;
}

/** Runs the checker of the design's form. */
export function checkDesign(design: Design, target: Target): void {
  if (design.form === "behaviour") checkModule(design);
  if (design.form === "schedule") checkSchedule(design, target);
  if (design.form === "binding") checkBinding(design, target);
  if (design.form === "netlist") checkNetlist(design);
}

/** Any form as text. Only behaviour and schedules can be read back. */
export function printDesign(design: Design, options?: PrintOptions): string {
  if (design.form === "binding") return `${printIr(design.schedule, options)}\n${listBinding(design)}`;
  if (design.form === "netlist") return listNetlist(design);
  return design.form === "hdl" ? design.text : printIr(design, options);
}
