import {
  getOrInsert,
  initialWords,
  isScalarInput,
  present,
  readBytes,
  sizeOf,
  strideOf,
  writeBytes,
  writeInitialContents,
  type Argument,
  type Channel,
  type DataObject,
  type Memory,
  type Module,
  type Port,
  type Signal,
  type Storage,
  type Variable,
} from "@wavestep/ir";
import { bitsOf, readOutputs, Transcript, type Call, type Outcome } from "./calls.js";
import { Queue } from "./queue.js";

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
  readonly #words = new Map<Memory | Variable | Port | Signal, bigint[]>();
  readonly #queues = new Map<Channel, Queue>();
  readonly #signals: Signal[];

  constructor(private readonly module: Module) {
    this.#signals = module.storage.filter((storage) => storage.kind === "signal");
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

  /** The words of a memory, or the one word of a variable or a port. A signal has its present word, and then its next. */
  wordsOf(storage: Memory | Variable | Port | Signal): bigint[] {
    return getOrInsert(this.#words, storage, () => {
      if (storage.kind === "signal") return [storage.initial, storage.initial];
      if (storage.kind !== "memory") return [storage.kind === "variable" ? storage.initial : 0n];
      return initialWords(storage);
    });
  }

  queueOf(channel: Channel): Queue {
    return getOrInsert(
      this.#queues,
      channel,
      () => new Queue(channel.argument === undefined ? channel.depth : Infinity),
    );
  }

  /** Sets the arguments of a call or a step. Gives the top's parameters. */
  begin(call: Call): bigint[] {
    const { signature } = this.module;
    for (const argument of signature.arguments) this.#set(argument, bitsOf(call, argument));
    this.#clear();
    return signature.arguments.flatMap((it) => (it.kind === "value" ? bitsOf(call, it) : []));
  }

  /** Reads back what a call or a step has left. */
  outcomeOf(call: Call, result: bigint | undefined, isBlocked = false): Outcome {
    const contentsOf = (argument: Argument): readonly bigint[] => this.#get(argument) ?? bitsOf(call, argument);
    return { ...readOutputs(this.module.signature, result, contentsOf, isBlocked), printed: this.transcript.take() };
  }

  /** Ends a step. */
  updateSignals(): void {
    for (const signal of this.#signals) this.wordsOf(signal).copyWithin(0, 1);
    this.#clear();
  }

  #clear(): void {
    for (const signal of this.#signals) {
      const { clear } = signal;
      if (clear && this.wordsOf(clear.input)[0] === clear.level) this.wordsOf(signal).fill(clear.bits);
    }
  }

  #storageFor({ name }: Argument): Exclude<Storage, Variable>[] {
    return this.module.storage.filter((storage) => storage.kind !== "variable").filter((it) => it.argument === name);
  }

  #set(argument: Argument, scalars: readonly bigint[]): void {
    const stride = strideOf(argument);
    for (const storage of this.#storageFor(argument)) {
      if (storage.kind === "channel") this.queueOf(storage).fill(scalars);
      else if (storage.kind === "signal") {
        if (isScalarInput(argument)) this.wordsOf(storage).fill(present(scalars[0]));
      } else {
        for (const [index, bits] of scalars.entries()) {
          if (storage.kind !== "object") this.wordsOf(storage)[index] = bits;
          else writeBytes(present(this.#allocations.get(storage)).bytes, index * stride, stride, bits);
        }
      }
    }
  }

  #get(argument: Argument): readonly bigint[] | undefined {
    const storage = this.#storageFor(argument).find((it) => it.kind !== "port" || it.direction === "output");
    if (storage?.kind === "channel") return this.queueOf(storage).words;
    if (storage?.kind === "signal") return [present(this.wordsOf(storage)[storage.isImmediate ? 1 : 0])];
    if (storage?.kind !== "object") return storage && this.wordsOf(storage);
    const [{ bytes }, stride] = [present(this.#allocations.get(storage)), strideOf(argument)];
    return Array.from({ length: argument.length }, (_, index) => readBytes(bytes, index * stride, stride));
  }
}
