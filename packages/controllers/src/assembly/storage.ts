import {
  groupBy,
  indexWidth,
  newValue,
  present,
  type Argument,
  type Memory,
  type Operand,
  type RamPort,
  type Variable,
} from "@wavestep/ir";
import { anyIssued, chosen, delayed, deliver, type Issue } from "./issue.js";
import type { Pins } from "./pins.js";
import { high, type Wiring } from "../wiring.js";

const isRead = ({ result }: Issue): boolean => result !== undefined;
const isWrite = (issue: Issue): boolean => !isRead(issue);

export function buildVariable(
  wiring: Wiring,
  { name, width, initial, location }: Variable,
  issues: readonly Issue[],
): void {
  const register = wiring.register(name, width, { reset: initial, location });
  for (const { fires, operands } of issues.filter(isWrite))
    register.arms.push({ select: fires, data: present(operands[0]) });
  deliver(wiring, issues, register.output);
}

/** Gives each load its word. A thread that stalls on a shared port keeps its word while the others use the port. */
function deliverWords(wiring: Wiring, issues: readonly Issue[], word: Operand, age: number, name: string): void {
  const byThread = groupBy(issues, ({ thread }) => thread);
  for (const [thread, own] of byThread) {
    const [loads, prefix] = [own.filter(isRead), `${name}.${thread.name}`];
    const held = (): Operand => {
      const isFresh = wiring.delay(anyIssued(wiring, loads, `${prefix}.reads`), `${prefix}.fresh`);
      return wiring.select(isFresh, word, wiring.sample(isFresh, word, `${prefix}.held`), prefix);
    };
    deliver(wiring, loads, delayed(wiring, loads, byThread.size > 1 ? held() : word, age, name));
  }
}

/** `ports` has the issues of each port. Buffers and what lies behind them move only while their thread `advances`. */
export function buildRam(
  wiring: Wiring,
  { name, width, depth, initial, location }: Memory,
  ports: readonly (readonly Issue[])[],
  advances: Operand = high,
): void {
  const buildPort = (issues: readonly Issue[], port: number): RamPort => {
    const [loads, stores] = [issues.filter(isRead), issues.filter(isWrite)];
    const [word, isBuffered] = [newValue(`${name}.q${port}`, width), issues[0]?.timing.isBuffered];
    deliverWords(wiring, issues, word, isBuffered ? 2 : 1, word.name);
    const buffered = (pin: string, build: (name: string) => Operand, reset?: bigint): Operand => {
      const net = build(`${name}.${pin}${port}`);
      return isBuffered ? wiring.delay(net, `${name}.${pin}${port}.reg`, reset, advances) : net;
    };
    const gated = (enable: Operand): Operand =>
      isBuffered ? wiring.both(enable, advances, `${name}.go${port}`) : enable;
    const read = { enable: gated(buffered("re", (it) => anyIssued(wiring, loads, it))), word };
    const write = {
      enable: gated(buffered("we", (it) => anyIssued(wiring, stores, it), 0n)),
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
    deliverWords(wiring, issues, pins.input(`${name}_q${port}`, "word", width, owner), 1, `${name}.q${port}`);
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
