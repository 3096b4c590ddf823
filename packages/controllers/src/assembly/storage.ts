import {
  indexWidth,
  newValue,
  present,
  type Argument,
  type Memory,
  type Operand,
  type RamPort,
  type Variable,
} from "@wavestep/ir";
import { anyIssued, delayed, deliver, type Issue } from "./issue.js";
import type { Pins } from "./pins.js";
import type { Wiring } from "../wiring.js";

const isRead = ({ result }: Issue): boolean => result !== undefined;
const isWrite = (issue: Issue): boolean => !isRead(issue);

/** The operand that the selected issue has at `position`, which counts from the end if it is negative. */
function chosen(wiring: Wiring, issues: readonly Issue[], position: number, width: number, name: string): Operand {
  return wiring.choose(
    issues.map(({ select, operands }) => ({ select, data: present(operands.at(position)) })),
    width,
    name,
  );
}

export function buildVariable(
  wiring: Wiring,
  { name, width, initial, location }: Variable,
  issues: readonly Issue[],
): void {
  const register = wiring.register(name, width, { reset: initial, location });
  for (const { select, operands } of issues.filter(isWrite)) register.arms.push({ select, data: present(operands[0]) });
  deliver(wiring, issues, register.output);
}

/** `ports` has the issues of each port. */
export function buildRam(
  wiring: Wiring,
  { name, width, depth, initial, location }: Memory,
  ports: readonly (readonly Issue[])[],
): void {
  const buildPort = (issues: readonly Issue[], port: number): RamPort => {
    const [loads, stores] = [issues.filter(isRead), issues.filter(isWrite)];
    const [word, isBuffered] = [newValue(`${name}.q${port}`, width), issues[0]?.timing.isBuffered];
    deliver(wiring, loads, delayed(wiring, loads, word, isBuffered ? 2 : 1, word.name));
    const buffered = (pin: string, build: (name: string) => Operand, reset?: bigint): Operand => {
      const net = build(`${name}.${pin}${port}`);
      return isBuffered ? wiring.delay(net, `${name}.${pin}${port}.reg`, reset) : net;
    };
    const read = { enable: buffered("re", (it) => anyIssued(wiring, loads, it)), word };
    const write = {
      enable: buffered("we", (it) => anyIssued(wiring, stores, it), 0n),
      data: buffered("d", (it) => chosen(wiring, stores, -1, width, it)),
    };
    const address = buffered("address", (it) => chosen(wiring, issues, 0, indexWidth(depth), it));
    return { address, read: loads.length > 0 ? read : undefined, write: stores.length > 0 ? write : undefined };
  };
  wiring.add({ kind: "ram", name, width, depth, initial, location, ports: ports.map(buildPort) });
}

/** The pins of an array outside: all five for the first port, and for each other port that is used. */
export function buildArrayPins(
  wiring: Wiring,
  pins: Pins,
  { name, width, length }: Pick<Argument, "name" | "width" | "length">,
  ports: readonly (readonly Issue[])[],
): void {
  for (const [port, issues] of (ports.length > 0 ? ports : [[]]).entries()) {
    const [owner, stores] = [{ argument: name, port }, issues.filter(isWrite)];
    pins.output(
      `${name}_address${port}`,
      "address",
      chosen(wiring, issues, 0, indexWidth(length), `${name}.address`),
      owner,
    );
    pins.output(`${name}_ce${port}`, "enable", anyIssued(wiring, issues, `${name}.ce`), owner);
    pins.output(`${name}_we${port}`, "write", anyIssued(wiring, stores, `${name}.we`), owner);
    pins.output(`${name}_d${port}`, "data", chosen(wiring, stores, -1, width, `${name}.d`), owner);
    deliver(wiring, issues, pins.input(`${name}_q${port}`, "word", width, owner));
  }
}

/** The pins of a reference `p`: `p` if it is read, `p` and `p_ap_vld` if it is written, and `p_i` and `p_o` if both. */
export function buildReferencePins(
  wiring: Wiring,
  pins: Pins,
  { name, width }: Argument,
  issues: readonly Issue[],
): void {
  const [reads, writes] = [issues.filter(isRead), issues.filter(isWrite)];
  const [owner, isInOut] = [{ argument: name }, reads.length > 0 && writes.length > 0];
  if (reads.length > 0) deliver(wiring, reads, pins.input(isInOut ? `${name}_i` : name, "input", width, owner));
  if (reads.length > 0 && !isInOut) return;
  const output = isInOut ? `${name}_o` : name;
  pins.output(output, "output", chosen(wiring, writes, 0, width, `${name}.value`), owner);
  pins.output(`${output}_ap_vld`, "valid", anyIssued(wiring, writes, `${name}.valid`), owner);
}
