import {
  conditionOf,
  demand,
  formatVersion,
  groupBy,
  indexWidth,
  initialWords,
  JsonInput,
  limits,
  maximum,
  present,
  suggest,
  withCondition,
  type Location,
  type Memory,
  type Module,
  type Store,
} from "@wavestep/ir";
import { defineTransform } from "@wavestep/pass-manager";
import { z } from "zod";
import { canBank, knownBanks } from "./banking.js";
import { intoBanks, intoRegisters, replaceMemories } from "./splitting.js";

const placeSchema = z.strictObject({
  in: z.enum(["registers", "external", "memory"]).optional(),
  onto: z.string().min(1).optional(),
  base: z.int().nonnegative().max(limits.storageBytes).optional(),
  banks: z.int().min(2).optional(),
  opaque: z.literal(true).optional(),
});

const mappingSchema = z.strictObject({ version: formatVersion(1), arrays: z.record(z.string(), placeSchema) });

type Entry = z.output<typeof placeSchema> & { readonly name: string; readonly location: Location | undefined };

/**
 * The mapping commands of Ellervee 2000, Appendix A. Arrays go onto others first, so the array that they go onto can have
 * an entry too. The passes that choose for themselves leave what is mapped alone.
 */
export const memoryMapping = defineTransform({
  name: "memory-mapping",
  summary: "Puts arrays where a file says: onto another at a base, into registers or banks, or outside the module.",
  options: z.object({ file: z.string().optional().describe("The mapping file. Without one, the pass does nothing.") }),
  prerequisites: ["memory-assignment"],
  run(module, { file }, context) {
    const entries = file === undefined ? [] : readMapping(JsonInput.read(file));
    for (const [host, guests] of groupBy(entries, ({ onto }) => onto)) {
      demand(
        !entries.some((it) => it.name === host && it.onto !== undefined),
        `${host} is itself mapped onto another array`,
        guests[0]?.location,
      );
      overlay(module, host, guests);
    }
    for (const entry of entries.filter(({ onto }) => onto === undefined)) {
      const [memory, { name, banks, location }] = [memoryFor(module, entry), entry];
      memory.attributes = { ...memory.attributes, mapped: true, ...(entry.opaque && { opaque: true }) };
      if (entry.in === "registers") intoRegisters(module, [memory]);
      if (entry.in === "external") overlay(module, name, [], true);
      if (banks === undefined) continue;
      demand(
        canBank(memory, banks),
        `the banks of ${name} must be a power of two that divides its ${memory.depth} words, and fewer`,
        location,
      );
      context.invalidate();
      intoBanks(module, new Map([[memory, banks]]), knownBanks(module, context));
    }
    return entries.length > 0;
  },
});

function readMapping(input: JsonInput): Entry[] {
  return Object.entries(input.as(mappingSchema, "the mapping").arrays).map(([name, place]) => {
    const { location } = input.at("arrays").at(name);
    const isClear = [place.in, place.onto, place.banks, place.opaque].filter((it) => it !== undefined).length === 1;
    demand(isClear, `${name} needs just one of "in", "onto", "banks" and "opaque"`, location);
    demand(place.base === undefined || place.onto !== undefined, `the "base" of ${name} needs an "onto"`, location);
    return { ...place, name, location };
  });
}

function memoriesOf({ storage }: Module): Memory[] {
  return storage.filter((it) => it.kind === "memory");
}

function memoryFor(module: Module, { name, location }: Pick<Entry, "name" | "location">): Memory {
  const [memory, another] = memoriesOf(module).filter((it) => it.name === name);
  const names = memoriesOf(module).flatMap((it) => (it.argument === undefined ? it.name : []));
  const advice = `${suggest(name, names)} (An array that is unused, or indexed only by constants, has no memory.)`;
  demand(memory !== undefined, `the design has no memory "${name}"; ${advice}`, location);
  demand(!another, `the design has several arrays named ${name}; rename one`, location);
  demand(memory.argument === undefined, `${name} is an argument, so its place is the caller's to choose`, location);
  return memory;
}

/** Makes one memory of some arrays, and of the array that it is named after, if there is one. */
function overlay(module: Module, name: string, guests: readonly Entry[], external?: boolean): void {
  const hasHost = memoriesOf(module).some((it) => it.name === name);
  const [twin] = memoriesOf(module).filter((it) => !hasHost && it.name.toLowerCase() === name.trim().toLowerCase());
  demand(!twin, `"${name}" would be a new array; did you mean "${twin?.name}"?`, guests[0]?.location);
  const entries: readonly Entry[] = hasHost ? [{ name, base: 0, location: guests[0]?.location }, ...guests] : guests;
  const bases = new Map<Memory, number>();
  const endOfAll = (): number => maximum(bases, ([{ depth }, base]) => base + depth);
  for (const entry of entries) {
    const [memory, { base = endOfAll() }] = [memoryFor(module, entry), entry];
    const [rival, start = 0] =
      [...bases].find(([{ depth }, other]) => base < other + depth && other < base + memory.depth) ?? [];
    demand(
      !rival,
      `${entry.name} would overlap ${rival?.name}, which has words ${start} to ${start + (rival?.depth ?? 0) - 1} of ${name}`,
      entry.location,
    );
    bases.set(memory, base);
  }

  const words = Array.from({ length: endOfAll() }, () => 0n);
  for (const [memory, base] of bases) initialWords(memory).forEach((word, index) => (words[base + index] = word));
  const initial = words.slice(0, words.findLastIndex((word) => word !== 0n) + 1);
  const [width, { location }] = [maximum(bases.keys(), (it) => it.width), present([...bases.keys()][0])];
  const host: Memory = {
    kind: "memory",
    name,
    width,
    depth: words.length,
    initial,
    external,
    location,
    attributes: { mapped: true },
  };
  replaceMemories(module, new Map([...bases.keys()].map((memory) => [memory, [host]])), (access, builder) => {
    const [own, data] = access.operands;
    const index = builder.computeWith(
      "add",
      builder.resize(present(own), indexWidth(host.depth)),
      present(bases.get(access.storage)),
      "index",
    );
    if (access.opcode === "load")
      return builder.resize(builder.load(host, index, access.result.name), access.result.width);
    const store: Store = {
      ...access,
      storage: host,
      operands: [index, builder.resize(present(data), width)],
      isConditional: false,
    };
    return void builder.append(withCondition(store, conditionOf(access)));
  });
}
