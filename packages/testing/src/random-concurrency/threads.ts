import {
  Chance,
  constant,
  newValue,
  present,
  type Argument,
  type Channel,
  type Memory,
  type Module,
} from "@wavestep/ir";
import type { Call } from "@wavestep/simulator";
import { Author, location, width, type Parts } from "./author.js";

/**
 * A design whose threads pass words forwards through channels, use streams of their own, and add to a shared table under
 * a lock; and some calls of it. What it does is the same however fast each thread runs.
 */
export function randomThreads(seed: number): { module: Module; calls: Call[] } {
  const [chance, parts]: [Chance, Parts] = [new Chance(seed), { processes: [], storage: [] }];
  const pins: Argument[] = [{ name: "n", kind: "value", width, signed: false, length: 1 }];
  const channel = (name: string, kind?: "source" | "sink"): Channel => {
    const made: Channel = {
      kind: "channel",
      name,
      width,
      depth: chance.integer(1, 3),
      argument: kind && name,
      location,
    };
    if (kind) pins.push({ name, kind, width, signed: false, length: 1 });
    parts.storage.push(made);
    return made;
  };
  const [lock, table] = [channel("lock"), tableFor(chance, pins)];
  parts.storage.push(table);
  const authors = Array.from(
    { length: chance.integer(2, 4) },
    (_, index) => new Author(`t${index}`, chance, parts, false, width),
  );
  const links = authors.flatMap((from, index) =>
    authors
      .slice(index + 1)
      .flatMap((to, gap) =>
        gap === 0 || chance.fraction() < 0.4
          ? { from, to, channel: channel(`${from.process.name}_${to.process.name}`) }
          : [],
      ),
  );
  const top = chance.pick(authors);
  for (const [index, author] of authors.entries()) {
    const [{ builder }, count] = [author, newValue("n", width)];
    const [source, sink] = [channel(`in${index}`, "source"), channel(`out${index}`, "sink")];
    const others = author === top ? authors.filter((it) => it !== top) : [];
    const [own, word] = [constant(8 + index, 4), () => author.word(1)];
    builder.block.parameters = [count];
    author.sources.push(() => builder.load(table, own));
    author.statements.push(
      () => author.keep(builder.receive(source)),
      () => builder.send(sink, word()),
      () => builder.store(table, own, word()),
      () => {
        const [place, amount, token] = [builder.resize(builder.resize(word(), 2), 4), word(), builder.receive(lock)];
        builder.store(table, place, builder.compute("add", [builder.load(table, place), amount]));
        builder.send(lock, token);
      },
    );
    if (author === top) builder.send(lock, constant(1, width));
    for (const { process } of others) builder.splitThread(process, [count]);
    author.repeat(count, () => {
      for (const link of links) if (link.to === author) author.keep(builder.receive(link.channel));
      author.write(chance.integer(0, 5));
      for (const link of links) if (link.from === author) builder.send(link.channel, author.checksum());
    });
    for (const { process } of others) author.keep(present(builder.joinThread(process)));
    if (author === top)
      author.keep(builder.compute("xor", [builder.receive(lock), builder.load(table, constant(1, 4))]));
    builder.return(author.checksum());
  }
  const words = (): bigint[] => Array.from({ length: 300 }, () => BigInt(chance.integer(0, 255)));
  const streams = (): Call => Object.fromEntries(authors.map((_, index) => [`in${index}`, words()]));
  const signature = { arguments: pins, result: { width, signed: false } };
  return {
    module: { form: "behaviour", name: "threaded", signature, top: top.process, ...parts, location },
    calls: [6n, 0n, 3n].map((n) => ({ n, ...streams() })),
  };
}

/** Its first four words are under the lock, and each thread has one of the last eight to itself. */
function tableFor(chance: Chance, pins: Argument[]): Memory {
  const [name, isOutside] = ["table", chance.fraction() < 0.4];
  if (isOutside) pins.push({ name, kind: "array", width, signed: false, length: 16 });
  return { kind: "memory", name, width, depth: 16, initial: [], argument: isOutside ? name : undefined, location };
}
