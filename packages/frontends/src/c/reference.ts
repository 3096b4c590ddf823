import { runInNewContext } from "node:vm";
import {
  limits,
  messageOf,
  present,
  readBytes,
  strideOf,
  WavestepError,
  writeBytes,
  type Argument,
} from "@wavestep/ir";
import {
  bitsOf,
  defaultMaxCycles,
  readOutputs,
  Transcript,
  type Call,
  type Outcome,
  type RunOptions,
} from "@wavestep/simulator";
import { abortStatus } from "../llvm/exits.js";
import type { TopInterface } from "../llvm/top.js";
import type { Unit } from "../llvm/unit.js";
import { clang } from "./clang.js";
import { harnessFor, unbuffering } from "./harness.js";

const linkFlags = [
  ...["-O0", "-w", "-mexec-model=reactor", "-o", "output"],
  "-Wl,--export=wavestep_call,--export=wavestep_buffer,--export=wavestep_unbuffer,--strip-all,--allow-undefined",
  `-Wl,--wrap=exit,--wrap=_Exit,--wrap=abort,-z,stack-size=${2 * limits.storageBytes}`,
];

/** WebAssembly does far more in a microsecond than the hardware does in a cycle. */
const millisecondsPerCycle = 0.001;

class Exit extends Error {
  constructor(readonly status: number) {
    super("exit");
  }
}

/** Runs the C itself, linked by Clang to WebAssembly with its own C library. The result owes nothing to our IR. */
export async function runReference(
  units: readonly Unit[],
  top: TopInterface,
  calls: readonly Call[],
  { maxCycles = defaultMaxCycles }: RunOptions,
): Promise<Outcome[]> {
  const [{ signature }, harness] = [top, harnessFor(top)];
  const texts = units.map((unit) => linkable(unit.text) + (unit === top.definition.unit ? harness.text : ""));
  const files = Object.fromEntries([...texts, unbuffering].map((text, index) => [`unit-${index}.ll`, text]));
  const binary = await clang([...linkFlags, ...Object.keys(files)], files).catch((cause: unknown) => {
    const reason = /error: (.*)/.exec(messageOf(cause))?.[1] ?? messageOf(cause);
    throw new WavestepError(`the C reference could not be linked: ${reason}`, top.definition.location, { cause });
  });
  const program = new Instance(binary);
  const place = (key: Argument | "result"): number => program.buffer + present(harness.offsets.get(key));

  return calls.map((call, index) => {
    for (const argument of signature.arguments) {
      const stride = strideOf(argument);
      bitsOf(call, argument).forEach((bits, at) =>
        writeBytes(program.bytes, place(argument) + at * stride, stride, bits),
      );
    }
    let result: bigint | undefined;
    try {
      runInNewContext(
        "run()",
        { run: () => program.run("wavestep_call") },
        { timeout: 1000 + Math.ceil(maxCycles * millisecondsPerCycle) },
      );
      result = signature.result && readBytes(program.bytes, place("result"), strideOf(signature.result));
    } catch (error) {
      if (!(error instanceof Exit)) throw failure(error, index, top);
      result = BigInt(error.status);
    }
    const outputs = readOutputs(signature, result, (argument) => {
      const stride = strideOf(argument);
      return Array.from({ length: argument.length }, (_, at) =>
        readBytes(program.bytes, place(argument) + at * stride, stride),
      );
    });
    return { ...outputs, printed: program.transcript.take() };
  });
}

/** Without optimisation, an `inline` body must be emitted, and a trap must end the call as it does in hardware. */
function linkable(text: string): string {
  const declaration = /^(declare|define) .*@abort\(/m.test(text) ? "" : "declare void @abort()\n";
  return (
    text
      .replace(/^define available_externally/gm, "define linkonce")
      .replaceAll("call void @llvm.trap()", "call void @abort()") + declaration
  );
}

function failure(error: unknown, index: number, { definition }: TopInterface): WavestepError {
  if (error instanceof WavestepError) return error;
  const reason = String(Reflect.get(Object(error), "message"));
  const deed = reason.includes("timed out")
    ? "did not end; --max-cycles raises the limit"
    : `has undefined behaviour (${reason})`;
  return new WavestepError(`in call ${index + 1}, the C program itself ${deed}`, definition.location);
}

/** A linked program, with just enough of a system beneath it to print and to exit. */
class Instance {
  readonly transcript = new Transcript();
  readonly #exports: WebAssembly.Exports;

  constructor(binary: Uint8Array) {
    const exit = (status: number): never => {
      throw new Exit(status);
    };
    const services: Readonly<Record<string, (...operands: number[]) => number>> = {
      __wrap_exit: exit,
      __wrap__Exit: exit,
      __wrap_abort: () => exit(abortStatus),
      fd_write: (_, vectors, count, written) => this.#write(vectors, count, written),
    };
    const module = new WebAssembly.Module(new Uint8Array(binary));
    const imports: Record<string, Record<string, (...operands: number[]) => number>> = {};
    const notSupported = 58;
    for (const { module: from, name } of WebAssembly.Module.imports(module)) {
      (imports[from] ??= {})[name] = services[name] ?? (() => notSupported);
    }
    this.#exports = new WebAssembly.Instance(module, imports).exports;
    this.run("_initialize");
    this.run("wavestep_unbuffer");
  }

  get bytes(): Uint8Array {
    const { memory } = this.#exports;
    return new Uint8Array(present(memory instanceof WebAssembly.Memory ? memory.buffer : undefined, "a memory"));
  }

  get buffer(): number {
    return Number(this.#exports.wavestep_buffer);
  }

  run(name: string): void {
    const exported = this.#exports[name];
    present(typeof exported === "function" ? exported : undefined, name)();
  }

  #write(vectors: number, count: number, written: number): number {
    const memory = Buffer.from(this.bytes.buffer);
    let total = 0;
    for (let vector = vectors; vector < vectors + 8 * count; vector += 8) {
      const [start, length] = [memory.readUInt32LE(vector), memory.readUInt32LE(vector + 4)];
      this.transcript.write(memory.toString("latin1", start, start + length));
      total += length;
    }
    memory.writeUInt32LE(total, written);
    return 0;
  }
}
