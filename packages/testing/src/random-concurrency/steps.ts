import { Chance, present, type Argument, type Module, type Signal, type Stepping } from "@wavestep/ir";
import type { Call } from "@wavestep/simulator";
import { Author, location, width, type Parts } from "./author.js";

/** A stepped design of up to three processes that read each other's signals, and some steps for it. */
export function randomStepped(seed: number, timing: Stepping["timing"]): { module: Module; calls: Call[] } {
  const [chance, parts]: [Chance, Parts] = [new Chance(seed), { processes: [], storage: [] }];
  const pins: Argument[] = [];
  const signal = (name: string, kind?: "input" | "output", details: Partial<Signal> = {}): Signal => {
    const made: Signal = { kind: "signal", name, width, initial: 0n, argument: kind && name, location, ...details };
    if (kind) pins.push({ name, kind, width: made.width, signed: false, length: 1 });
    parts.storage.push(made);
    return made;
  };
  const [reset, inputs] = [signal("reset", "input", { width: 1 }), [signal("x", "input"), signal("y", "input")]];
  const level = BigInt(chance.integer(0, 1));
  const drivers = Array.from({ length: chance.integer(1, 3) }, (_, index) => ({
    author: new Author(`p${index}`, chance, parts, timing === "fixed"),
    driven: [
      signal(`q${index}`, "output", {
        initial: 3n,
        ...(chance.fraction() < 0.5 && { clear: { input: reset, level, bits: 9n } }),
      }),
      signal(`w${index}`, "output", { isImmediate: true }),
      signal(`s${index}`, undefined, { initial: 5n }),
    ],
  }));
  const readable = [...inputs, ...drivers.flatMap(({ driven }) => driven)];
  for (const { author, driven } of drivers) {
    const { builder } = author;
    const [read, write] = [
      () => builder.read(chance.pick(readable)),
      () => builder.write(chance.pick(driven), author.word()),
    ];
    author.sources.push(read, read, read);
    author.statements.push(write, write, () => builder.wait());
    author.write(chance.integer(0, 2));
    const loop = builder.addBlock("forever");
    builder.jump(loop);
    builder.block = loop;
    author.write(chance.integer(2, 6));
    builder.write(present(driven[0]), author.checksum());
    builder.wait();
    author.write(chance.integer(0, 2));
    builder.jump(loop);
  }
  const [top, ...peers] = drivers.map(({ author }) => author.process);
  const signature = { arguments: pins, result: undefined, stepping: { timing, clock: "clk" } };
  const word = (): bigint => BigInt(chance.integer(0, 255));
  return {
    module: { form: "behaviour", name: "stepped", signature, top: present(top), peers, ...parts, location },
    calls: Array.from({ length: 40 }, () => ({
      reset: chance.fraction() < 0.1 ? level : 1n - level,
      x: word(),
      y: word(),
    })),
  };
}
