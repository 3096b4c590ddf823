import type { Ram } from "@wavestep/ir";
import { effect, nowhere, Step } from "./steps.js";
import { wordWidth, type Wire } from "./wire.js";
import type { WordEvaluator } from "./word-evaluators.js";

/** The words of a RAM while it runs, and the steps that reach them. Past the last, it reads 0 and ignores writes. */
export interface RamWords {
  read(target: Wire, enable: Wire, address: Wire): Step;
  write(enable: Wire, address: Wire, data: Wire): Step;
}

export function powerUp(ram: Ram): RamWords {
  return ram.width > wordWidth ? wideWords(ram) : narrowWords(ram);
}

function narrowWords({ depth, initial }: Ram): RamWords {
  const words = new Int32Array(depth);
  initial.forEach((bits, address) => (words[address] = Number(bits)));
  const read: WordEvaluator = (enable, address, held) => (enable === 1 ? (words[address] ?? 0) : held);
  const write: WordEvaluator = (enable, address, data) => (enable === 1 ? (words[address] = data) : 0);
  return {
    read: (target, enable, address) => new Step(target, read, enable, address, target),
    write: (enable, address, data) => new Step(nowhere, write, enable, address, data),
  };
}

function wideWords({ depth, initial }: Ram): RamWords {
  const words = Array.from({ length: depth }, (_, address) => initial[address] ?? 0n);
  return {
    read: (target, enable, address) => effect(enable, () => (target.bits = words[address.word] ?? 0n)),
    write: (enable, address, data) =>
      effect(enable, () => {
        if (address.word < depth) words[address.word] = data.bits;
      }),
  };
}
