import { writeBytes } from "@wavestep/ir";
import { bytesOf, type LlvmReader, type Member, type Type } from "./reader.js";
import { memberOf, storedBytes } from "./types.js";

/** A scalar that is known at link time: some bits, added to the address of `symbol` if there is one. */
export interface Literal {
  readonly bits: bigint;
  readonly symbol?: string;
}

const zeros = new Set(["null", "false", "zeroinitializer", "undef", "poison"]);
const casts = new Set(["ptrtoint", "inttoptr", "bitcast", "trunc", "addrspacecast"]);

/** Whether a token can start a value, as opposed to an attribute before one. */
export function startsValue(token: string): boolean {
  return (
    /^([-+%@\d[{<!]|c"|(true|getelementptr|add|sub|xor|asm|blockaddress)$)/.test(token) ||
    zeros.has(token) ||
    casts.has(token)
  );
}

export function readLiteral(reader: LlvmReader, type: Type): Literal {
  if (reader.peek().startsWith("@")) return { bits: 0n, symbol: reader.name("@") };
  const token = reader.peek();
  if (/^[-+\d]/.test(token))
    return { bits: type.kind === "float" ? floatBits(reader, type.width) : integerBits(reader) };
  if (token === "blockaddress") reader.fail("a computed goto is not supported");
  if (!startsValue(token) || !/^[a-z]+$/.test(token)) reader.unexpected("a constant");
  reader.next();
  if (token === "true" || zeros.has(token)) return { bits: token === "true" ? 1n : 0n };
  while (reader.peek() !== "(") if (reader.next() === "inrange") reader.fail("this constant is not supported");
  reader.expect("(");
  const literal = reader.nested(() => expression(reader, token));
  reader.expect(")");
  return literal;
}

function expression(reader: LlvmReader, opcode: string): Literal {
  const operand = (): Literal => readLiteral(reader, reader.type());
  if (opcode === "getelementptr") return elementAddress(reader, operand);
  const left = operand();
  if (reader.accept("to")) return (reader.type(), left);
  reader.expect(",");
  const right = operand();
  if (opcode === "add" && !(left.symbol && right.symbol))
    return { bits: left.bits + right.bits, symbol: left.symbol ?? right.symbol };
  if (opcode === "sub" && !right.symbol) return { ...left, bits: left.bits - right.bits };
  if (opcode === "sub" && left.symbol === right.symbol) return { bits: left.bits - right.bits };
  return reader.fail("a constant made of two addresses is not supported");
}

function elementAddress(reader: LlvmReader, operand: () => Literal): Literal {
  const element = reader.type();
  let type: Type = { ...element, kind: "array", length: 0, element };
  reader.expect(",");
  const base = operand();
  let { bits } = base;
  while (reader.accept(",")) {
    const index = Number(BigInt.asIntN(64, operand().bits));
    const member: Member = memberOf(type, index) ?? reader.fail("there is no such member");
    bits += BigInt(member.offset);
    type = member.type;
  }
  return { ...base, bits };
}

function integerBits(reader: LlvmReader): bigint {
  return BigInt(reader.take(/^-?\d+$/, "an integer"));
}

/** LLVM spells a `float` as the `double` of the same value. */
function floatBits(reader: LlvmReader, width: number): bigint {
  if (width !== 32 && width !== 64) reader.fail(`floating-point constants of ${width} bits are not supported`);
  const text = reader.take(/^(0x[\dA-F]+|[-+]?[\d.]+(e[-+]?\d+)?)$/i, "a number");
  const view = new DataView(new ArrayBuffer(8));
  if (text.startsWith("0x")) view.setBigUint64(0, BigInt(text));
  else view.setFloat64(0, Number(text));
  if (width === 64) return view.getBigUint64(0);
  view.setFloat32(0, view.getFloat64(0));
  return BigInt(view.getUint32(0));
}

/** Reads a constant of any type into `bytes`, and hands the addresses in it to `link`. */
export function readInitialiser(
  reader: LlvmReader,
  type: Type,
  bytes: Uint8Array,
  link: (offset: number, symbol: string, addend: number) => void,
  offset = 0,
): void {
  if (reader.peek().startsWith('c"')) return bytes.set(bytesOf(reader.next()).subarray(0, type.size), offset);
  if (!/^[[{<]$/.test(reader.peek())) {
    const { bits, symbol } = readLiteral(reader, type);
    if (symbol !== undefined) link(offset, symbol, Number(bits));
    else if (bits !== 0n)
      writeBytes(bytes, offset, storedBytes(type), type.kind === "integer" ? BigInt.asUintN(type.width, bits) : bits);
    return;
  }
  const isPacked = reader.accept("<");
  let index = 0;
  reader.bracketed(type.kind === "array" ? "[" : "{", type.kind === "array" ? "]" : "}", () => {
    const member = memberOf(type, index++);
    const fits = member && member.offset + member.type.size <= type.size && reader.type().size === member.type.size;
    if (!fits) return reader.fail("this constant does not suit its type");
    return readInitialiser(reader, member.type, bytes, link, offset + member.offset);
  });
  if (isPacked) reader.expect(">");
}
