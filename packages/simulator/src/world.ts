import {
  getOrInsert,
  initialWords,
  present,
  readBytes,
  sizeOf,
  strideOf,
  writeBytes,
  writeInitialContents,
  type Argument,
  type DataObject,
  type Memory,
  type Module,
  type Port,
  type Variable,
} from "@wavestep/ir";
import { bitsOf, readOutputs, Transcript, type Call, type Outcome } from "./calls.js";

const pageBytes = 256;

interface Allocation {
  readonly base: number;
  readonly bytes: Uint8Array;
}

/** The contents of a module's storage, which last from call to call. */
export class World {
  readonly transcript = new Transcript();
  readonly #allocations = new Map<DataObject, Allocation>();
  readonly #pages = new Map<number, Allocation>();
  readonly #words = new Map<Memory | Variable | Port, bigint[]>();

  constructor(private readonly module: Module) {
    let end = 256 * pageBytes;
    for (const object of module.storage.filter((storage) => storage.kind === "object")) {
      const bytes = new Uint8Array(sizeOf(object.layout));
      const grain = Math.max(pageBytes, object.alignment);
      const allocation = { base: Math.ceil(end / grain) * grain, bytes };
      this.#allocations.set(object, allocation);
      for (let at = 0; at < bytes.length; at += pageBytes)
        this.#pages.set((allocation.base + at) / pageBytes, allocation);
      // The gap keeps a pointer that overruns one object from landing in the next.
      end = allocation.base + 8 * bytes.length + 16 * pageBytes;
    }
    for (const [object, { bytes }] of this.#allocations) {
      writeInitialContents(bytes, 0, object, (target) => this.addressOf(target));
    }
  }

  addressOf(object: DataObject): number {
    return present(this.#allocations.get(object)).base;
  }

  /** The object that holds all `count` bytes at an address, if one does. */
  allocationAt(address: number, count: number): Allocation | undefined {
    const allocation = this.#pages.get(Math.floor(address / pageBytes));
    return allocation && address + count <= allocation.base + allocation.bytes.length ? allocation : undefined;
  }

  /** The words of a memory, or the one word of a variable or a port. */
  wordsOf(storage: Memory | Variable | Port): bigint[] {
    return getOrInsert(this.#words, storage, () => {
      if (storage.kind !== "memory") return [storage.kind === "variable" ? storage.initial : 0n];
      return initialWords(storage);
    });
  }

  /** Makes one call: sets the arguments, runs the top on the scalars, and reads back what it left. */
  call(call: Call, runTop: (scalars: bigint[]) => bigint | undefined): Outcome {
    const { signature } = this.module;
    for (const argument of signature.arguments) this.#set(argument, bitsOf(call, argument));
    const result = runTop(signature.arguments.flatMap((it) => (it.kind === "value" ? bitsOf(call, it) : [])));
    const outputs = readOutputs(signature, result, (argument) => this.#get(argument) ?? bitsOf(call, argument));
    return { ...outputs, printed: this.transcript.take() };
  }

  #storageFor({ name }: Argument): (DataObject | Memory | Port)[] {
    return this.module.storage.filter((storage) => storage.kind !== "variable").filter((it) => it.argument === name);
  }

  #set(argument: Argument, scalars: readonly bigint[]): void {
    const stride = strideOf(argument);
    for (const storage of this.#storageFor(argument)) {
      for (const [index, bits] of scalars.entries()) {
        if (storage.kind !== "object") this.wordsOf(storage)[index] = bits;
        else writeBytes(present(this.#allocations.get(storage)).bytes, index * stride, stride, bits);
      }
    }
  }

  #get(argument: Argument): readonly bigint[] | undefined {
    const storage = this.#storageFor(argument).find((it) => it.kind !== "port" || it.direction === "output");
    if (storage?.kind !== "object") return storage && this.wordsOf(storage);
    const [{ bytes }, stride] = [present(this.#allocations.get(storage)), strideOf(argument)];
    return Array.from({ length: argument.length }, (_, index) => readBytes(bytes, index * stride, stride));
  }
}
