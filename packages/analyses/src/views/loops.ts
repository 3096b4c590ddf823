import { counted, formatLocation, namedBy, present, table, type Location, type Operation } from "@wavestep/ir";
import { defineView } from "@wavestep/pass-manager";
import { inductions } from "../inductions.js";
import { loopBounds, type LoopBounds } from "../loop-bounds.js";
import { loops } from "../loops.js";
import { tripCounts } from "../trip-counts.js";
import { byProcess } from "./by-process.js";

const rounded = (cycles: number): number => Number(cycles.toFixed(2));

function accessOf(operation: Operation): Location & { access: string } {
  return { access: [operation.opcode, namedBy(operation)?.name ?? []].flat().join(" "), ...operation.location };
}

function rowsOf({ length, recurrence, resources, busiest, dependences }: LoopBounds): string[][] {
  const name = (operation: Operation): string =>
    `${accessOf(operation).access} at ${operation.location.line}:${operation.location.column}`;
  return [
    ["length", counted(length, "cycle")],
    ["recurrence", `${rounded(recurrence)} an iteration`],
    ["units", busiest ? `${rounded(resources)} an iteration, on ${busiest.name}` : "no limit"],
    ...dependences.map(({ from, to, distance }) => [`distance ${distance}`, `${name(from)}, then ${name(to)}`]),
  ];
}

export const loopsView = defineView({
  name: "loops",
  summary:
    "Shows each loop as the scheduler got it: its induction variables, its dependences and what bounds its pace.",
  takes: "schedule",
  show({ module }, _, { analyse }) {
    const bounds = analyse(loopBounds, module);
    return byProcess(module, (process) => {
      const found = analyse(loops, process).loops.map((loop) => {
        const { location } = present(loop.headers[0]).terminator;
        const variables = [...present(analyse(inductions, process).get(loop))].map(([{ name }, stride]) => ({
          name,
          stride,
        }));
        const own = bounds.get(loop);
        const trips = analyse(tripCounts, process).get(loop);
        const rows = [
          ...(trips ? [["header runs", `${trips.isExact ? "" : "at most "}${counted(trips.count, "time")}`]] : []),
          ...variables.map(({ name, stride }) => ["induction", `${name}, by ${stride}`]),
          ...(own ? rowsOf(own) : []),
        ];
        const dependences = own?.dependences.map(({ from, to, distance }) => ({
          from: accessOf(from),
          to: accessOf(to),
          distance,
        }));
        return {
          text: `${formatLocation(location)}\n${table(rows)}`,
          data: {
            ...location,
            inductions: variables,
            trips: trips && { count: trips.count, exact: trips.isExact },
            ...own,
            busiest: own?.busiest?.name,
            dependences,
          },
        };
      });
      return {
        text: `${process.name}: ${counted(found.length, "loop")}\n${found.map(({ text }) => text).join("")}`,
        data: { loops: found.map(({ data }) => data) },
      };
    });
  },
});
