/** Loops. Each is bounded by a counter or cursor that its body cannot change. */
import { fold } from "./checksum.js";
import { type BlockWriter, braced, type Context, type Lines } from "./context.js";
import { anyIndex, condition, expression } from "./expressions.js";
import { pickPlace } from "./places.js";
import { declare } from "./types.js";

/** No statement runs more often than this in one call of its function. */
const repeatLimit = 16;

const loopJumps = ["break;", "continue;"];

interface Loop {
  readonly outside: Context;
  readonly inside: Context;
  readonly counter: string;
  readonly trips: number;
  readonly size: number;
  readonly block: BlockWriter;
}

function repeated(context: Context, trips: number): Context {
  return { ...context, repeats: context.repeats * trips, jumps: [...new Set([...context.jumps, ...loopJumps])] };
}

function extraTest(context: Context): string {
  return context.random.chance(40) ? ` && ${condition(context, 1)}` : "";
}

function forLoop({ outside, inside, counter, trips, size, block }: Loop): Lines {
  const variableBound = (): string => `${trips} - (${expression(outside, 1).text} & 1)`;
  const header = outside.random.choose<string>([
    [4, () => `${counter} = 0; ${counter} < ${trips}; ${counter}++`],
    [2, () => `${counter} = ${trips - 1}; ${counter} >= 0; ${counter}--`],
    [2, () => `${counter} = 0; ${counter} < ${variableBound()}; ${counter}++`],
    [1, () => `${counter} = ${expression(outside, 1).text} & 3; ${counter} < ${trips}; ${counter} += 2`],
  ]);
  return braced(`for (${header})`, block(inside, size));
}

function whileLoop({ inside, counter, trips, size, block }: Loop): Lines {
  return [`${counter} = ${trips};`, ...braced(`while (${counter}-- > 0${extraTest(inside)})`, block(inside, size))];
}

function doLoop({ inside, counter, trips, size, block }: Loop): Lines {
  const body = block(inside, size);
  return [`${counter} = 0;`, ...braced("do", body, ` while (++${counter} < ${trips}${extraTest(inside)});`)];
}

function backwardGoto({ outside, inside, counter, trips, size, block }: Loop): Lines {
  const label = outside.program.freshName("again");
  const body = block({ ...inside, jumps: outside.jumps }, size);
  return [`${counter} = 0;`, `${label}:;`, ...body, `if (++${counter} < ${trips}${extraTest(inside)}) goto ${label};`];
}

/** A loop with two entries, which makes the flow graph irreducible. */
function loopWithSideEntry({ outside, inside, counter, trips, size, block }: Loop): Lines {
  const label = outside.program.freshName("inside");
  const before = Math.ceil(size / 2);
  const body = [...block(inside, before), `${label}:;`, ...block(inside, size - before)];
  return [
    `${counter} = 0;`,
    `if ${condition(outside, 1)} goto ${label};`,
    ...braced(`for (; ${counter} < ${trips}; ${counter}++)`, body),
  ];
}

export function countedLoop(outside: Context, size: number, block: BlockWriter): Lines | undefined {
  const { random } = outside;
  const mostTrips = Math.min(6, Math.floor(repeatLimit / outside.repeats));
  if (mostTrips < 2) return undefined;
  const trips = random.integer(2, mostTrips);
  const counter = outside.program.freshName("i");
  outside.frame.counters.push(counter);
  const inside = { ...repeated(outside, trips), counters: [...outside.counters, { name: counter, limit: trips }] };
  const form = random.pick([forLoop, forLoop, forLoop, whileLoop, doLoop, backwardGoto, loopWithSideEntry]);
  return form({ outside, inside, counter, trips, size, block });
}

/** Steps a pointer along an array. The array has a fixed address, so the two ends belong to one object. */
export function pointerWalk(context: Context, size: number, block: BlockWriter): Lines | undefined {
  const place = pickPlace(
    context,
    ({ type, addressable, indirect }) =>
      type.kind === "array" && type.element.kind === "integer" && addressable && !indirect,
  );
  if (place?.type.kind !== "array" || context.repeats * place.type.length > repeatLimit) return undefined;
  const { element, length } = place.type;
  const array = place.write(anyIndex(context, 0));
  const cursor = context.program.freshName("cursor");
  const test = `${cursor} ${context.random.pick(["<", "!="])} ${array} + ${length}`;
  const body = [fold(`*${cursor}`), ...block(repeated(context, length), size)];
  return braced(`for (${declare(element, `const *${cursor}`)} = ${array}; ${test}; ${cursor}++)`, body);
}
